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
	ID             string   `json:"payment_id"`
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
	Created        instant  `json:"created_date"`
}

func (s seed) forEngine() (engine.Seed, error) {
	amount, err := orZero("amount", s.Amount)
	return engine.Seed{
		ID: s.ID, State: s.Status, Code: s.Code, Created: time.Time(s.Created),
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

func (a *API) seed(payments []seed) ([]string, error) {
	var chosen engine.ChosenIDs
	return checkThenStore("payments", payments, a.Engine.Seed, func(s seed) (int64, engine.Seed, error) {
		account, unknown := a.accountInBody(s.AccountID)
		converted, err := s.forEngine()
		if err = cmp.Or(unknown, err, within("payment_id", chosen.Add(s.ID))); err != nil {
			return 0, converted, err
		}
		return account, converted, a.Engine.CheckSeed(account, converted)
	})
}

// checkThenStore checks every seed before it stores any, as they may be of several accounts.
func checkThenStore[In, Seed any](key string, items []In,
	store func(accountID int64, seeds []Seed) ([]string, error), check func(In) (accountID int64, _ Seed, _ error),
) ([]string, error) {
	var accounts []int64
	var seeds []Seed
	err := each(key, items, func(item In) error {
		account, seed, err := check(item)
		accounts, seeds = append(accounts, account), append(seeds, seed)
		return err
	})
	if err != nil {
		return nil, err
	}
	ids := make([]string, 0, len(seeds))
	for i, account := range accounts {
		stored, err := store(account, seeds[i:i+1])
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
		{"POST /_mock/agreements", http.StatusCreated, withBody(a.postAgreements)},
	}
}
