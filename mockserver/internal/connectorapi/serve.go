package connectorapi

import (
	"net/http"

	"github.com/govukpay/govukpay/mockserver/internal/apierror"
	"github.com/govukpay/govukpay/mockserver/internal/faults"
	"github.com/govukpay/govukpay/mockserver/internal/httpio"
	"github.com/govukpay/govukpay/mockserver/internal/requestlog"
)

type answer = httpio.Answer

var noContent = answer{Status: http.StatusNoContent}

func jsonAnswer[T any](status int, body T) answer { return answer{Status: status, Body: body} }

func textAnswer(text string) answer {
	return answer{Status: http.StatusOK, Body: httpio.Raw{ContentType: "text/plain", Content: []byte(text)}}
}

func (a *API) serve(w http.ResponseWriter, r *http.Request, rt *route) {
	c := &call{engine: a.Engine, request: r, base: httpio.BaseURL(r), chargeID: r.PathValue("charge")}
	received := a.Engine.Now()
	out, fault := a.process(w, c, rt)
	entry := requestlog.Entry{
		Time: received, Operation: rt.operation, Method: r.Method, Path: r.URL.Path, Query: r.URL.RawQuery,
		AccountID: c.accountID, PaymentID: c.chargeID, Status: out.Status, Fault: fault.Kind,
	}
	if e, ok := out.Body.(*statusError); ok {
		entry.Description = e.Message
	}
	a.Log.Add(entry)
	if out.Status == http.StatusUnauthorized {
		w.Header().Set("WWW-Authenticate", `Basic realm="realm"`)
	}
	fault.Deliver(w, r, out)
}

func (a *API) process(w http.ResponseWriter, c *call, rt *route) (answer, faults.Fault) {
	var err error
	if c.body, err = httpio.ReadBody(w, c.request); err != nil {
		return errorAnswer(refuse(httpio.BodyStatus(err), "%v", err)), faults.Fault{}
	}
	fault := a.Faults.ForConnector(rt.operation, c.owner(), c.chargeID)
	return fault.Apply(func() answer { return c.run(rt) }, stagedError), fault
}

func (c *call) run(rt *route) answer {
	if err := c.find(); err != nil {
		return errorAnswer(err)
	}
	out, err := rt.handle(c)
	if err != nil {
		return errorAnswer(err)
	}
	return out
}

// stagedError borrows a P-code's status and words, since the connector has no codes.
func stagedError(code string) answer {
	if e, ok := apierror.Lookup(code); ok {
		return errorAnswer(refuse(e.Status, "%s", e.Description))
	}
	return errorAnswer(refuse(http.StatusInternalServerError, "unknown error"))
}
