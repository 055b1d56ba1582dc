package mockserver

// Card is a card number, which may hold spaces. Every test card in GOV.UK Pay's
// documentation for the sandbox or Stripe works, on any card account, whether or not
// it is named here. Worldpay and Adyen also take their own, such as 4462030000000000
// and 4000620000000007. Any other valid number ends in a provider error, as it does
// in GOV.UK Pay's sandbox.
//
// With Adyen, 4111111111111111 needs a 3D Secure check. 5355630012345678 fails with
// P0010 if the cardholder's name is DECLINED, CARD_EXPIRED or CVC_DECLINED, and ends
// in error if it is ERROR. Give the name in [Payer], or prefill it.
type Card string

// Cards that pay.
const (
	CardVisa            Card = "4444333322221111"
	CardVisaDebit       Card = "4000056655665556"
	CardMastercard      Card = "5200828282828210"
	CardAmericanExpress Card = "371449635398431"
	CardPrepaid         Card = "4000160000000004"
	// CardThreeDSecure needs a 3D Secure check, which the payment then shows. In a
	// browser, the challenge appears only with Stripe or Adyen. [Server.Pay] passes
	// it, and so does [Server.EnterCard] unless [Payer.StopAtChallenge] is set.
	CardThreeDSecure Card = "4000002500003155"

	// Corporate cards attract the account's [Surcharges].
	CardCorporateCredit  Card = "4111111111111111"
	CardCorporateDebit   Card = "4988080000000000"
	CardCorporatePrepaid Card = "4131840000000003"
)

// Cards that do not pay.
const (
	CardDeclined      Card = "4000000000000002" // fails with P0010
	CardExpired       Card = "4000000000000069" // fails with P0010
	CardWrongCVC      Card = "4000000000000127" // fails with P0010
	CardProviderError Card = "4000000000000119" // ends in error, with P0050
	CardNotAccepted   Card = "6759649826438453" // a Maestro card, which the form refuses
)

// Cards that pay, with trouble to follow.
const (
	// CardDeclinesRecurring sets an agreement up. The first payment taken with it
	// is declined, and leaves the agreement inactive.
	CardDeclinesRecurring Card = "5105105105105100"
	// CardDeclinesOnce sets an agreement up. The first payment taken with it is
	// declined with CanRetry true, and later ones pay. The real sandbox has no such card.
	CardDeclinesOnce Card = "5105105105105118"
	// CardDisputeLost and CardDisputeWon are disputed on capture. The dispute is
	// decided when its evidence falls due, within eight days.
	CardDisputeLost Card = "4000000000000259"
	CardDisputeWon  Card = "4000000000002685"
)
