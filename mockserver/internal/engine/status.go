package engine

import "slices"

// Status is a payment's stored status: the connector's internal one, which is
// finer than the state that the public API shows.
type Status uint8

// The statuses of card payments, then those of Direct Debit payments.
const (
	Created Status = iota + 1
	EnteringCardDetails
	Authorisation3DSRequired
	AuthorisationQueued
	AuthorisationSuccess
	AuthorisationDeclined
	AuthorisationAborted
	AuthorisationFailed
	AwaitingCaptureRequest
	CaptureQueued
	CaptureApproved
	CaptureSubmitted
	Captured
	CaptureError
	Expired
	UserCancelled
	SystemCancelled
	// Correction is the only status of the payment that returns a reversed refund's money.
	Correction

	DebitStarted
	DebitPending
	DebitSuccess
	DebitFailed
	DebitExpired
	DebitUserCancelled
	DebitCancelled
)

// State is a status as the outside world sees it.
type State struct {
	Status        string // the public API's word
	WebhookStatus string // the word in webhook messages
	Finished      bool
	Code, Message string
}

// Refundability is a refund summary's status.
type Refundability string

// The statuses of a refund summary.
const (
	RefundsPending     Refundability = "pending"
	RefundsUnavailable Refundability = "unavailable"
	RefundsAvailable   Refundability = "available"
	RefundsFull        Refundability = "full"
)

var (
	stateCreated       = State{"created", "created", false, "", ""}
	stateStarted       = State{"started", "started", false, "", ""}
	stateSubmitted     = State{"submitted", "submitted", false, "", ""}
	stateCapturable    = State{"capturable", "capturable", false, "", ""}
	statePending       = State{"pending", "pending", false, "", ""}
	stateSuccess       = State{"success", "success", true, "", ""}
	stateDeclined      = State{"failed", "declined", true, "P0010", "Payment method rejected"}
	stateExpired       = State{"failed", "timedout", true, "P0020", "Payment expired"}
	stateUserCancelled = State{"failed", "cancelled", true, "P0030", "Payment was cancelled by the user"}
	stateCancelled     = State{"cancelled", "cancelled", true, "P0040", "Payment was cancelled by the service"}
	stateError         = State{"error", "error", true, "P0050", "Payment provider returned an error"}
)

// statuses says what each status means outside, and what reaching it announces.
var statuses = [...]struct {
	name        string
	state       *State
	refunds     Refundability
	webhookType WebhookType
}{
	Created:                  {"CREATED", &stateCreated, RefundsPending, ""},
	EnteringCardDetails:      {"ENTERING CARD DETAILS", &stateStarted, RefundsPending, ""},
	Authorisation3DSRequired: {"AUTHORISATION 3DS REQUIRED", &stateStarted, RefundsPending, ""},
	AuthorisationQueued:      {"AUTHORISATION USER NOT PRESENT QUEUED", &stateStarted, RefundsUnavailable, ""},
	AuthorisationSuccess:     {"AUTHORISATION SUCCESS", &stateSubmitted, RefundsPending, ""},
	AuthorisationDeclined:    {"AUTHORISATION REJECTED", &stateDeclined, RefundsUnavailable, WebhookFailed},
	AuthorisationAborted:     {"AUTHORISATION ABORTED", &stateDeclined, RefundsUnavailable, WebhookFailed},
	AuthorisationFailed:      {"AUTHORISATION ERROR", &stateError, RefundsUnavailable, WebhookFailed},
	AwaitingCaptureRequest:   {"AWAITING CAPTURE REQUEST", &stateCapturable, RefundsUnavailable, ""},
	CaptureQueued:            {"CAPTURE QUEUED", &stateSuccess, RefundsUnavailable, WebhookSucceeded},
	CaptureApproved:          {"CAPTURE APPROVED", &stateSuccess, RefundsPending, WebhookSucceeded},
	CaptureSubmitted:         {"CAPTURE SUBMITTED", &stateSuccess, RefundsPending, ""},
	Captured:                 {"CAPTURED", &stateSuccess, RefundsAvailable, WebhookCaptured},
	CaptureError:             {"CAPTURE ERROR", &stateError, RefundsUnavailable, ""},
	Expired:                  {"EXPIRED", &stateExpired, RefundsUnavailable, WebhookExpired},
	UserCancelled:            {"USER CANCELLED", &stateUserCancelled, RefundsUnavailable, WebhookFailed},
	SystemCancelled:          {"SYSTEM CANCELLED", &stateCancelled, RefundsUnavailable, WebhookFailed},
	Correction:               {"CAPTURED", &stateSuccess, RefundsUnavailable, ""},

	DebitStarted:       {"DIRECT DEBIT STARTED", &stateStarted, RefundsUnavailable, ""},
	DebitPending:       {"DIRECT DEBIT PENDING", &statePending, RefundsUnavailable, ""},
	DebitSuccess:       {"DIRECT DEBIT SUCCESS", &stateSuccess, RefundsUnavailable, ""},
	DebitFailed:        {"DIRECT DEBIT FAILED", &stateDeclined, RefundsUnavailable, ""},
	DebitExpired:       {"DIRECT DEBIT EXPIRED", &stateExpired, RefundsUnavailable, ""},
	DebitUserCancelled: {"DIRECT DEBIT USER CANCELLED", &stateUserCancelled, RefundsUnavailable, ""},
	DebitCancelled:     {"DIRECT DEBIT CANCELLED", &stateCancelled, RefundsUnavailable, ""},
}

// transitions lists where each status may lead. A status without a row is final.
var transitions = [len(statuses)][]Status{
	Created: {
		EnteringCardDetails, AuthorisationQueued, Expired, UserCancelled, SystemCancelled,
		// Card details sent through the API, and telephone payments, have no page to open.
		AuthorisationSuccess, AuthorisationDeclined, AuthorisationAborted, AuthorisationFailed, CaptureSubmitted,
	},
	EnteringCardDetails: {
		Authorisation3DSRequired, AuthorisationSuccess, AuthorisationDeclined, AuthorisationFailed,
		Expired, UserCancelled, SystemCancelled,
	},
	Authorisation3DSRequired: {AuthorisationSuccess, AuthorisationDeclined, Expired, UserCancelled, SystemCancelled},
	AuthorisationQueued:      {AuthorisationSuccess, AuthorisationDeclined, AuthorisationFailed},
	AuthorisationSuccess:     {AwaitingCaptureRequest, CaptureApproved, CaptureQueued, Expired, UserCancelled, SystemCancelled},
	AwaitingCaptureRequest:   {CaptureApproved, Expired, SystemCancelled},
	CaptureQueued:            {CaptureSubmitted, CaptureError},
	CaptureApproved:          {CaptureSubmitted, CaptureError},
	CaptureSubmitted:         {Captured, CaptureError},

	DebitStarted: {DebitPending, DebitExpired, DebitUserCancelled, DebitCancelled},
	DebitPending: {DebitSuccess, DebitFailed},
}

// String returns the connector's name for the status, such as "CAPTURE APPROVED".
func (s Status) String() string { return statuses[s].name }

// State returns the status as the public API and webhooks show it.
func (s Status) State() State { return *statuses[s].state }

// EndedUnpaid reports whether the status is a failure, a cancellation or an error.
func (s Status) EndedUnpaid() bool { return s.State().Code != "" }

func (s Status) leadsTo(next Status) bool { return slices.Contains(transitions[s], next) }

func (s Status) final() bool { return len(transitions[s]) == 0 }
