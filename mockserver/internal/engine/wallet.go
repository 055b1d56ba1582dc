package engine

import (
	"cmp"
	"strings"
)

// The wallets, as a payment shows them.
const (
	ApplePay  = "Apple Pay"
	GooglePay = "Google Pay"
)

// sandboxWalletOutcomes is how the sandbox, which never sees a wallet's card
// number, decides: by the payment's whole description, in any case.
var sandboxWalletOutcomes = map[string]Outcome{"DECLINED": OutcomeDeclined, "REFUSED": OutcomeDeclined, "ERROR": OutcomeError}

// PayWithWallet pays a created or started payment with a card held in a wallet.
// There is no confirm page, no billing address and no surcharge.
func (e *Engine) PayWithWallet(id, wallet string, payer Payer) (Payment, error) {
	if wallet != ApplePay && wallet != GooglePay {
		return Payment{}, BadField("wallet_type", "unknown wallet %q: use %q or %q", wallet, ApplePay, GooglePay)
	}
	return e.onPage(id, "pay with a wallet", func(p *payment) error {
		if p.MOTO || p.AgreementID != "" {
			return wrongState(p, "use a wallet for a MOTO payment, or to set an agreement up")
		}
		card, payer, err := e.takeCard(p, payer)
		if err != nil {
			return err
		}
		payer.Address = Address{}
		if !p.settings().knowsExpiry(wallet) {
			payer.Expiry = ""
		}
		details := cardDetails(card, payer)
		details.Wallet, details.FirstDigits = wallet, ""
		e.present(p, card, details, payer.Email)
		outcome := card.Outcome
		if p.Provider == Sandbox {
			outcome = cmp.Or(sandboxWalletOutcomes[strings.ToUpper(p.Description)], OutcomeSuccess)
		}
		if !e.failUnlessApproved(p, outcome) {
			e.move(p, AuthorisationSuccess)
			e.confirm(p)
		}
		return nil
	}, Created, EnteringCardDetails)
}

// knowsExpiry reports whether the provider passes on the expiry date of a card in the wallet.
func (s *Settings) knowsExpiry(wallet string) bool {
	if s.Provider == Stripe {
		return wallet == ApplePay
	}
	return !s.NoWalletExpiry
}
