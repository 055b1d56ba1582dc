package engine

import (
	"net/url"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/govukpay/govukpay/internal/validate"
)

// Limits on what a request may hold. Amounts are pence and lengths are as [Length] counts.
const (
	MaxAmount         = 10_000_000
	MaxTextLength     = 255
	MaxEmailLength    = 254
	MaxPostcodeLength = 25
	MaxURLLength      = 2000
)

// How long things last.
const (
	// ExpiryWindow is how long the payer has to finish.
	ExpiryWindow      = 90 * time.Minute
	expiryGrace       = 5 * time.Minute
	captureWindow     = 120 * time.Hour
	tokenLife         = 7 * 24 * time.Hour
	idempotencyWindow = 24 * time.Hour
	// lateFailure is the least time for which a capture or refund that will fail
	// looks healthy, so that a test can see it both before and after.
	lateFailure = time.Minute
)

// Length counts UTF-16 code units, as the service's Java does.
func Length(s string) int { return validate.Length(s) }

// Digits reports whether s is one or more ASCII digits.
func Digits(s string) bool { return s != "" && validate.IsDigits(s) }

// checkStorable refuses the one character that the service's database cannot hold.
func checkStorable(metadata Metadata, texts ...string) error {
	// In JSON the character is an escape, which an escaped backslash only resembles.
	inMetadata := strings.Contains(strings.ReplaceAll(string(metadata), `\\`, ""), `\u0000`)
	if inMetadata || slices.ContainsFunc(texts, func(text string) bool { return strings.ContainsRune(text, 0) }) {
		return refuse(Invalid, "text cannot hold a NUL character")
	}
	return nil
}

// ValidURL reports whether s is an absolute http or https URL.
func ValidURL(s string) bool {
	u, err := url.Parse(s)
	return err == nil && (u.Scheme == "http" || u.Scheme == "https") && u.Hostname() != "" &&
		!strings.ContainsFunc(s, unicode.IsSpace)
}
