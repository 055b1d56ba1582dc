package publicapi

import (
	"cmp"
	"errors"
	"net/http"
	"strconv"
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
	// paymentID is the payment that the request names or, once it has, creates.
	paymentID string
}

// answer is what a handler has to say. A nil body means none.
type answer struct {
	status   int
	body     any
	location string
}

// plainError is an error from the web framework or a proxy, which has no P-code.
type plainError struct {
	Code    int    `json:"code"`
	Message string `json:"message"`
}

func plainAnswer(status int, message string) answer {
	return answer{status: status, body: plainError{status, message}}
}

func errorAnswer(e *apierror.Error) answer { return answer{status: e.Status, body: e} }

func (a *API) serve(w http.ResponseWriter, r *http.Request, rt *route) {
	c := &call{engine: a.Engine, request: r, base: httpio.BaseURL(r), paymentID: r.PathValue("payment")}
	received := a.Engine.Now()
	out, fault := a.process(w, c, rt, received)

	entry := requestlog.Entry{
		Time: received, Operation: rt.operation, Method: r.Method, Path: r.URL.Path, Query: r.URL.RawQuery,
		IdempotencyKey: r.Header.Get(idempotencyHeader), AccountID: c.account.ID, PaymentID: c.paymentID,
		Status: out.status, Fault: fault.Kind,
	}
	if e, ok := out.body.(*apierror.Error); ok {
		entry.Code = e.Code
	}
	a.Log.Add(entry) // before the answer, so that whoever has the answer finds the entry

	if fault.Latency > 0 {
		timer := time.NewTimer(fault.Latency)
		defer timer.Stop()
		select {
		case <-timer.C:
		case <-r.Context().Done():
			out.status = 0
		}
	}
	write(w, r, out, fault.Kind)
}

// process decides the answer. A status of 0 means that the connection is to be dropped.
func (a *API) process(w http.ResponseWriter, c *call, rt *route, now time.Time) (answer, faults.Fault) {
	// The body is read first, so that no answer meets a caller who is still writing.
	raw, err := httpio.ReadBody(w, c.request)
	switch {
	case errors.Is(err, httpio.ErrTooLarge):
		return plainAnswer(http.StatusRequestEntityTooLarge, err.Error()), faults.Fault{}
	case err != nil:
		return plainAnswer(http.StatusBadRequest, err.Error()), faults.Fault{}
	case rt.operation == faults.Authorise:
		c.identifyByToken(raw)
	case !c.authenticate():
		w.Header().Set("WWW-Authenticate", `Bearer realm="realm"`)
		return plainAnswer(http.StatusUnauthorized, "Credentials are required to access this resource."), faults.Fault{}
	case !a.Limiter.allow(c.account.ID, rt.bucket, now):
		return errorAnswer(apierror.New("P0900")), faults.Fault{}
	}

	fault := a.Faults.ForRequest(rt.operation, c.paymentID)
	var out answer
	if !fault.Kind.SkipsWork() {
		out = c.run(rt, raw)
	}
	switch fault.Kind {
	case faults.Error, faults.ErrorAfter:
		out = errorAnswer(apierror.New(cmp.Or(fault.Code, rt.operation.Downstream())))
	case faults.BadGateway:
		out = answer{status: http.StatusBadGateway}
	case faults.DropBefore, faults.DropAfter:
		out = answer{}
	case faults.CutOffBody:
		if out.body == nil {
			out = answer{} // with no body to cut, the whole answer is lost
		}
	}
	return out, fault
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

const badGatewayPage = "<html><head><title>502 Bad Gateway</title></head><body><h1>502 Bad Gateway</h1></body></html>\n"

func write(w http.ResponseWriter, r *http.Request, out answer, fault faults.Kind) {
	if out.status == 0 {
		httpio.Drop(w, r)
		return
	}
	h := w.Header()
	h["Cache-Control"] = []string{"no-store"}
	if out.location != "" {
		h.Set("Location", out.location)
	}
	switch {
	case fault == faults.BadGateway:
		httpio.Write(w, out.status, "text/html", []byte(badGatewayPage))
	case fault == faults.CutOffBody:
		// net/http closes a connection on which less was written than promised.
		body := httpio.Marshal(out.body)
		h.Set("Content-Type", "application/json")
		h.Set("Content-Length", strconv.Itoa(len(body)))
		w.WriteHeader(out.status)
		_, _ = w.Write(body[:len(body)/2])
	case out.body == nil:
		w.WriteHeader(out.status)
	default:
		httpio.WriteJSON(w, out.status, out.body)
	}
}
