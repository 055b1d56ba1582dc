package engine

import (
	"errors"
	"fmt"
)

// Identifier classes a refusal. Most are the connector's own identifiers.
type Identifier string

// The reasons for which the engine refuses.
const (
	NotFound   Identifier = "NOT_FOUND"
	WrongState Identifier = "WRONG_STATE"
	Invalid    Identifier = "GENERIC"

	MissingAttribute    Identifier = "MISSING_MANDATORY_ATTRIBUTE"
	UnexpectedAttribute Identifier = "UNEXPECTED_ATTRIBUTE"
	InvalidAttribute    Identifier = "INVALID_ATTRIBUTE_VALUE"

	AccountDisabled     Identifier = "ACCOUNT_DISABLED"
	AccountNotLinked    Identifier = "ACCOUNT_NOT_LINKED_WITH_PSP"
	MOTONotAllowed      Identifier = "MOTO_NOT_ALLOWED"
	MOTOAPINotAllowed   Identifier = "AUTHORISATION_API_NOT_ALLOWED"
	RecurringNotAllowed Identifier = "RECURRING_CARD_PAYMENTS_NOT_ALLOWED"
	TelephoneNotAllowed Identifier = "TELEPHONE_PAYMENT_NOTIFICATIONS_NOT_ALLOWED"

	ReturnURLNotHTTPS  Identifier = "NON_HTTPS_RETURN_URL_NOT_ALLOWED_FOR_A_LIVE_ACCOUNT"
	AmountBelowMinimum Identifier = "AMOUNT_BELOW_MINIMUM"
	ZeroAmount         Identifier = "ZERO_AMOUNT_NOT_ALLOWED"
	IdempotencyKeyUsed Identifier = "IDEMPOTENCY_KEY_USED"

	SetUpOutsideWeb    Identifier = "INCORRECT_AUTHORISATION_MODE_FOR_SAVE_PAYMENT_INSTRUMENT_TO_AGREEMENT"
	AgreementNotFound  Identifier = "AGREEMENT_NOT_FOUND"
	AgreementNotActive Identifier = "AGREEMENT_NOT_ACTIVE"

	RefundNotAvailable   Identifier = "REFUND_NOT_AVAILABLE"
	RefundDisputed       Identifier = "REFUND_NOT_AVAILABLE_DUE_TO_DISPUTE"
	RefundAmountMismatch Identifier = "REFUND_AMOUNT_AVAILABLE_MISMATCH"
	TransferFailed       Identifier = "TRANSFER_FAILED"  // the card has been refunded all the same
	ProviderRefused      Identifier = "PROVIDER_REFUSED" // the refund is stored, in error

	TokenInvalid          Identifier = "ONE_TIME_TOKEN_INVALID"
	TokenUsed             Identifier = "ONE_TIME_TOKEN_ALREADY_USED"
	CardRejected          Identifier = "CARD_NUMBER_REJECTED"
	AuthorisationRejected Identifier = "AUTHORISATION_REJECTED"
	AuthorisationError    Identifier = "AUTHORISATION_ERROR"
)

// Refusal is the error of every engine method.
type Refusal struct { //nolint:errname // a refusal is an answer of the simulated service, not a fault in the mock
	Identifier Identifier
	Message    string
	// Reason is set for RefundNotAvailable: pending, unavailable, full,
	// amount_not_available or amount_min_validation.
	Reason string
	// Minimum is set for AmountBelowMinimum, in pence.
	Minimum int64
	// Field is the value at fault, if one is, as the control API spells its path.
	Field string
}

// Error returns the message.
func (r *Refusal) Error() string { return r.Message }

// AsRefusal returns the refusal in err. Any other error is classed as Invalid.
func AsRefusal(err error) *Refusal {
	var r *Refusal
	if errors.As(err, &r) {
		return r
	}
	return &Refusal{Identifier: Invalid, Message: err.Error()}
}

func refuse(id Identifier, format string, args ...any) error {
	return &Refusal{Identifier: id, Message: fmt.Sprintf(format, args...)}
}

// BadField refuses one value of an account, a seed, a fault or a webhook.
func BadField(field, format string, args ...any) error {
	return &Refusal{Identifier: Invalid, Message: fmt.Sprintf(format, args...), Field: field}
}

func missing(field string) error {
	return refuse(MissingAttribute, "Missing mandatory attribute: %s", field)
}

func unexpected(field string) error {
	return refuse(UnexpectedAttribute, "Unexpected attribute: %s", field)
}

func invalid(field, reason string) error {
	return refuse(InvalidAttribute, "Invalid attribute value: %s. %s", field, reason)
}

func accountDisabled() error { return refuse(AccountDisabled, "This gateway account is disabled") }

func accountNotLinked() error {
	return refuse(AccountNotLinked, "Payment provider details are not configured on this account")
}

func recurringNotAllowed() error {
	return refuse(RecurringNotAllowed, "Recurring payment agreements are not enabled on this account")
}

// wrongState names the state that the payment is in, both as the public API
// shows it and as it is stored.
func wrongState(p *payment, action string) error {
	return refuse(WrongState, "cannot %s: payment %s is %s (%s)", action, p.ID, p.Status.State().Status, p.Status)
}
