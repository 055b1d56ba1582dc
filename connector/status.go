package connector

import (
	"strings"

	"github.com/govukpay/govukpay"
)

// Status is a charge's internal status, which is finer than its [govukpay.State].
// A charge can have one that has no constant here.
type Status string

// The statuses at which a charge comes to rest.
const (
	StatusCreated                  Status = "CREATED"
	StatusEnteringCardDetails      Status = "ENTERING CARD DETAILS"
	StatusAuthorisation3DSRequired Status = "AUTHORISATION 3DS REQUIRED"
	StatusAuthorisationSuccess     Status = "AUTHORISATION SUCCESS"
	StatusAuthorisationRejected    Status = "AUTHORISATION REJECTED"
	StatusAuthorisationAborted     Status = "AUTHORISATION ABORTED"
	StatusAuthorisationError       Status = "AUTHORISATION ERROR"
	StatusAwaitingCaptureRequest   Status = "AWAITING CAPTURE REQUEST"
	StatusCaptureQueued            Status = "CAPTURE QUEUED"
	StatusCaptureApproved          Status = "CAPTURE APPROVED"
	StatusCaptureSubmitted         Status = "CAPTURE SUBMITTED"
	StatusCaptured                 Status = "CAPTURED"
	StatusCaptureError             Status = "CAPTURE ERROR"
	StatusExpired                  Status = "EXPIRED"
	StatusUserCancelled            Status = "USER CANCELLED"
	StatusSystemCancelled          Status = "SYSTEM CANCELLED"
)

// publicStates gives each status's public state. A final * matches any ending.
var publicStates = [...]struct {
	state    govukpay.State
	statuses []Status
}{
	{govukpay.State{Status: govukpay.StatusCreated}, []Status{StatusCreated}},
	{govukpay.State{Status: govukpay.StatusStarted}, []Status{
		StatusEnteringCardDetails, "AUTHORISATION READY", "AUTHORISATION 3DS *", "AUTHORISATION USER NOT PRESENT QUEUED",
	}},
	{govukpay.State{Status: govukpay.StatusSubmitted}, []Status{StatusAuthorisationSuccess}},
	{govukpay.State{Status: govukpay.StatusCapturable}, []Status{StatusAwaitingCaptureRequest}},
	{ended(govukpay.StatusSuccess, ""), []Status{
		StatusCaptureQueued, StatusCaptureApproved + "*", "CAPTURE READY", StatusCaptureSubmitted, StatusCaptured,
	}},
	{ended(govukpay.StatusFailed, govukpay.CodePaymentRejected), []Status{
		StatusAuthorisationRejected, StatusAuthorisationAborted, "AUTHORISATION CANCELLED",
	}},
	{ended(govukpay.StatusFailed, govukpay.CodePaymentExpired), []Status{StatusExpired, "EXPIRE CANCEL *"}},
	{ended(govukpay.StatusFailed, govukpay.CodeCancelledByUser), []Status{StatusUserCancelled, "USER CANCEL *"}},
	{ended(govukpay.StatusCancelled, govukpay.CodeCancelledByService), []Status{StatusSystemCancelled, "SYSTEM CANCEL *"}},
	{ended(govukpay.StatusError, govukpay.CodeProviderError), []Status{
		StatusAuthorisationError + "*", "AUTHORISATION TIMEOUT", "AUTHORISATION UNEXPECTED ERROR", "AUTHORISATION SUBMITTED",
		StatusCaptureError,
	}},
}

func ended(status govukpay.Status, code govukpay.Code) govukpay.State {
	return govukpay.State{Status: status, Finished: true, Code: code}
}

// State returns s as the public API shows it, without a message. It is zero
// for an unknown status.
func (s Status) State() govukpay.State {
	for _, row := range publicStates {
		for _, status := range row.statuses {
			if stem, open := strings.CutSuffix(string(status), "*"); s == status || (open && strings.HasPrefix(string(s), stem)) {
				return row.state
			}
		}
	}
	return govukpay.State{}
}
