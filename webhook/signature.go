package webhook

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// SignatureHeader is the request header that holds a message's signature.
const SignatureHeader = "Pay-Signature"

var (
	// ErrSignature means that a message is not signed with any of the secrets.
	ErrSignature = errors.New("webhook: bad signature")
	// ErrNoSecret means that no secret was given, or that one is empty, as when
	// an environment variable is unset. Anyone could sign with an empty secret.
	ErrNoSecret = errors.New("webhook: a signing secret is missing or empty")
)

// Sign returns the signature that GOV.UK Pay would send with body, for
// testing a receiver. Here and in [Parse], space around a secret is ignored.
func Sign(body []byte, secret string) string { return hex.EncodeToString(mac(body, secret)) }

func mac(body []byte, secret string) []byte {
	h := hmac.New(sha256.New, []byte(trim(secret)))
	h.Write(body)
	return h.Sum(nil)
}

// trim drops what reading a secret from a file leaves around it.
func trim(secret string) string { return strings.TrimSpace(strings.TrimPrefix(secret, "\uFEFF")) }

func checkSecrets(secrets []string) error {
	if len(secrets) == 0 || slices.ContainsFunc(secrets, func(s string) bool { return trim(s) == "" }) {
		return ErrNoSecret
	}
	return nil
}

// verify returns the index of the first secret that signs body.
func verify(body []byte, signature string, secrets []string) (int, error) {
	if err := checkSecrets(secrets); err != nil {
		return 0, err
	}
	given, err := hex.DecodeString(strings.TrimSpace(signature))
	if err != nil || len(given) != sha256.Size {
		return 0, fmt.Errorf("%w: %s is missing or is not 64 hexadecimal digits", ErrSignature, SignatureHeader)
	}
	index := slices.IndexFunc(secrets, func(s string) bool { return hmac.Equal(given, mac(body, s)) })
	if index < 0 {
		return 0, ErrSignature
	}
	return index, nil
}
