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
	// id is the refund or agreement that the path names.
	id string
}

type answer = httpio.Answer

var noContent = answer{Status: http.StatusNoContent}

func errorAnswer(e *apierror.Error) answer { return answer{Status: e.Status, Body: e} }

// ServeHTTP serves the endpoints, and any other path under [Prefix].
func (a *API) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	c := &call{engine: a.Engine, request: r, base: httpio.BaseURL(r)}
	rt, received := c.findRoute(), a.Engine.Now()
	out := a.process(w, c, rt, received)

	entry := requestlog.Entry{
		Time: received, Method: r.Method, Path: r.URL.Path, Query: r.URL.RawQuery,
		IdempotencyKey: r.Header.Get(idempotencyHeader), AccountID: c.account.ID, PaymentID: c.paymentID,
		Status: out.Status, Fault: c.fault.Kind,
	}
	if rt != nil {
		entry.Operation = rt.operation
	}
	if out.Status == http.StatusUnauthorized {
		entry.Description = "The Authorization header must be \"Bearer \" and then a known API key"
	}
	switch e := out.Body.(type) {
	case *apierror.Error:
		entry.Code, entry.Description = e.Code, e.Description
	case plainError:
		entry.Description = e.Message
	}
	a.Log.Add(entry) // before the answer, so that whoever has the answer finds the entry

	addHeaders(w.Header(), received, entry.Operation, out.Status)
	c.fault.Deliver(w, r, out)
}

func addHeaders(h http.Header, received time.Time, op faults.Operation, status int) {
	h.Set("Date", received.Format(http.TimeFormat)) // callers compare it with the dates of records
	switch {
	case status == http.StatusTooManyRequests:
		h.Set("Content-Encoding", "utf-8") // the service's slip for a charset, which a strict client trips on
	case status/100 == 2 && (op == faults.CreatePayment || op == faults.GetPayment || op == faults.SearchPayments):
		h.Set("Cache-Control", "no-store")
		h.Set("Pragma", "no-cache")
	}
}

// process decides the answer.
func (a *API) process(w http.ResponseWriter, c *call, rt *route, now time.Time) answer {
	// The body is read first, so that no answer meets a caller who is still writing.
	raw, err := httpio.ReadBody(w, c.request)
	switch {
	case err != nil:
		return plainAnswer(httpio.BodyStatus(err), err.Error())
	case !strings.HasPrefix(c.request.URL.Path, Prefix+"auth") && !c.authenticate():
		return c.unauthorised()
	case rt == nil:
		return noRoute(w, c.request)
	case !a.Limiter.allow(c.account.ID, rt.bucket, now): // authorisations carry no key, so all count as account 0's
		return errorAnswer(apierror.New("P0900"))
	case rt.operation == faults.Authorise:
		c.identifyByToken(raw)
	}

	c.fault = a.Faults.ForRequest(rt.operation, c.account.ID, c.paymentID)
	work := func() answer { return c.run(rt, raw) }
	if c.fault.Kind == faults.Race {
		return a.runRacing(c, rt.operation, work)
	}
	failure := func(code string) answer { return errorAnswer(apierror.New(cmp.Or(code, rt.operation.Downstream()))) }
	return c.fault.Apply(work, failure)
}

func (c *call) authenticate() (ok bool) {
	if key, bearer := strings.CutPrefix(c.request.Header.Get("Authorization"), "Bearer "); bearer {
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
	if e := (plainError{}); errors.As(err, &e) {
		return plainAnswer(e.Code, e.Message)
	}
	return errorAnswer(apiError(err, rt.operation))
}
