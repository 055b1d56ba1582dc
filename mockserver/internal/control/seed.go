package control

import (
	"cmp"
	"fmt"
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
	Provider       string   `json:"payment_provider"`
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

func (s seed) forEngine(a *API) (engine.AnySeed, error) {
	account, unknown := a.accountInBody(s.AccountID, defaultAccount)
	amount, err := orZero("amount", s.Amount)
	return engine.Seed{
		Origin: engine.Origin{AccountID: account, ID: s.ID, Created: time.Time(s.Created)}, State: s.Status, Code: s.Code,
		Amount: amount, Reference: s.Reference, Description: s.Description, ReturnURL: s.ReturnURL,
		Language: s.Language, Metadata: engine.Metadata(s.Metadata), DelayedCapture: s.DelayedCapture,
		Email: s.Email, CardholderName: s.CardholderName, CardNumber: s.CardNumber, Refunds: s.Refunds,
		Provider: engine.Provider(s.Provider),
	}, cmp.Or(unknown, err)
}

// agreementSeed is an agreement to store ready-made.
type agreementSeed struct {
	AccountID      *int64                 `json:"account_id"`
	ID             string                 `json:"agreement_id"`
	Status         engine.AgreementStatus `json:"status"`
	Reference      string                 `json:"reference"`
	Description    string                 `json:"description"`
	UserIdentifier string                 `json:"user_identifier"`
	CardholderName string                 `json:"cardholder_name"`
	CardNumber     string                 `json:"card_number"`
	Created        instant                `json:"created_date"`
}

func (s agreementSeed) forEngine(a *API) (engine.AnySeed, error) {
	account, err := a.accountInBody(s.AccountID, defaultAccount)
	return engine.AgreementSeed{
		Origin: engine.Origin{AccountID: account, ID: s.ID, Created: time.Time(s.Created)}, Status: s.Status,
		Reference: s.Reference, Description: s.Description, UserIdentifier: s.UserIdentifier,
		CardNumber: s.CardNumber, CardholderName: s.CardholderName,
	}, err
}

type seeds struct {
	Payments []seed `json:"payments"`
}

func (a *API) postPayments(_ *http.Request, body seeds) (any, error) {
	if body.Payments == nil {
		return nil, engine.BadField("payments", "is required")
	}
	ids, err := storeSeeds(a, "payments", body.Payments, seed.forEngine)
	return map[string][]string{"payment_ids": ids}, err
}

type agreementSeeds struct {
	Agreements []agreementSeed `json:"agreements"`
}

func (a *API) postAgreements(_ *http.Request, body agreementSeeds) (any, error) {
	if body.Agreements == nil {
		return nil, engine.BadField("agreements", "is required")
	}
	ids, err := storeSeeds(a, "agreements", body.Agreements, agreementSeed.forEngine)
	return map[string][]string{"agreement_ids": ids}, err
}

// storeSeeds stores all of the list under key, or none of it.
func storeSeeds[S any](a *API, key string, items []S, convert func(S, *API) (engine.AnySeed, error)) ([]string, error) {
	seeds := make([]engine.AnySeed, len(items))
	if err := each(key, items, func(i int, item S) (err error) {
		seeds[i], err = convert(item, a)
		return err
	}); err != nil {
		return nil, err
	}
	ids, bad, err := a.Engine.Seed(seeds)
	return ids, within(fmt.Sprintf("%s[%d]", key, bad), err)
}
