package faults

import (
	"cmp"
	"net/http"
	"time"

	"github.com/govukpay/govukpay/mockserver/internal/httpio"
)

const badGatewayPage = "<html><head><title>502 Bad Gateway</title></head><body><h1>502 Bad Gateway</h1></body></html>\n"

// Apply does a request's work, unless the fault comes before it, and returns the
// answer that the fault leaves. failure words an error as the API in question
// would; its code may be empty. The zero Fault spoils nothing.
func (f Fault) Apply(work func() httpio.Answer, failure func(code string) httpio.Answer) httpio.Answer {
	switch f.Kind {
	case Error:
		return failure(f.Code)
	case BadGateway:
		return httpio.Answer{
			Status: http.StatusBadGateway,
			Body:   httpio.Raw{ContentType: "text/html", Content: []byte(badGatewayPage)},
		}
	case DropBefore:
		return httpio.Answer{}
	}
	if f.Kind == Repeat {
		work()
	}
	out := work()
	switch {
	case f.Kind == ErrorAfter:
		return failure(f.Code)
	case f.Kind == DropAfter, f.Kind == CutOffBody && out.Body == nil: // with no body to cut, the whole answer is lost
		return httpio.Answer{}
	}
	return out
}

// Deliver sends an answer from [Fault.Apply], late or cut off if the fault says so.
func (f Fault) Deliver(w http.ResponseWriter, r *http.Request, out httpio.Answer) {
	if f.Latency > 0 && f.Kind != Race {
		select {
		case <-time.After(f.Latency):
		case <-r.Context().Done():
			out = httpio.Answer{}
		}
	}
	if f.Kind == CutOffBody && out.Body != nil {
		out.SendHalf(w)
		return
	}
	out.Send(w, r)
}

// Hold keeps a racing request between its check and its write. The service
// finishes what it has begun, so a caller that hangs up only ends the wait.
func (f Fault) Hold(r *http.Request) {
	select {
	case <-time.After(cmp.Or(f.Latency, defaultRaceWindow)):
	case <-r.Context().Done():
	}
}

// LedgerLag is how far behind a stale read is.
func (f Fault) LedgerLag() time.Duration { return cmp.Or(f.Lag, defaultLag) }
