package govukpay

// Code is one of GOV.UK Pay's P-codes. It is an error so that [errors.Is] can
// match it against an [APIError]. It can be one that has no constant here.
type Code string

// Error returns the code itself, such as "P0102".
func (c Code) Error() string { return string(c) }

// Meaning explains the code to a developer. It is empty for an unknown code.
func (c Code) Meaning() string { return meanings[c] }

// Why a payment ended, as found in [State.Code]. [PaymentsService.Authorise] also
// returns CodePaymentRejected and CodeProviderError as errors. When your service
// cancels a payment, a read gives CodeCancelledByService but a webhook gives CodeCancelledByUser.
const (
	CodePaymentRejected    Code = "P0010"
	CodePaymentExpired     Code = "P0020"
	CodeCancelledByUser    Code = "P0030"
	CodeCancelledByService Code = "P0040"
	CodeProviderError      Code = "P0050"
)

// Errors from creating and authorising a payment, and from sending a notification.
const (
	CodeMissingField            Code = "P0101"
	CodeInvalidField            Code = "P0102"
	CodeUnexpectedField         Code = "P0104"
	CodeCardNumberInReference   Code = "P0105"
	CodeIdempotencyKeyUsed      Code = "P0191"
	CodeMOTOAPINotEnabled       Code = "P0195"
	CodeMOTONotEnabled          Code = "P0196"
	CodeInvalidJSON             Code = "P0197"
	CodeCreatePaymentDownstream Code = "P0198"
	CodeAccountError            Code = "P0199"
	CodeOneTimeTokenInvalid     Code = "P1211"
	CodeOneTimeTokenUsed        Code = "P1212"

	// Deprecated: GOV.UK Pay sends [CodeInvalidJSON] instead.
	CodeLegacyInvalidJSON Code = "P0100"
	// Deprecated: GOV.UK Pay does not send it. Match [ErrAgreementMissing].
	CodeSetUpAgreementNotFound Code = "P0103"
)

// Errors from reading and searching payments. Dispute searches use the search codes too.
const (
	CodeGetPaymentNotFound    Code = "P0200"
	CodeGetPaymentDownstream  Code = "P0298"
	CodeEventsPaymentNotFound Code = "P0300"
	CodeEventsDownstream      Code = "P0398"
	CodeSearchInvalid         Code = "P0401"
	CodeSearchPageNotFound    Code = "P0402"
	CodeSearchDownstream      Code = "P0498"
)

// Errors from cancelling and capturing a payment.
const (
	CodeCancelPaymentNotFound  Code = "P0500"
	CodeNotCancellable         Code = "P0501"
	CodeCancelConflict         Code = "P0502"
	CodeCancelDownstream       Code = "P0598"
	CodeCapturePaymentNotFound Code = "P1000"
	CodeCaptureFailed          Code = "P1001"
	CodeNotCapturable          Code = "P1003"
	CodeCaptureDownstream      Code = "P1098"
)

// Errors from refunds.
const (
	CodeRefundPaymentNotFound      Code = "P0600"
	CodeRefundMissingField         Code = "P0601"
	CodeRefundInvalidField         Code = "P0602"
	CodeRefundNotAvailable         Code = "P0603"
	CodeRefundAmountMismatch       Code = "P0604"
	CodeRefundInvalidJSON          Code = "P0697"
	CodeCreateRefundDownstream     Code = "P0698"
	CodeRefundNotFound             Code = "P0700"
	CodeGetRefundDownstream        Code = "P0798"
	CodeListRefundsPaymentNotFound Code = "P0800"
	CodeListRefundsDownstream      Code = "P0898"
	CodeRefundSearchPageNotFound   Code = "P1100"
	CodeRefundSearchInvalid        Code = "P1101"
	CodeRefundsNotSupported        Code = "P1102"
	CodeRefundSearchDownstream     Code = "P1898"
)

// Errors from agreements.
const (
	CodeAgreementMissingField       Code = "P2101"
	CodeAgreementInvalidField       Code = "P2102"
	CodeAgreementInvalidJSON        Code = "P2197"
	CodeCreateAgreementDownstream   Code = "P2198"
	CodeGetAgreementNotFound        Code = "P2200"
	CodeGetAgreementDownstream      Code = "P2298"
	CodeAgreementSearchInvalid      Code = "P2401"
	CodeAgreementSearchPageNotFound Code = "P2402"
	CodeAgreementSearchDownstream   Code = "P2498"
	CodeCancelAgreementNotFound     Code = "P2500"
	CodeAgreementNotCancellable     Code = "P2501"
	CodeCancelAgreementDownstream   Code = "P2598"
)

// Errors about the account, or GOV.UK Pay as a whole.
const (
	CodeTooManyRequests     Code = "P0900"
	CodeRequestBlocked      Code = "P0920"
	CodeFeatureNotEnabled   Code = "P0930"
	CodeAccountNotLinked    Code = "P0940"
	CodeAccountDisabled     Code = "P0941"
	CodeRecurringNotEnabled Code = "P0942"
	CodeServiceDown         Code = "P0999"
)

