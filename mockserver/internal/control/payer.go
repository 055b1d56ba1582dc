package control

import (
	"net/http"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

type cardPayer struct {
	CardNumber string           `json:"card_number"`
	ExpiryDate string           `json:"expiry_date"`
	Name       string           `json:"cardholder_name"`
	Email      string           `json:"email"`
	Address    govukpay.Address `json:"billing_address"`

	StopAtChallenge bool `json:"stop_at_challenge"`
}

func (p cardPayer) forEngine() engine.Payer {
	return engine.Payer{
		CardNumber: p.CardNumber, ChooseCard: engine.OutcomeSuccess, Expiry: p.ExpiryDate, Name: p.Name, Email: p.Email,
		Address: engine.Address(p.Address), FillBlanks: true, StopAtChallenge: p.StopAtChallenge,
	}
}

type walletPayer struct {
	Wallet     string `json:"wallet_type"`
	CardNumber string `json:"card_number"`
}

func (a *API) payWithWallet(r *http.Request, p walletPayer) (any, error) {
	payment, err := a.Engine.PayWithWallet(r.PathValue("id"), p.Wallet, cardPayer{CardNumber: p.CardNumber}.forEngine())
	if err != nil {
		return nil, formError(err)
	}
	return a.Payment(&payment), nil
}

type debitPayer struct {
	Name  string `json:"name"`
	Email string `json:"email"`
}

func (p debitPayer) forEngine() engine.Payer {
	return engine.Payer{Name: p.Name, Email: p.Email, FillBlanks: true}
}

// asPayer is [onRecord] for a step in which the payer types a P.
func asPayer[P interface{ forEngine() engine.Payer }, V, R any](act func(string, engine.Payer) (V, error), show func(*V) R) handler {
	return withBody(func(r *http.Request, payer P) (any, error) {
		record, err := act(r.PathValue("id"), payer.forEngine())
		if err != nil {
			return nil, formError(err)
		}
		return show(&record), nil
	})
}

// formError names the field that the card form refused.
func formError(err error) error {
	switch engine.AsRefusal(err).Identifier {
	case engine.CardRejected:
		return within("card_number", err)
	case engine.InvalidAttribute:
		return within("expiry_date", err)
	default:
		return err
	}
}

func (a *API) payerRoutes() []route {
	e := a.Engine
	return []route{
		{"POST /_mock/payments/{id}/pay", http.StatusOK, asPayer[cardPayer](e.Pay, a.Payment)},
		{"POST /_mock/payments/{id}/pay-with-wallet", http.StatusOK, withBody(a.payWithWallet)},
		{"POST /_mock/payments/{id}/open-page", http.StatusOK, onRecord(e.Start, a.Payment)},
		{"POST /_mock/payments/{id}/enter-card", http.StatusOK, asPayer[cardPayer](e.EnterCard, a.Payment)},
		{"POST /_mock/payments/{id}/pass-challenge", http.StatusOK, onRecord(e.PassChallenge, a.Payment)},
		{"POST /_mock/payments/{id}/fail-challenge", http.StatusOK, onRecord(e.FailChallenge, a.Payment)},
		{"POST /_mock/payments/{id}/confirm", http.StatusOK, onRecord(e.Confirm, a.Payment)},
		{"POST /_mock/payments/{id}/cancel-as-payer", http.StatusOK, onRecord(e.UserCancel, a.Payment)},
		{"POST /_mock/payments/{id}/confirm-direct-debit", http.StatusOK, asPayer[debitPayer](e.ConfirmDebit, a.Payment)},
		{"POST /_mock/agreements/{id}/confirm-direct-debit", http.StatusOK, asPayer[debitPayer](e.ConfirmDebitAgreement, a.Agreement)},
	}
}
