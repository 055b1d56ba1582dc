package govukpay

import (
	"cmp"
	"strings"
)

// Status is where a payment is in its life.
type Status string

// The statuses of a payment.
const (
	StatusCreated    Status = "created"    // the user has not reached the payment page
	StatusStarted    Status = "started"    // the user is entering their details
	StatusSubmitted  Status = "submitted"  // the card is authorised, and the user has yet to confirm
	StatusCapturable Status = "capturable" // confirmed, and waiting for [PaymentsService.Capture]
	StatusSuccess    Status = "success"    // paid
	StatusFailed     Status = "failed"     // declined, expired or cancelled by the user: see [State.Code]
	StatusCancelled  Status = "cancelled"  // cancelled by your service
	StatusError      Status = "error"      // the service or the provider failed, and no money was taken
	StatusPending    Status = "pending"    // Direct Debit only: confirmed, and being collected
)

// State is a payment's status, with the reason if it ended badly.
type State struct {
	Status Status `json:"status"`
	// Finished means that the journey is over, not that money was taken.
	Finished bool   `json:"finished"`
	Code     Code   `json:"code,omitempty"`
	Message  string `json:"message,omitempty"`
	// CanRetry is set only when a recurring payment is declined. False means
	// that the agreement is now inactive and needs a new card.
	CanRetry *bool `json:"can_retry,omitempty"`
}

// statusWords gives the state for each word that the service has used as a
// status: today's, those of webhooks, and those of the 2018 API.
var statusWords = map[Status]State{
	"created":    {Status: StatusCreated},
	"started":    {Status: StatusStarted},
	"submitted":  {Status: StatusSubmitted},
	"capturable": {Status: StatusCapturable},
	"pending":    {Status: StatusPending},
	"success":    {Status: StatusSuccess, Finished: true},
	"failed":     {Status: StatusFailed, Finished: true},
	"cancelled":  {Status: StatusCancelled, Finished: true},
	"error":      {Status: StatusError, Finished: true},

	"declined": {Status: StatusFailed, Finished: true, Code: CodePaymentRejected},
	"timedout": {Status: StatusFailed, Finished: true, Code: CodePaymentExpired},

	"in progress":      {Status: StatusStarted},
	"succeeded":        {Status: StatusSuccess, Finished: true},
	"expired":          {Status: StatusFailed, Finished: true, Code: CodePaymentExpired},
	"user cancelled":   {Status: StatusFailed, Finished: true, Code: CodeCancelledByUser},
	"system cancelled": {Status: StatusCancelled, Finished: true, Code: CodeCancelledByService},
}

// normalised returns s in today's words. bare is the top-level status that the
// 2018 API sent in place of a state.
func (s State) normalised(bare Status) State {
	word := cmp.Or(s.Status, bare)
	known, ok := statusWords[Status(strings.ToLower(string(word)))]
	switch {
	case !ok:
		s.Status = word
	case known.Status != s.Status:
		s.Status, s.Finished, s.Code = known.Status, known.Finished, cmp.Or(s.Code, known.Code)
	}
	return s
}
