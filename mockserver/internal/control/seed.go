package control

import (
	"cmp"
	"net/http"
	"time"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

// seed is a payment to store ready-made.
type seed struct {
	AccountID      *int64   `json:"account_id"`
	Status         string   `json:"status"`
	Code           string   `json:"code"`
	Amount         *int64   `json:"amount"`
	Reference      string   `json:"reference"`
	Description    string   `json:"description"`
	ReturnURL      string   `json:"return_url"`
	Language       string   `json:"language"`
	Metadata       metadata `json:"metadata"`
	DelayedCapture bool     `json:"delayed_capture"`
	Email          string   `json:"email"`
	CardholderName string   `json:"cardholder_name"`
	CardNumber     string   `json:"card_number"`
	Refunds        []int64  `json:"refunds"`
	// Created is last for blame's sake: its refusal quotes the clock, so never reads the same twice.
	Created instant `json:"created_date"`
}

func (s seed) forEngine() (engine.Seed, error) {
	amount, err := orZero("amount", s.Amount)
	return engine.Seed{
		State: s.Status, Code: s.Code, Created: time.Time(s.Created),
		Amount: amount, Reference: s.Reference, Description: s.Description, ReturnURL: s.ReturnURL,
		Language: s.Language, Metadata: engine.Metadata(s.Metadata), DelayedCapture: s.DelayedCapture,
		Email: s.Email, CardholderName: s.CardholderName, CardNumber: s.CardNumber, Refunds: s.Refunds,
	}, err
}

type seeds struct {
	Payments []seed `json:"payments"`
}

func (a *API) postPayments(_ *http.Request, body seeds) (any, error) {
	if body.Payments == nil {
		return nil, &fieldError{"payments", "is required"}
	}
	ids, err := a.seed(body.Payments)
	return struct {
		IDs []string `json:"payment_ids"`
	}{ids}, err
}

// seed checks every payment before it stores any, as they may be of several accounts.
func (a *API) seed(payments []seed) ([]string, error) {
	type checked struct {
		account int64
		seed    engine.Seed
	}
	ready := make([]checked, 0, len(payments))
	err := each("payments", payments, func(s seed) error {
		account, unknown := a.accountInBody(s.AccountID)
		converted, err := s.forEngine()
		if err = cmp.Or(unknown, err); err != nil {
			return err
		}
		ready = append(ready, checked{account, converted})
		return blame(s, seed{}, func(s seed) error {
			converted, _ := s.forEngine() // it has just passed
			return a.Engine.CheckSeed(account, converted)
		})
	})
	if err != nil {
		return nil, err
	}
	ids := make([]string, 0, len(ready))
	for _, p := range ready {
		stored, err := a.Engine.Seed(p.account, []engine.Seed{p.seed})
		if err != nil {
			return nil, err
		}
		ids = append(ids, stored...)
	}
	return ids, nil
}

func (a *API) seedRoutes() []route {
	return []route{
		{"POST /_mock/payments", http.StatusCreated, withBody(a.postPayments)},
	}
}
