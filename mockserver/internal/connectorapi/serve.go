package connectorapi

import (
	"errors"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/govukpay/govukpay/mockserver/internal/apierror"
	"github.com/govukpay/govukpay/mockserver/internal/faults"
	"github.com/govukpay/govukpay/mockserver/internal/httpio"
	"github.com/govukpay/govukpay/mockserver/internal/requestlog"
)

// answer is what a handler has to say. A status of 0 drops the connection.
type answer struct {
	status      int
	contentType string
	body        []byte
	location    string
}

var noContent = answer{status: http.StatusNoContent}

func jsonAnswer[T any](status int, body T) answer {
	return answer{status: status, contentType: "application/json", body: httpio.Marshal(body)}
}

func textAnswer(text string) answer {
	return answer{status: http.StatusOK, contentType: "text/plain", body: []byte(text)}
}

func (a *API) serve(w http.ResponseWriter, r *http.Request, rt *route) {
	c := &call{engine: a.Engine, request: r, base: httpio.BaseURL(r), chargeID: r.PathValue("charge")}
	received := a.Engine.Now()
	out, fault := a.process(w, c, rt)

	path := r.URL.Path
	if r.PathValue("token") != "" {
		_, pattern, _ := strings.Cut(rt.pattern, " ")
		path = strings.Replace(pattern, "{token}", "REDACTED", 1)
	}
	a.Log.Add(requestlog.Entry{
		Time: received, Operation: rt.operation, Method: r.Method, Path: path, Query: r.URL.RawQuery,
		AccountID: c.accountID, PaymentID: c.chargeID, Status: out.status, Fault: fault.Kind,
	})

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

func (a *API) process(w http.ResponseWriter, c *call, rt *route) (answer, faults.Fault) {
	var err error
	switch c.body, err = httpio.ReadBody(w, c.request); {
	case errors.Is(err, httpio.ErrTooLarge):
		return errorAnswer(refuse(http.StatusRequestEntityTooLarge, "%v", err)), faults.Fault{}
	case err != nil:
		return errorAnswer(badRequest("%v", err)), faults.Fault{}
	}

	fault := a.Faults.ForRequest(rt.operation, c.chargeID)
	var out answer
	if !fault.Kind.SkipsWork() {
		if out, err = rt.handle(c); err != nil {
			out = errorAnswer(err)
		}
	}
	switch fault.Kind {
	case faults.Error, faults.ErrorAfter:
		out = errorAnswer(refuse(http.StatusInternalServerError, "unknown error"))
		// The connector has no P-codes, so it borrows the code's status and words.
		if e, ok := apierror.Lookup(fault.Code); ok {
			out = errorAnswer(refuse(e.Status, "%s", e.Description))
		}
	case faults.BadGateway:
		out = answer{status: http.StatusBadGateway, contentType: "text/html", body: []byte("<html><body><h1>502 Bad Gateway</h1></body></html>\n")}
	case faults.DropBefore, faults.DropAfter:
		out = answer{}
	case faults.CutOffBody:
		if out.body == nil {
			out = answer{} // with no body to cut, the whole answer is lost
		}
	}
	return out, fault
}

func write(w http.ResponseWriter, r *http.Request, out answer, fault faults.Kind) {
	if out.status == 0 {
		httpio.Drop(w, r)
		return
	}
	h := w.Header()
	h.Set("Cache-Control", "no-store")
	if out.location != "" {
		h.Set("Location", out.location)
	}
	if out.status == http.StatusUnauthorized {
		h.Set("WWW-Authenticate", `Basic realm="realm"`)
	}
	switch {
	case out.body == nil:
		w.WriteHeader(out.status)
	case fault == faults.CutOffBody:
		// net/http closes a connection on which less was written than promised.
		h.Set("Content-Type", out.contentType)
		h.Set("Content-Length", strconv.Itoa(len(out.body)))
		w.WriteHeader(out.status)
		_, _ = w.Write(out.body[:len(out.body)/2])
	default:
		httpio.Write(w, out.status, out.contentType, out.body)
	}
}
