package control

import (
	"net/http"
	"time"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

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

func (s agreementSeed) forEngine() engine.AgreementSeed {
	return engine.AgreementSeed{
		ID: s.ID, Status: s.Status, Created: time.Time(s.Created),
		Reference: s.Reference, Description: s.Description, UserIdentifier: s.UserIdentifier,
		CardNumber: s.CardNumber, CardholderName: s.CardholderName,
	}
}

type agreementSeeds struct {
	Agreements []agreementSeed `json:"agreements"`
}

func (a *API) postAgreements(_ *http.Request, body agreementSeeds) (any, error) {
	if body.Agreements == nil {
		return nil, &fieldError{"agreements", "is required"}
	}
	ids, err := a.seedAgreements(body.Agreements)
	return struct {
		IDs []string `json:"agreement_ids"`
	}{ids}, err
}

func (a *API) seedAgreements(agreements []agreementSeed) ([]string, error) {
	var chosen engine.ChosenIDs
	return checkThenStore("agreements", agreements, a.Engine.SeedAgreements, func(s agreementSeed) (int64, engine.AgreementSeed, error) {
		account, err := a.accountInBody(s.AccountID)
		if err == nil {
			err = a.Engine.CheckAgreementSeed(account, s.forEngine())
		}
		if err == nil {
			err = within("agreement_id", chosen.Add(s.ID))
		}
		return account, s.forEngine(), err
	})
}