var meanings = map[Code]string{
	CodePaymentRejected:    "the payment method was rejected",
	CodePaymentExpired:     "the payment was not completed in time",
	CodeCancelledByUser:    "the paying user cancelled the payment (in a webhook, your service may have)",
	CodeCancelledByService: "your service cancelled the payment",
	CodeProviderError:      "the payment provider returned an error",

	CodeLegacyInvalidJSON:      "the body is not JSON (the older form of P0197)",
	CodeMissingField:           "a required field is missing",
	CodeInvalidField:           "a field or header has an invalid value",
	CodeSetUpAgreementNotFound: "set_up_agreement names no agreement (GOV.UK Pay sends P0102 for this)",
	CodeUnexpectedField:        "a field does not belong in this authorisation mode",
	CodeCardNumberInReference:  "a payment link's reference looks like a card number",
	CodeIdempotencyKeyUsed: "the idempotency key was used for a different request or a simultaneous one: " +
		"a payment exists under it",
	CodeMOTOAPINotEnabled:       "the account may not send card details through the API",
	CodeMOTONotEnabled:          "the account may not take MOTO payments",
	CodeInvalidJSON:             "the body is not JSON",
	CodeCreatePaymentDownstream: "GOV.UK Pay failed while creating or authorising a payment",
	CodeAccountError:            "the account behind the API key has a fault",
	CodeOneTimeTokenInvalid:     "the one-time token matches no moto_api payment",
	CodeOneTimeTokenUsed:        "the one-time token has been used, so the card may have been charged",

	CodeGetPaymentNotFound:    "there is no such payment, or the ledger answered and has not seen it yet",
	CodeGetPaymentDownstream:  "GOV.UK Pay failed while reading a payment",
	CodeEventsPaymentNotFound: "there is no such payment to list events for",
	CodeEventsDownstream:      "GOV.UK Pay failed while listing events",
	CodeSearchInvalid:         "a payment or dispute search has an invalid parameter",
	CodeSearchPageNotFound:    "a payment or dispute search has no such page",
	CodeSearchDownstream:      "GOV.UK Pay failed while searching payments or disputes",

	CodeCancelPaymentNotFound:  "there is no such payment to cancel, or it has been archived",
	CodeNotCancellable:         "the payment's state does not allow cancelling it: it may be cancelled already",
	CodeCancelConflict:         "cancelling clashed with another change to the payment",
	CodeCancelDownstream:       "GOV.UK Pay failed while cancelling a payment",
	CodeCapturePaymentNotFound: "there is no such payment to capture, or it has been archived",
	CodeCaptureFailed:          "the capture was refused",
	CodeNotCapturable:          "the payment's state does not allow capturing it",
	CodeCaptureDownstream:      "GOV.UK Pay failed while capturing a payment",

	CodeRefundPaymentNotFound:      "there is no such payment to refund",
	CodeRefundMissingField:         "the refund lacks a required field",
	CodeRefundInvalidField:         "a field of the refund has an invalid value",
	CodeRefundNotAvailable:         "the payment cannot be refunded, or not by that much",
	CodeRefundAmountMismatch:       "the amount available to refund is not the one given: this refund may have been made already",
	CodeRefundInvalidJSON:          "the refund's body is not JSON",
	CodeCreateRefundDownstream:     "GOV.UK Pay failed while refunding, perhaps after the card was refunded",
	CodeRefundNotFound:             "there is no such refund of that payment",
	CodeGetRefundDownstream:        "GOV.UK Pay failed while reading a refund",
	CodeListRefundsPaymentNotFound: "there is no such payment to list refunds for, or the ledger has not seen it yet",
	CodeListRefundsDownstream:      "GOV.UK Pay failed while listing refunds",
	CodeRefundSearchPageNotFound:   "a refund search has no such page",
	CodeRefundSearchInvalid:        "a refund search has an invalid parameter",
	CodeRefundsNotSupported:        "Direct Debit accounts have no refunds",
	CodeRefundSearchDownstream:     "GOV.UK Pay failed while searching refunds",

	CodeAgreementMissingField:       "the agreement lacks a required field",
	CodeAgreementInvalidField:       "a field of the agreement has an invalid value (over-long text is P0102)",
	CodeAgreementInvalidJSON:        "the agreement's body is not JSON",
	CodeCreateAgreementDownstream:   "GOV.UK Pay failed while creating an agreement",
	CodeGetAgreementNotFound:        "there is no such agreement",
	CodeGetAgreementDownstream:      "GOV.UK Pay failed while reading an agreement",
	CodeAgreementSearchInvalid:      "an agreement search has an invalid parameter",
	CodeAgreementSearchPageNotFound: "an agreement search has no such page",
	CodeAgreementSearchDownstream:   "GOV.UK Pay failed while searching agreements",
	CodeCancelAgreementNotFound:     "there is no such agreement to cancel",
	CodeAgreementNotCancellable:     "only an active agreement can be cancelled",
	CodeCancelAgreementDownstream:   "GOV.UK Pay failed while cancelling an agreement",

	CodeTooManyRequests:     "the account is over its rate limit",
	CodeRequestBlocked:      "the firewall refused the request, or a live return URL is not https",
	CodeFeatureNotEnabled:   "the account does not have this feature",
	CodeAccountNotLinked:    "the account is not fully set up with a payment provider",
	CodeAccountDisabled:     "the account may not create payments or refunds",
	CodeRecurringNotEnabled: "the account may not take recurring payments",
	CodeServiceDown:         "GOV.UK Pay is down for now",
}
