package publicapi

import (
	"cmp"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/govukpay/govukpay/mockserver/internal/apierror"
	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/faults"
	"github.com/govukpay/govukpay/mockserver/internal/httpio"
	"github.com/govukpay/govukpay/mockserver/internal/requestlog"
)

// call is one request on its way to a handler.
type call struct {
	engine  *engine.Engine
	request *http.Request
	account engine.Account
	base    string
	body    *object
	fault   faults.Fault
	// paymentID is the payment that the request names or, once it has, creates.
	paymentID string
}

type answer = httpio.Answer

// plainError is an error from the web framework or a proxy, which has no P-code.
type plainError struct {
	Code    int    `json:"code"`
	Message string `json:"message"`
}

func plainAnswer(status int, message string) answer {
	return answer{Status: status, Body: plainError{status, message}}
}

func errorAnswer(e *apierror.Error) answer { return answer{Status: e.Status, Body: e} }

func (a *API) serve(w http.ResponseWriter, r *http.Request, rt *route) {
	c := &call{engine: a.Engine, request: r, base: httpio.BaseURL(r), paymentID: r.PathValue("payment")}
	received := a.Engine.Now()
	out := a.process(w, c, rt, received)

	entry := requestlog.Entry{
		Time: received, Operation: rt.operation, Method: r.Method, Path: r.URL.Path, Query: r.URL.RawQuery,
		IdempotencyKey: r.Header.Get(idempotencyHeader), AccountID: c.account.ID, PaymentID: c.paymentID,
		Status: out.Status, Fault: c.fault.Kind,
	}
	switch e := out.Body.(type) {
	case *apierror.Error:
		entry.Code, entry.Description = e.Code, e.Description
	case plainError:
		entry.Description = e.Message
	}
	a.Log.Add(entry) // before the answer, so that whoever has the answer finds the entry

	c.fault.Deliver(w, r, out)
}

// process decides the answer.
func (a *API) process(w http.ResponseWriter, c *call, rt *route, now time.Time) answer {
	// The body is read first, so that no answer meets a caller who is still writing.
	raw, err := httpio.ReadBody(w, c.request)
	switch {
	case err != nil:
		return plainAnswer(httpio.BodyStatus(err), err.Error())
	case rt.operation == faults.Authorise:
		c.identifyByToken(raw)
	case !c.authenticate():
		w.Header().Set("WWW-Authenticate", `Bearer realm="realm"`)
		return plainAnswer(http.StatusUnauthorized, "Credentials are required to access this resource.")
	case !a.Limiter.allow(c.account.ID, rt.bucket, now):
		return errorAnswer(apierror.New("P0900"))
	}

	c.fault = a.Faults.ForRequest(rt.operation, c.account.ID, c.paymentID)
	work := func() answer { return c.run(rt, raw) }
	if c.fault.Kind == faults.Race {
		return a.runRacing(c, rt.operation, work)
	}
	failure := func(code string) answer { return errorAnswer(apierror.New(cmp.Or(code, rt.operation.Downstream()))) }
	return c.fault.Strike(work, failure)
}

func (c *call) authenticate() (ok bool) {
	scheme, key, _ := strings.Cut(c.request.Header.Get("Authorization"), " ")
	if strings.EqualFold(scheme, "Bearer") {
		c.account, ok = c.engine.Authenticate(key)
	}
	return ok
}

func (c *call) run(rt *route, raw []byte) answer {
	var out answer
	err := c.parse(raw, rt)
	if err == nil {
		out, err = rt.handle(c)
	}
	if err == nil {
		return out
	}
	if e := (*apierror.Error)(nil); errors.As(err, &e) {
		return errorAnswer(e)
	}
	// Like the service, answer 500 to a refusal that has no translation.
	return errorAnswer(apierror.New(rt.operation.Downstream()))
}
