package outbox

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"

	"github.com/govukpay/govukpay"
)

const (
	jobKind       = "govukpay_notification"
	formatVersion = 1
)

// jobArgs is the envelope, the same in every version of the format. Only Notification depends on Version.
type jobArgs struct {
	Version      int             `json:"version"`
	Account      string          `json:"account" river:"unique"`
	ProviderID   string          `json:"provider_id" river:"unique"`
	Notification json.RawMessage `json:"notification"`
}

func (jobArgs) Kind() string { return jobKind }

func (a jobArgs) InsertOpts() river.InsertOpts {
	return river.InsertOpts{
		Queue: queueName(a.Account),
		// River's count goes up only when a process dies holding the job, and must never be what ends it.
		MaxAttempts: math.MaxInt16,
		UniqueOpts:  river.UniqueOpts{ByArgs: true, ByState: rivertype.JobStates()},
	}
}

// notificationV1 is frozen, because stored records outlive releases. An earlier release would drop a field that it
// does not know, so a new field needs a new version.
type notificationV1 struct {
	Amount          int64     `json:"amount"`
	Reference       string    `json:"reference"`
	Description     string    `json:"description"`
	ProcessorID     string    `json:"processor_id"`
	Status          string    `json:"status"`
	Code            string    `json:"code,omitempty"`
	ErrorCode       string    `json:"error_code,omitempty"`
	ErrorMessage    string    `json:"error_message,omitempty"`
	CardBrand       string    `json:"card_brand"`
	AuthCode        string    `json:"auth_code,omitempty"`
	CreatedDate     time.Time `json:"created_date,omitzero"`
	AuthorisedDate  time.Time `json:"authorised_date,omitzero"`
	CardholderName  string    `json:"cardholder_name,omitempty"`
	Email           string    `json:"email,omitempty"`
	TelephoneNumber string    `json:"telephone_number,omitempty"`
	ExpiryDate      string    `json:"expiry_date,omitempty"`
	FirstDigits     string    `json:"first_digits,omitempty"`
	LastDigits      string    `json:"last_digits,omitempty"`
}

// encode refuses only what cannot be stored, which matters when validation is skipped.
func encode(account string, r govukpay.NotificationRequest) (jobArgs, error) {
	// Without a usable key, different notifications would be taken for repeats of one.
	if strings.TrimSpace(r.ProviderID) == "" || !utf8.ValidString(r.ProviderID) {
		return jobArgs{}, fmt.Errorf("outbox: %w: provider_id is required, in valid UTF-8", govukpay.ErrInvalid)
	}
	notification, err := json.Marshal(notificationV1{
		Amount:          int64(r.Amount),
		Reference:       r.Reference,
		Description:     r.Description,
		ProcessorID:     r.ProcessorID,
		Status:          string(r.Outcome.Status),
		Code:            string(r.Outcome.Code),
		ErrorCode:       r.Outcome.Supplemental.ErrorCode,
		ErrorMessage:    r.Outcome.Supplemental.ErrorMessage,
		CardBrand:       string(r.CardBrand),
		AuthCode:        r.AuthCode,
		CreatedDate:     r.CreatedDate,
		AuthorisedDate:  r.AuthorisedDate,
		CardholderName:  r.CardholderName,
		Email:           r.Email,
		TelephoneNumber: r.TelephoneNumber,
		ExpiryDate:      r.ExpiryDate,
		FirstDigits:     r.FirstDigits,
		LastDigits:      r.LastDigits,
	})
	if err != nil {
		return jobArgs{}, fmt.Errorf("outbox: %w: %w", govukpay.ErrInvalid, err)
	}
	// PostgreSQL cannot store NUL, and would abort the caller's transaction over it.
	escapesNUL := bytes.Contains(bytes.ReplaceAll(notification, []byte(`\\`), nil), []byte(`\u0000`))
	if strings.Contains(r.ProviderID, "\x00") || escapesNUL {
		return jobArgs{}, fmt.Errorf("outbox: %w: text must not contain a zero byte", govukpay.ErrInvalid)
	}
	return jobArgs{Version: formatVersion, Account: account, ProviderID: r.ProviderID, Notification: notification}, nil
}

// errDamaged replaces the decoder's own error, which could quote personal details.
var errDamaged = errors.New("the stored notification cannot be read")

// decode returns the account and provider ID whenever the envelope is readable, even with an error.
func decode(stored []byte) (account string, r govukpay.NotificationRequest, err error) {
	var args jobArgs
	if json.Unmarshal(stored, &args) != nil {
		return "", r, errDamaged
	}
	r.ProviderID = args.ProviderID
	if args.Version != formatVersion {
		return args.Account, r, fmt.Errorf("the notification is stored in format version %d, and this release reads version %d",
			args.Version, formatVersion)
	}
	var n notificationV1
	if json.Unmarshal(args.Notification, &n) != nil {
		return args.Account, r, errDamaged
	}
	return args.Account, govukpay.NotificationRequest{
		Amount:      govukpay.Pence(n.Amount),
		Reference:   n.Reference,
		Description: n.Description,
		ProviderID:  args.ProviderID,
		ProcessorID: n.ProcessorID,
		Outcome: govukpay.PaymentOutcome{
			Status:       govukpay.Status(n.Status),
			Code:         govukpay.Code(n.Code),
			Supplemental: govukpay.Supplemental{ErrorCode: n.ErrorCode, ErrorMessage: n.ErrorMessage},
		},
		CardBrand:       govukpay.CardBrand(n.CardBrand),
		AuthCode:        n.AuthCode,
		CreatedDate:     n.CreatedDate,
		AuthorisedDate:  n.AuthorisedDate,
		CardholderName:  n.CardholderName,
		Email:           n.Email,
		TelephoneNumber: n.TelephoneNumber,
		ExpiryDate:      n.ExpiryDate,
		FirstDigits:     n.FirstDigits,
		LastDigits:      n.LastDigits,
	}, nil
}

// progress is how far delivery has got. It is stored as the job's output, the one part of a job that River lets a
// worker write before it returns. The zero value has a whole retry window ahead of it.
type progress struct {
	// Attempts counts the requests that may have been sent.
	Attempts int `json:"attempts"`
	// First is when the window opened: at the first try, even if that sent nothing.
	First time.Time `json:"first_attempt"`
	// Last is when the latest attempt ended. While one is in flight, it is the latest that it could end.
	Last      time.Time `json:"last_attempt"`
	Error     string    `json:"error"`
	Delivered bool      `json:"delivered"`
	PaymentID string    `json:"payment_id"`
	Expired   bool      `json:"expired"`
}

// These notes sit beside the output, where a concurrent Requeue and the worker cannot overwrite each other.
const (
	noteAttempted = "govukpay_attempted"
	noteReported  = "govukpay_reported"
)

// metadata is the outbox's part of a job's metadata.
type metadata struct {
	Progress progress `json:"output"`
	// Attempted is a copy of Progress.Last that outlives Requeue.
	Attempted time.Time `json:"govukpay_attempted"`
	// Reported is the later of Progress.First and Progress.Last as they stood when OnExpired last succeeded.
	Reported time.Time `json:"govukpay_reported"`
}

func (p progress) save(ctx context.Context, jobs jobUpdater, id int64) error {
	_, err := jobs.JobUpdate(ctx, id, &river.JobUpdateParams{Output: p})
	return err
}

// jobUpdater is a River client of any transaction type.
type jobUpdater interface {
	JobUpdate(ctx context.Context, id int64, params *river.JobUpdateParams) (*rivertype.JobRow, error)
}
