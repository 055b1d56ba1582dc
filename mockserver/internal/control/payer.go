package control

import (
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

func (a *API) payWithWallet(id string, p walletPayer) (engine.Payment, error) {
	return onForm(a.Engine.PayWithWallet(id, p.Wallet, cardPayer{CardNumber: p.CardNumber}.forEngine()))
}

type debitPayer struct {
	Name  string `json:"name"`
	Email string `json:"email"`
}

func (p debitPayer) forEngine() engine.Payer {
	return engine.Payer{Name: p.Name, Email: p.Email, FillBlanks: true}
}

// asPayer is [onRecord] for a step in which the payer types a P.
func asPayer[P interface{ forEngine() engine.Payer }, V, R any](
	act func(string, engine.Payer) (V, error), show func(*V) R,
) handler {
	return onRecordWith(func(id string, payer P) (V, error) { return onForm(act(id, payer.forEngine())) }, show)
}

// onForm passes on a step's result, and names the field that the card form refused.
func onForm[V any](record V, err error) (V, error) {
	switch {
	case err == nil:
	case engine.AsRefusal(err).Identifier == engine.CardRejected:
		err = within("card_number", err)
	case engine.AsRefusal(err).Identifier == engine.InvalidAttribute:
		err = within("expiry_date", err)
	}
	return record, err
}
