package connectorapi

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

// statusError is a refusal in the connector's own words.
type statusError struct {
	status  int
	Message string `json:"message"`
}

func (e *statusError) Error() string { return e.Message }

func refuse(status int, format string, args ...any) error {
	return &statusError{status, fmt.Sprintf(format, args...)}
}

func badRequest(format string, args ...any) error {
	return refuse(http.StatusBadRequest, format, args...)
}

func notFound(format string, args ...any) error { return refuse(http.StatusNotFound, format, args...) }

// refusalStatuses has the engine's refusals that are not answered 400.
var refusalStatuses = map[engine.Identifier]int{
	engine.NotFound:             http.StatusNotFound,
	engine.AccountDisabled:      http.StatusForbidden,
	engine.RefundAmountMismatch: http.StatusPreconditionFailed,
	engine.TransferFailed:       http.StatusInternalServerError,
}

// errorAnswer renders a *statusError, or else a refusal by the engine.
func errorAnswer(err error) answer {
	if e := (*statusError)(nil); errors.As(err, &e) {
		return jsonAnswer(e.status, e)
	}
	r := engine.AsRefusal(err)
	return jsonAnswer(cmp.Or(refusalStatuses[r.Identifier], http.StatusBadRequest), &statusError{Message: r.Message})
}
