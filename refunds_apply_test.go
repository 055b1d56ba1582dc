package govukpay_test

import (
	"context"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

// applyBriefly stands for a process that dies just after it has sent the refund.
func (s shop) applyBriefly(plan govukpay.RefundPlan) {
	s.Helper()
	ctx, cancel := context.WithTimeout(s.Context(), time.Second)
	defer cancel()
	require.ErrorIs(s, errOf(s.client.Refunds.Apply(ctx, plan)), govukpay.ErrOutcomeUnknown)
}

func (s shop) assertNeedsReview(plan govukpay.RefundPlan) {
	s.Helper()
	err := errOf(s.client.Refunds.Apply(s.Context(), plan))
	assert.ErrorIs(s, err, govukpay.ErrNeedsReview)
	assert.ErrorIs(s, err, govukpay.ErrOutcomeUnknown)
}

func TestEveryRerunReturnsTheSameRefund(t *testing.T) {
	for _, kind := range []mockserver.FaultKind{
		mockserver.FaultDropBefore, mockserver.FaultDropAfter,
		mockserver.FaultBadGateway, mockserver.FaultCutOffBody, mockserver.FaultRepeat,
	} {
		for _, amount := range []govukpay.Pence{2000, 5000} {
			inShop(t, func(s shop) {
				plan := s.plan(amount)
				byValue := plan
				s.failOnce(kind, mockserver.OpCreateRefund)
				first := s.apply(plan)
				assert.Equal(s, first.ID, s.apply(byValue).ID, kind)
				assert.Equal(s, first.ID, s.apply(s.reloaded(plan)).ID, kind)
				time.Sleep(72 * time.Hour)
				assert.Equal(s, first.ID, s.apply(s.reloaded(plan)).ID, kind)
				s.assertRefunds(1)
			})
		}
	}
}

func TestOnlyAPlanThatMayHaveBeenSentWaitsOutTheLag(t *testing.T) {
	inShop(t, func(s shop) {
		start := time.Now()
		assert.WithinDuration(s, start, s.apply(s.plan(3000)).CreatedDate, time.Second)

		loaded := s.reloaded(s.plan(1000))
		start = time.Now()
		assert.WithinRange(s, s.apply(loaded).CreatedDate, start.Add(ledgerLag), start.Add(ledgerLag+10*time.Second))
	})
}

func TestOriginalPlanFindsTheRefundOfItsSavedCopy(t *testing.T) {
	inShop(t, func(s shop) {
		plan := s.plan(2000)
		assert.Equal(s, s.apply(s.reloaded(plan)).ID, s.apply(plan).ID)
		s.assertRefunds(1)
	})
}

func TestGoroutinesApplyOnePlanOnce(t *testing.T) {
	for _, reload := range []bool{false, true} {
		inShop(t, func(s shop) {
			require.NoError(s, s.srv.AddFault(mockserver.Fault{
				Kind: mockserver.FaultRace, Operation: mockserver.OpCreateRefund, Latency: time.Second,
			}))
			plan, clients := s.plan(1000), []*govukpay.Client{s.client, s.client, s.srv.Client()}
			if reload { // then only the client's lock keeps them apart
				plan, clients = s.reloaded(plan), clients[:2]
			}
			var wg sync.WaitGroup
			for _, client := range clients {
				wg.Go(func() { assert.NoError(s, errOf(client.Refunds.Apply(s.Context(), plan))) })
			}
			wg.Wait()
			s.assertRefunds(1)
		})
	}
}

func TestApplyWaitsOutTheLagAgainAfterALostAnswer(t *testing.T) {
	inStripeShop(t, mockLag, func(s shop) {
		plan := s.reloaded(s.plan(2000))
		s.failOnce(mockserver.FaultDropAfter, mockserver.OpCreateRefund)
		s.apply(plan)
		s.assertSent(1)
	})
}

func TestAPlanInDoubtIsNotSentWhileTheListIsNotFound(t *testing.T) {
	inShop(t, func(s shop) {
		plan := s.reloaded(s.plan(2000))
		require.NoError(s, s.srv.AddFault(mockserver.Fault{
			Kind: mockserver.FaultStaleRead, Operation: mockserver.OpListRefunds, Lag: 24 * time.Hour,
		}))
		err := errOf(s.client.Refunds.Apply(s.Context(), plan))
		assert.ErrorIs(s, err, govukpay.CodeListRefundsPaymentNotFound)
		assert.ErrorIs(s, err, govukpay.ErrOutcomeUnknown)
		s.assertSent(0)
	})
}

func TestEarlierRefundThatFailsDoesNotMisleadApply(t *testing.T) {
	for _, kind := range []mockserver.FaultKind{mockserver.FaultDropBefore, mockserver.FaultDropAfter} {
		inShop(t, func(s shop) {
			earlier := s.refund(2000)
			plan := s.plan(2000)
			s.failOnce(kind, mockserver.OpCreateRefund)
			s.applyBriefly(plan)
			require.NoError(s, s.srv.FailRefund(earlier.ID)) // which restores the guard

			assert.NotEqual(s, earlier.ID, s.apply(s.reloaded(plan)).ID)
			s.assertRefunds(2)
		}, mockserver.WithRefundDelay(time.Hour))
	}
}

func TestOwnRefundInErrorNeedsAPerson(t *testing.T) {
	inShop(t, func(s shop) {
		plan := s.plan(2000)
		require.NoError(s, s.srv.FailRefund(s.apply(plan).ID))
		s.assertNeedsReview(plan)
		s.assertNeedsReview(s.reloaded(plan))
		s.assertRefunds(1)
	}, mockserver.WithRefundDelay(time.Hour))
}

func TestFailedTransferIsNeverRepeated(t *testing.T) {
	inStripeShop(t, 10*time.Minute, func(s shop) {
		plan := s.plan(5000)
		s.failOnce(mockserver.FaultTransferFailure, "")
		s.assertNeedsReview(plan)
		s.assertNeedsReview(plan)
		time.Sleep(time.Hour)
		s.assertNeedsReview(s.reloaded(plan))
		s.assertSent(1)
		s.assertOnCard(5000)
	})
}

func TestApplyNeverSendsAgainAfterP0698(t *testing.T) {
	for _, kind := range []mockserver.FaultKind{mockserver.FaultError, mockserver.FaultErrorAfter} {
		inStripeShop(t, mockLag, func(s shop) {
			plan := s.plan(2000)
			s.failOnce(kind, mockserver.OpCreateRefund)
			s.assertNeedsReview(plan)
			time.Sleep(time.Hour)
			s.assertNeedsReview(plan)
			s.assertSent(1)
		})
	}
}

func TestNextPlanSeesTheLastRefundThoughEveryReadLags(t *testing.T) {
	inShop(t, func(s shop) {
		require.NoError(s, s.srv.AddFault(mockserver.Fault{Kind: mockserver.FaultStaleRead, Lag: mockLag}))
		first := s.apply(s.plan(2000))
		assert.NotEqual(s, first.ID, s.apply(s.plan(2000)).ID)
		s.assertOnCard(4000)
	})
}

func TestLedgerFurtherBehindThanExpectedCausesNoSecondRefund(t *testing.T) {
	for _, fails := range []bool{false, true} {
		inShop(t, func(s shop) {
			plan := s.plan(3000)
			if refund := s.apply(plan); fails {
				require.NoError(s, s.srv.FailRefund(refund.ID))
			}
			assert.ErrorIs(s, errOf(s.client.Refunds.Apply(s.Context(), s.reloaded(plan))), govukpay.ErrOutcomeUnknown)
			s.assertRefunds(1)
		}, mockserver.WithRefundDelay(time.Hour), mockserver.WithSearchLag(30*time.Minute))
	}
}

func TestSomeoneElsesRefund(t *testing.T) {
	t.Run("of another amount is passed over", func(t *testing.T) {
		inShop(t, func(s shop) {
			plan := s.plan(2000)
			s.refund(700)
			assert.EqualValues(s, 2000, s.apply(plan).Amount)
			s.assertRefunds(2)
		})
	})
	t.Run("can leave too little", func(t *testing.T) {
		inShop(t, func(s shop) {
			plan := s.plan(2000)
			s.refund(4000)
			err := errOf(s.client.Refunds.Apply(s.Context(), s.reloaded(plan)))
			assert.ErrorIs(s, err, govukpay.ErrRefundExhausted)
			assert.NotErrorIs(s, err, govukpay.ErrOutcomeUnknown)
		})
	})
	t.Run("of the same amount needs a person", func(t *testing.T) {
		inShop(t, func(s shop) {
			first, second := s.plan(2000), s.plan(2000)
			s.apply(first)
			s.assertNeedsReview(second)
			time.Sleep(time.Hour)
			s.assertNeedsReview(second)
			s.assertRefunds(1)
		})
	})
	t.Run("of the same amount is passed over if it came later", func(t *testing.T) {
		inShop(t, func(s shop) {
			first := s.plan(2000)
			one := s.apply(first)
			second := s.plan(2000)
			two := s.apply(second)
			time.Sleep(time.Hour)
			assert.Equal(s, one.ID, s.apply(s.reloaded(first)).ID)
			assert.Equal(s, two.ID, s.apply(s.reloaded(second)).ID)
			s.assertRefunds(2)
		})
	})
}

func TestPlanOutlastsAPaymentThatIsNotCapturedYet(t *testing.T) {
	inShop(t, func(s shop) {
		s.id = s.seed(mockserver.SeedPayment{Status: govukpay.StatusCapturable, DelayedCapture: true})
		plan := s.plan(300)
		err := errOf(s.client.Refunds.Apply(s.Context(), plan))
		assert.ErrorIs(s, err, govukpay.ErrRefundTooEarly)
		assert.NotErrorIs(s, err, govukpay.ErrOutcomeUnknown)

		require.NoError(s, s.client.Payments.Capture(s.Context(), s.id))
		s.apply(plan) // which waits for the provider
		s.assertRefunds(1)
	}, mockserver.WithCaptureDelay(time.Minute))
}

func TestApplyWaitsForARecurringPaymentsCapture(t *testing.T) {
	inShop(t, func(s shop) {
		s.id = s.createOnce(s.bill(mockserver.CardVisa)).ID
		payment, err := s.client.Payments.Wait(s.Context(), s.id)
		require.NoError(s, err)
		require.Equal(s, govukpay.RefundAvailabilityUnavailable, payment.RefundSummary.Status)

		s.apply(s.plan(300))
		s.assertOnCard(300)
	}, mockserver.WithCaptureDelay(time.Minute))
}

func TestDisputeBlocksAPlan(t *testing.T) {
	inShop(t, func(s shop) {
		plan := s.plan(2000)
		require.NoError(s, errOf(s.srv.OpenDispute(s.id, "")))
		assert.ErrorIs(s, errOf(s.client.Refunds.Apply(s.Context(), plan)), govukpay.ErrRefundBlocked)
		s.assertRefunds(0)
	})
}

func TestApplyIgnoresTheServicesClock(t *testing.T) {
	inShop(t, func(s shop) {
		s.srv.Advance(9 * time.Hour)
		earlier := s.refund(2000)
		plan := s.plan(2000)
		s.failOnce(mockserver.FaultDropAfter, mockserver.OpCreateRefund)
		s.applyBriefly(plan)
		assert.NotEqual(s, earlier.ID, s.apply(s.reloaded(plan)).ID)
		s.assertRefunds(2)
	})
}

func TestNextPlanDoesNotTakeTheRefundThatLeftTooLittle(t *testing.T) {
	for _, amount := range []govukpay.Pence{3000, 5000} {
		inShop(t, func(s shop) {
			require.NoError(s, s.srv.AddFault(mockserver.Fault{Kind: mockserver.FaultStaleRead, Lag: mockLag}))
			s.apply(s.plan(amount))
			plan, err := s.client.Refunds.Plan(s.Context(), s.id, amount)
			if err == nil {
				_, err = s.client.Refunds.Apply(s.Context(), plan)
			}
			assert.ErrorIs(s, err, govukpay.ErrRefundExhausted)
		})
	}
}

func TestRerunDoesNotDoubtARefundThatTheLedgerHasYetToSee(t *testing.T) {
	inShop(t, func(s shop) {
		plan := s.plan(2000)
		first := s.apply(plan)
		require.NoError(s, s.srv.AddFault(mockserver.Fault{
			Kind: mockserver.FaultStaleRead, Operation: mockserver.OpGetRefund, Lag: time.Hour,
		}))
		assert.Equal(s, first, s.apply(plan))
		assert.Equal(s, first.ID, s.apply(s.reloaded(plan)).ID)
	}, mockserver.WithRefundDelay(time.Hour))
}

func TestAFailedTransferThatTheServiceRepeatsNeedsAPerson(t *testing.T) {
	inShop(t, func(s shop) {
		plan := s.plan(2000)
		s.failOnce(mockserver.FaultTransferFailure, "")
		s.failOnce(mockserver.FaultRepeat, mockserver.OpCreateRefund)
		s.assertNeedsReview(plan)
		s.assertNeedsReview(s.reloaded(plan))
		assert.Len(s, s.srv.Account().Refunds(), 2, "one request made both")
	})
}

func TestASavedPlanIsSentOnAPaymentThatWentFromErrorToSuccess(t *testing.T) {
	inStripeShop(t, mockLag, func(s shop) {
		payment, err := s.client.Payments.Create(s.Context(), webPayment())
		require.NoError(s, err)
		s.id = payment.ID
		require.NoError(s, s.srv.Pay(s.id, mockserver.CardVisa))
		require.NoError(s, s.srv.FailCapture(s.id))
		require.NoError(s, s.srv.ConfirmCapture(s.id))

		s.apply(s.reloaded(s.plan(200)))
		time.Sleep(72 * time.Hour) // and once it is archived
		s.apply(s.reloaded(s.plan(100)))
		time.Sleep(time.Minute)
		s.assertOnCard(300)
	})
}

func TestAReversedRefundSendsPlansToAPerson(t *testing.T) {
	inStripeShop(t, mockLag, func(s shop) {
		reversed := s.refund(2000)
		time.Sleep(time.Hour)
		saved := s.reloaded(s.plan(1000))
		require.NoError(s, s.srv.FailRefund(reversed.ID))
		time.Sleep(time.Hour)

		err := errOf(s.client.Refunds.Plan(s.Context(), s.id, 1000))
		assert.ErrorIs(s, err, govukpay.ErrNeedsReview)
		assert.NotErrorIs(s, err, govukpay.ErrUnavailable)
		s.assertNeedsReview(saved)
		s.assertSent(1)
	})
}
