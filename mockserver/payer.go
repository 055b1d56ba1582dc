package mockserver

import (
	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

// Payer is what the paying user types beside the card number. An empty field is
// taken from what your service prefilled, or else the mock makes one up. The address
// is filled in only if all of it is empty. Only the expiry date is checked. An email
// or address that the account does not ask for is ignored.
type Payer struct {
	Name  string
	Email string
	// ExpiryDate is the card's, as MM/YY.
	ExpiryDate     string
	BillingAddress govukpay.Address
	// StopAtChallenge leaves a payment made with [CardThreeDSecure] started, at its
	// 3D Secure challenge, for [Server.PassChallenge] or [Server.FailChallenge].
	// The payer can also cancel there, or walk away and let it expire.
	StopAtChallenge bool
}

func (p Payer) with(card Card) engine.Payer {
	return engine.Payer{
		CardNumber: string(card), Expiry: p.ExpiryDate, Name: p.Name, Email: p.Email,
		Address: engine.Address(p.BillingAddress), FillBlanks: true, StopAtChallenge: p.StopAtChallenge,
	}
}

// Pay is the paying user's whole journey: it opens a web payment's page, enters
// the card, passes any 3D Secure challenge and confirms. The payment may belong
// to any account.
//
// A card that is declined is not an error: the payment fails, as it would have.
// An error means that nothing changed, and says what state the payment is in or
// why the form refused the card. The same holds for each step alone.
func (s *Server) Pay(paymentID string, card Card) error {
	return errorOnly(s.engine.Pay(paymentID, Payer{}.with(card)))
}

// Wallet is a digital wallet, as a payment's card details name it.
type Wallet string

// The wallets that GOV.UK Pay takes.
const (
	WalletApplePay  Wallet = engine.ApplePay
	WalletGooglePay Wallet = engine.GooglePay
)

// PayWithWallet is [Server.Pay] with the card held in a wallet. The payment shows
// the wallet, and has no billing address, first digits or surcharge. MOTO
// payments, and those that set an agreement up, take no wallet. For the card's expiry
// date, see [AccountConfig.NoWalletExpiry].
//
// On a sandbox account the payment's description decides the outcome, as it does
// in GOV.UK Pay: "declined" or "refused" fails, "error" ends in error, and any
// other pays. With other providers the card decides.
func (s *Server) PayWithWallet(paymentID string, wallet Wallet, card Card) error {
	return errorOnly(s.engine.PayWithWallet(paymentID, string(wallet), Payer{}.with(card)))
}

// OpenPage is the user following the next URL: a created payment becomes started.
func (s *Server) OpenPage(paymentID string) error { return errorOnly(s.engine.Start(paymentID)) }

// EnterCard is the user sending the card form: a started payment becomes
// submitted, or fails if the card is declined.
func (s *Server) EnterCard(paymentID string, card Card, payer Payer) error {
	return errorOnly(s.engine.EnterCard(paymentID, payer.with(card)))
}

// PassChallenge is the user passing the 3D Secure challenge at which a payment
// rests: it becomes submitted. See [Payer.StopAtChallenge].
func (s *Server) PassChallenge(paymentID string) error {
	return errorOnly(s.engine.PassChallenge(paymentID))
}

// FailChallenge is the user failing the 3D Secure challenge at which a payment
// rests: it fails with P0010.
func (s *Server) FailChallenge(paymentID string) error {
	return errorOnly(s.engine.FailChallenge(paymentID))
}

// Confirm is the user confirming a submitted payment. It succeeds, or with
// delayed capture becomes capturable.
func (s *Server) Confirm(paymentID string) error { return errorOnly(s.engine.Confirm(paymentID)) }

// CancelAsPayer is the user cancelling a payment that they have not confirmed.
// It fails with P0030.
func (s *Server) CancelAsPayer(paymentID string) error {
	return errorOnly(s.engine.UserCancel(paymentID))
}

// ConfirmDirectDebit is the user agreeing to a Direct Debit payment or
// agreement, whichever id names. Only the payer's name and email are used. The
// account must have [AccountConfig.DirectDebit], which GOV.UK Pay has retired.
func (s *Server) ConfirmDirectDebit(id string, payer Payer) error {
	if _, err := s.engine.Agreement(engine.AnyAccount, id); err == nil {
		return errorOnly(s.engine.ConfirmDebitAgreement(id, payer.with("")))
	}
	return errorOnly(s.engine.ConfirmDebit(id, payer.with("")))
}
