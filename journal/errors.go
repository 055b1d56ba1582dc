package journal

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/internal/validate"
)

// ErrUnreadable means that a record is damaged, or was written by a later release.
// The error names the record. The journal leaves it as it is and does nothing for
// that order or payment until it is repaired, or the program is upgraded.
var ErrUnreadable = errors.New("the record cannot be read")

var (
	errOvertaken    = errors.New("other processes keep changing the record")
	errBehind       = fmt.Errorf("GOV.UK Pay's answer is out of date: %w", govukpay.ErrUnavailable)
	errNotCancelled = errors.New("an unfinished payment could not be cancelled")
	errNotRefunded  = errors.New("the refund was not made")
)

// maxKey keeps a record's key short enough for any database to index.
const maxKey = 200

// checkKey refuses a name that a database might alter or refuse.
func checkKey(field, key string) error {
	switch {
	case strings.TrimSpace(key) == "":
		return invalid(field, "is required")
	case len(key) > maxKey:
		return invalid(field, fmt.Sprintf("must be at most %d bytes long", maxKey))
	case !utf8.ValidString(key), strings.ContainsFunc(key, unicode.IsControl):
		return invalid(field, "must be UTF-8 text with no control characters")
	}
	return nil
}

// checkID refuses what cannot be the ID of a payment or a refund.
func checkID(field, id string) error {
	var problems validate.Problems
	problems.ID(field, id)
	if len(problems) > 0 {
		return invalid(problems[0].Field, problems[0].Message)
	}
	return checkKey(field, id)
}

func invalid(field, message string) error {
	fields := []govukpay.InvalidField{{Field: field, Message: message}}
	return fmt.Errorf("journal: %w", &govukpay.ValidationError{Fields: fields})
}

// conflict reports a request that contradicts what the journal has recorded.
func conflict(message string) error {
	return fmt.Errorf("%s (%w, %w)", message, govukpay.ErrInvalid, govukpay.ErrConflict)
}

// notYet reports a failure that may clear. GOV.UK Pay answers some of those with
// status 400, and a match with [govukpay.ErrInvalid] would tell the caller to give up.
func notYet(what string, err error) error {
	if errors.Is(err, govukpay.ErrInvalid) {
		err = errors.New(err.Error())
	}
	return fmt.Errorf("%s: %w", what, err)
}

func isAny(err error, targets ...error) bool {
	return slices.ContainsFunc(targets, func(target error) bool { return errors.Is(err, target) })
}
