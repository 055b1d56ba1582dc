package govukpay_test

import (
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

// bill sets up an agreement with card, and returns a request to charge it.
func (s shop) bill(card mockserver.Card) govukpay.CreatePaymentRequest {
	agreement, err := s.client.Agreements.Create(s.Context(), govukpay.CreateAgreementRequest{
		Reference: "GW-1", Description: "Garden waste",
	})
	require.NoError(s, err)
	setUp, bill := webPayment(), recurringPayment()
	setUp.Reference, setUp.SetUpAgreement, bill.AgreementID = "SET-UP", agreement.ID, agreement.ID
	payment, err := s.client.Payments.Create(s.Context(), setUp)
	require.NoError(s, err)
	require.NoError(s, s.srv.Pay(payment.ID, card))
	return bill
}

func (s shop) createOnce(bill govukpay.CreatePaymentRequest) *govukpay.Payment {
	s.Helper()
	payment, err := s.client.Payments.CreateOnce(s.Context(), bill)
	require.NoError(s, err)
	return payment
}

func (s shop) assertCharges(n int) {
	s.Helper()
	charges := 0
	for _, p := range s.srv.Account().Payments() {
		if p.AuthorisationMode == govukpay.ModeAgreement {
			charges++
		}
	}
	assert.Equal(s, n, charges)
}

// reruns come before the ledger has the payment, after that, and after the key has lapsed.
var reruns = []time.Duration{0, time.Hour, 72 * time.Hour}

func TestCreateOnceChargesOnceForEachReference(t *testing.T) {
	inShop(t, func(s shop) {
		bill := s.bill(mockserver.CardVisa)
		references := []string{"bill-a", "bill-a/2", "bill", "BILL-A", "{7}", "100%41", "100A", "tŷ 4 & 5", " bill-a "}
		first := map[string]string{}
		for _, pause := range reruns {
			time.Sleep(pause)
			for _, bill.Reference = range references {
				payment := s.createOnce(bill)
				if pause == 0 {
					first[bill.Reference] = payment.ID
					payment = s.createOnce(bill)
				}
				assert.Equal(s, first[bill.Reference], payment.ID)
				assert.Equal(s, bill.AgreementID, payment.AgreementID)
			}
		}
		s.assertCharges(len(references))
	})
}

func TestCreateOnceMatchesTheWholeReference(t *testing.T) {
	inShop(t, func(s shop) {
		bill := s.bill(mockserver.CardVisa)
		references := []string{"bill-10", "bill-1", "bill-100", "BILL-1", "ill-1"}
		for _, bill.Reference = range references {
			assert.Equal(s, bill.Reference, s.createOnce(bill).Reference)
			time.Sleep(time.Hour) // until searches show it
		}
		s.assertCharges(len(references))
	})
}

func TestCreateOnceKeepsAgreementsApart(t *testing.T) {
	inShop(t, func(s shop) {
		one, two := s.bill(mockserver.CardVisa), s.bill(mockserver.CardVisa)
		s.createOnce(one)
		time.Sleep(time.Hour)
		s.createOnce(two)
		s.assertCharges(2)
	})
}

func TestCreateOnceRefusesAnotherAmountButNotAnotherDescription(t *testing.T) {
	for _, pause := range reruns {
		inShop(t, func(s shop) {
			bill := s.bill(mockserver.CardVisa)
			first := s.createOnce(bill)
			time.Sleep(pause)

			bill.Description = "Reworded"
			assert.Equal(s, first.ID, s.createOnce(bill).ID)
			for _, bill.Amount = range []govukpay.Pence{499, 501} {
				err := errOf(s.client.Payments.CreateOnce(s.Context(), bill))
				assert.ErrorIs(s, err, govukpay.ErrConflict)
				assert.ErrorContains(s, err, "is for £5.00, not "+bill.Amount.String())
			}
			s.assertCharges(1)
		})
	}
}

func TestCreateOnceTriesAgainAfterADeclineOnlyUnderANewReference(t *testing.T) {
	inShop(t, func(s shop) {
		bill := s.bill(mockserver.CardDeclinesOnce)
		declined := s.createOnce(bill)
		time.Sleep(72 * time.Hour)
		again := s.createOnce(bill)
		assert.Equal(s, declined.ID, again.ID)
		assert.Equal(s, govukpay.StatusFailed, again.State.Status)

		bill.Reference += "/2"
		paid, err := s.client.Payments.Wait(s.Context(), s.createOnce(bill).ID)
		require.NoError(s, err)
		assert.Equal(s, govukpay.StatusSuccess, paid.State.Status)
		s.assertCharges(2)
	})
}

func TestCreateOnceCountsASetUpPaymentOnlyIfItWasPaid(t *testing.T) {
	inShop(t, func(s shop) {
		bill := s.bill(mockserver.CardVisa)
		abandoned := webPayment()
		abandoned.SetUpAgreement = bill.AgreementID
		require.NoError(s, errOf(s.client.Payments.Create(s.Context(), abandoned)))
		time.Sleep(3 * time.Hour)

		assert.Equal(s, govukpay.ModeAgreement, s.createOnce(bill).AuthorisationMode)
		bill.Reference = "SET-UP"
		assert.Equal(s, govukpay.ModeWeb, s.createOnce(bill).AuthorisationMode)
	})
}

// openSetUp starts a set-up payment under the bill's reference.
func (s shop) openSetUp(bill govukpay.CreatePaymentRequest) string {
	setUp := webPayment()
	setUp.Reference, setUp.SetUpAgreement = bill.Reference, bill.AgreementID
	payment, err := s.client.Payments.Create(s.Context(), setUp)
	require.NoError(s, err)
	return payment.ID
}

func TestAPaidSetUpPaymentWinsOverAnAbandonedOne(t *testing.T) {
	for _, paidOne := range []int{0, 1} {
		inStripeShop(t, mockLag, func(s shop) {
			bill := s.bill(mockserver.CardVisa)
			first := s.openSetUp(bill)
			time.Sleep(time.Second)
			setUps := []string{first, s.openSetUp(bill)}
			time.Sleep(time.Minute)
			require.NoError(s, s.srv.Pay(setUps[paidOne], mockserver.CardVisa))
			for _, pause := range reruns {
				time.Sleep(pause)
				payment := s.createOnce(bill)
				assert.Equal(s, setUps[paidOne], payment.ID)
				assert.Equal(s, govukpay.StatusSuccess, payment.State.Status)
			}
			s.assertCharges(0)
		})
	}
}

func TestAStaleReadDoesNotReopenAPaidSetUpPayment(t *testing.T) {
	inStripeShop(t, mockLag, func(s shop) {
		bill := s.bill(mockserver.CardVisa)
		setUp := s.openSetUp(bill)
		time.Sleep(10 * time.Minute)
		require.NoError(s, s.srv.Pay(setUp, mockserver.CardVisa))
		time.Sleep(time.Minute)
		require.NoError(s, s.srv.AddFault(mockserver.Fault{
			Kind: mockserver.FaultStaleRead, Operation: mockserver.OpGetPayment, Lag: 5 * time.Minute,
		}))
		assert.Equal(s, govukpay.StatusSuccess, s.createOnce(bill).State.Status)
	})
}

func TestAnOpenSetUpPaymentIsNeverReturnedAsTheCharge(t *testing.T) {
	inStripeShop(t, mockLag, func(s shop) {
		bill := s.bill(mockserver.CardVisa)
		setUp := s.openSetUp(bill)
		time.Sleep(time.Minute)
		err := errOf(s.client.Payments.CreateOnce(s.Context(), bill))
		assert.ErrorContains(s, err, setUp+" has this reference and is under way: call again later")
		assert.NotErrorIs(s, err, govukpay.ErrOutcomeUnknown)
		s.assertCharges(0)

		require.NoError(s, s.srv.Pay(setUp, mockserver.CardDeclined))
		for _, pause := range reruns {
			time.Sleep(pause)
			assert.Equal(s, govukpay.ModeAgreement, s.createOnce(bill).AuthorisationMode)
		}
		s.assertCharges(1)
	})
}

func TestAnOpenSetUpPaymentHoldsBackTheRetryOfADeclinedBill(t *testing.T) {
	inStripeShop(t, mockLag, func(s shop) {
		bill := s.bill(mockserver.CardDeclinesOnce)
		s.createOnce(bill)
		time.Sleep(time.Minute)
		s.openSetUp(bill)
		time.Sleep(time.Minute)
		assert.ErrorContains(s, errOf(s.client.Payments.CreateOnce(s.Context(), bill)), "under way")
	})
}

func TestASetUpPaymentInErrorStaysTheCharge(t *testing.T) {
	inStripeShop(t, mockLag, func(s shop) {
		bill := s.bill(mockserver.CardVisa)
		setUp := s.openSetUp(bill)
		require.NoError(s, s.srv.Pay(setUp, mockserver.CardProviderError))
		time.Sleep(time.Hour)
		assert.Equal(s, govukpay.StatusError, s.createOnce(bill).State.Status)
		s.assertCharges(0)
	})
}

// This is the limit that CreateOnce documents: no key covers a set-up payment.
func TestASetUpPaymentCountsOnlyOnceSearchesShowIt(t *testing.T) {
	const lag = 2 * time.Minute
	for pause, charges := range map[time.Duration]int{0: 1, lag + time.Second: 0} {
		inStripeShop(t, lag, func(s shop) {
			bill := s.bill(mockserver.CardVisa)
			require.NoError(s, s.srv.Pay(s.openSetUp(bill), mockserver.CardVisa))
			time.Sleep(pause)
			s.createOnce(bill)
			s.assertCharges(charges)
		})
	}
}

func TestCreateOnceNeedsNoLock(t *testing.T) {
	inShop(t, func(s shop) {
		bill := s.bill(mockserver.CardVisa)
		var wg sync.WaitGroup
		for range 4 {
			wg.Go(func() { assert.NoError(s, errOf(s.srv.Client().Payments.CreateOnce(s.Context(), bill))) })
		}
		wg.Wait()
		s.assertCharges(1)
	})
}

func TestCreateOnceSendsNothingWhenItCannotSearch(t *testing.T) {
	inShop(t, func(s shop) {
		bill := s.bill(mockserver.CardVisa)
		require.NoError(s, s.srv.AddFault(mockserver.Fault{Kind: mockserver.FaultError, Operation: mockserver.OpSearchPayments}))
		assert.ErrorIs(s, errOf(s.client.Payments.CreateOnce(s.Context(), bill)), govukpay.ErrUnavailable)
		s.assertCharges(0)
	})
}

func TestCreateOnceRefusesWhatItCannotGuard(t *testing.T) {
	keyed, orphan := recurringPayment(), recurringPayment()
	keyed.IdempotencyKey, orphan.AgreementID = "mine", ""
	s := answering(lost)
	client := s.client(t, govukpay.WithoutValidation())
	for field, request := range map[string]govukpay.CreatePaymentRequest{
		"authorisation_mode": webPayment(), "Idempotency-Key": keyed, "agreement_id": orphan,
	} {
		assert.Contains(t, badFields(t, errOf(client.Payments.CreateOnce(t.Context(), request))), field)
	}
	assert.Empty(t, s.requests)
}
