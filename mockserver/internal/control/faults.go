package control

import (
	"cmp"
	"net/http"
	"time"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/faults"
)

type fault struct {
	Kind        faults.Kind      `json:"kind"`
	Operation   faults.Operation `json:"operation,omitempty"`
	AccountID   *int64           `json:"account_id,omitempty"`
	PaymentID   string           `json:"payment_id,omitempty"`
	Code        string           `json:"code,omitempty"`
	Latency     duration         `json:"latency,omitempty"`
	Lag         duration         `json:"lag,omitempty"`
	Times       *int64           `json:"times,omitempty"`
	Probability *float64         `json:"probability,omitempty"`
}

func showFault(f faults.Fault) fault {
	return fault{
		Kind: f.Kind, Operation: f.Operation, AccountID: orNil(f.AccountID), PaymentID: f.PaymentID, Code: f.Code,
		Latency: duration(f.Latency), Lag: duration(f.Lag), Times: orNil(int64(f.Times)), Probability: orNil(f.Probability),
	}
}

func orNil[N int64 | float64](n N) *N {
	if n == 0 {
		return nil
	}
	return &n
}

func (a *API) postFault(_ *http.Request, f fault) (any, error) {
	if f.Kind == "" {
		return nil, engine.BadField("kind", "is required")
	}
	account, unknown := a.accountInBody(f.AccountID, engine.AnyAccount)
	times, never := orZero("times", f.Times)
	probability, impossible := orZero("probability", f.Probability)
	if err := cmp.Or(unknown, never, impossible); err != nil {
		return nil, err
	}
	return f, a.Faults.Add(faults.Fault{
		Kind: f.Kind, Operation: f.Operation, AccountID: account, PaymentID: f.PaymentID, Code: f.Code,
		Latency: time.Duration(f.Latency), Lag: time.Duration(f.Lag), Times: int(times), Probability: probability,
	})
}
