package journal_test

import (
	"context"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

const fee govukpay.Pence = 4500

// payAfterAnError gives the order a payment in error, and then one that pays it.
func (r *rig) payAfterAnError() (first, second string) {
	r.Helper()
	first = r.pay(request).Payment.ID
	require.NoError(r, r.srv.Pay(first, mockserver.CardProviderError))
	second = r.complete(r.pay(request).Payment.ID)
	require.Equal(r, []string{"17 paid"}, r.sweep(0))
	return first, second
}

// payTwice has the first payment take the money after all. The journal has yet to notice.
func (r *rig) payTwice() (first, second string) {
	r.Helper()
	first, second = r.payAfterAnError()
	require.NoError(r, r.srv.ConfirmCapture(first))
	return first, second
}

// refundSpare is the recipe that the first release published.
func (r *rig) refundSpare(order journal.Order) error {
	refund, err := r.Refund(r.Context(), order.Spare.ID, "paid-twice", order.Spare.Total())
	if err != nil || refund.State == journal.RefundRefused {
		return err
	}
	_, err = r.ResolveOrder(r.Context(), order.Key, order.Spare.ID)
	return err
}

func TestAnOrderIsPaidOnceAnyoneHasRefundedEitherPayment(t *testing.T) {
	for name, refund := range map[string]func(r *rig, id string){
		"staff":       func(r *rig, id string) { r.staffRefund(id, fee) },
		"the journal": func(r *rig, id string) { r.refund(id, "by hand", fee) },
	} {
		for _, later := range []bool{false, true} {
			for _, noticed := range []bool{false, true} {
				r := newRig(t)
				refunded, left := r.payTwice()
				if later {
					refunded, left = left, refunded
				}
				if noticed {
					require.Equal(t, journal.ReasonPaidTwice, r.order().Code)
				}
				refund(r, refunded)

				order := r.order()
				assert.Equal(t, journal.OrderPaid, order.State, name)
				assert.Equal(t, []string{left}, order.PaidBy, name)
				assert.Equal(t, left, order.Payment.ID, name)
				assert.Nil(t, order.Spare, name)
				assert.Contains(t, r.record("order/17").Data, `"format":2`, "the first release would offer a spare")

				r.refund(left, "appeal", fee)
				assert.Equal(t, journal.OrderPaid, r.order().State, "a paid order stays paid when it is refunded")
			}
		}
	}
}

func TestStaffWhoRefundTheOtherPaymentTooBringTheReviewBack(t *testing.T) {
	for wait, want := range map[time.Duration]journal.OrderState{5 * time.Minute: journal.OrderReview, 8 * day: journal.OrderPaid} {
		r := newRig(t)
		spare, kept := r.payTwice()
		r.refund(spare, "paid-twice", fee)
		require.Equal(t, journal.OrderPaid, r.order().State)
		r.srv.Advance(wait)
		r.staffRefund(kept, fee)
		for range 2 {
			assert.Equal(t, want, r.order().State, wait)
			assert.Nil(t, r.order().Spare, wait)
		}
	}
}

func TestTheReleasedRecipeStillClearsAReview(t *testing.T) {
	for _, sweepBetween := range []bool{false, true} {
		r := newRig(t)
		first, _ := r.payTwice()
		order := r.order()
		assert.Equal(t, order.PaidBy, order.Resolvable)
		assert.Contains(t, r.record("order/17").Data, `"format":1`)
		if sweepBetween {
			r.refund(first, "paid-twice", fee)
			r.sweep(time.Hour)
		}
		require.NoError(t, r.refundSpare(order))
		assert.Equal(t, journal.OrderPaid, r.order().State)
		assert.Equal(t, fee, r.kept())
	}
}

func TestASpareIsNotRefundedIfStaffHaveSinceRefundedTheOtherPayment(t *testing.T) {
	t.Run("before the recipe runs", func(t *testing.T) {
		r := newRig(t)
		first, second := r.payTwice()
		order := r.order()
		r.staffRefund(second, fee)

		require.ErrorIs(t, r.refundSpare(order), govukpay.ErrInvalid)
		assert.Equal(t, journal.ReasonOrderLeftShort, r.stored(first, "paid-twice").Code)
		r.sweep(day)
		assert.Equal(t, fee, r.kept())
		assert.Equal(t, []string{first}, r.order().PaidBy)
	})
	t.Run("while its refund waits", func(t *testing.T) {
		r := newRig(t)
		first, second := r.payTwice()
		order := r.order()
		_, err := r.withKey("api_test_revoked").Refund(t.Context(), order.Spare.ID, "paid-twice", fee)
		require.ErrorIs(t, err, govukpay.ErrUnauthorised)
		r.staffRefund(second, fee)

		assert.Contains(t, r.sweep(time.Minute), "paid-twice review")
		assert.Equal(t, fee, r.kept())
		r.resolve(r.stored(first, "paid-twice"), journal.NotMade) // the whole order is to be refunded after all
		r.sweep(0)
		assert.Zero(t, r.kept())
	})
	t.Run("or while the other cannot be read", func(t *testing.T) {
		r := newRig(t)
		_, second := r.payTwice()
		order := r.order()
		require.NoError(t, r.srv.AddFault(mockserver.Fault{Kind: mockserver.FaultError, PaymentID: second}))
		require.Error(t, r.refundSpare(order))
		assert.Equal(t, 2*fee, r.kept())
	})
	t.Run("but part of it can be", func(t *testing.T) {
		r := newRig(t)
		first, second := r.payTwice()
		r.order()
		r.staffRefund(second, fee)
		assert.Equal(t, journal.RefundDone, r.refund(first, "one bin", ten).State)
	})
}

func TestNoSpareIsOfferedThatCouldLeaveTheOrderShort(t *testing.T) {
	for name, stage := range map[string]func(r *rig){
		"staff have refunded part of the other": func(r *rig) {
			_, second := r.payTwice()
			r.staffRefund(second, ten)
		},
		"a lagging read hides that": func(r *rig) {
			_, second := r.payTwice()
			r.srv.Advance(time.Hour)
			r.staffRefund(second, ten)
			r.order()
			require.NoError(r, r.srv.AddFault(mockserver.Fault{Kind: mockserver.FaultStaleRead, Lag: time.Minute}))
		},
		"a refund of the other is waiting": func(r *rig) {
			_, second := r.payTwice()
			_, _ = r.withKey("api_test_revoked").Refund(r.Context(), second, "by hand", fee)
		},
		"the other is disputed": func(r *rig) {
			_, second := r.payTwice()
			_, err := r.srv.OpenDispute(second, "")
			require.NoError(r, err)
		},
		"both have been refunded": func(r *rig) {
			first, second := r.payTwice()
			r.staffRefund(first, fee)
			r.staffRefund(second, fee)
		},
		"the order was refunded before the late capture": func(r *rig) {
			first, second := r.payAfterAnError()
			r.staffRefund(second, fee)
			r.order()
			require.NoError(r, r.srv.ConfirmCapture(first))
		},
		"the other is for an older, lower fee": func(r *rig) {
			r.adopt(r.complete(r.outside(request)))
			r.adopt(r.complete(r.outside(dearer())))
		},
		"the service has refunded as much of the other as the spare is worth": func(r *rig) {
			kept := r.adopt(r.complete(r.outside(dearer()))).Payment.ID
			r.adopt(r.complete(r.outside(request)))
			r.refund(kept, "by hand", fee)
		},
		"neither has been captured": func(r *rig) {
			require.NoError(r, r.srv.Account().Update(func(c *mockserver.AccountConfig) { c.AwaitProvider = true }))
			r.adopt(r.complete(r.outside(request)))
			r.adopt(r.complete(r.outside(request)))
		},
		"one that was captured has failed": func(r *rig) {
			_, second := r.payTwice()
			require.NotNil(r, r.order().Spare)
			r.onAnswer = func(resp *http.Response) {
				r.edit = nil
				if strings.HasSuffix(resp.Request.URL.Path, second) {
					r.rewrite(`"status":"success"`, `"status":"error"`)
				}
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			stage(r)
			order := r.order()
			assert.Equal(t, journal.OrderReview, order.State)
			assert.Nil(t, order.Spare)
			assert.NotEmpty(t, order.Resolvable)
			assert.Contains(t, r.record("order/17").Data, `"format":2`)
		})
	}
}

func TestARefundForOneItemDoesNotWithholdTheSpare(t *testing.T) {
	r := newRig(t)
	first, second := r.payAfterAnError()
	r.refund(second, "one bin", ten)
	require.NoError(t, r.srv.ConfirmCapture(first))
	require.NoError(t, r.refundSpare(r.order()))
	assert.Equal(t, fee-ten, r.kept())
}

func TestAnOrderThatWasRefundedBeforeALateCaptureClearsWhenThatIsGivenBackToo(t *testing.T) {
	r := newRig(t)
	first, second := r.payAfterAnError()
	r.staffRefund(second, fee)
	r.order()
	require.NoError(t, r.srv.ConfirmCapture(first))
	r.staffRefund(first, fee)
	assert.Equal(t, []string{second}, r.order().PaidBy)
}

func TestAnOrderGoesBackToReviewIfTheExtraPaymentsRefundFails(t *testing.T) {
	r := newRig(t, mockserver.WithRefundDelay(time.Hour))
	_, second := r.payTwice()
	refund := r.staffRefund(second, fee)
	require.Equal(t, journal.OrderPaid, r.order().State)
	require.NoError(t, r.srv.FailRefund(refund.ID))
	assert.Equal(t, []string{"17 review"}, r.sweep(time.Minute))
	assert.Equal(t, second, r.order().Spare.ID)
}

func TestAReviewIsNotReportedWithoutItsSpareOverAStaleRead(t *testing.T) {
	r := newRig(t)
	first, _ := r.payAfterAnError()
	r.srv.Advance(time.Hour)
	require.NoError(t, r.srv.ConfirmCapture(first))
	r.order()
	stale := mockserver.Fault{Kind: mockserver.FaultStaleRead, PaymentID: first, Lag: time.Minute, Times: 1}
	require.NoError(t, r.srv.AddFault(stale))

	var spares []*govukpay.Payment
	collect := func(_ context.Context, change journal.Change) error {
		spares = append(spares, change.Order.Spare)
		return nil
	}
	require.ErrorContains(t, r.Sweep(t.Context(), collect), "out of date")
	require.NoError(t, r.Sweep(t.Context(), collect))
	require.Len(t, spares, 1)
	assert.Equal(t, first, spares[0].ID)
}

func TestAReviewIsReportedAgainWhenItGainsASpare(t *testing.T) {
	r := newRig(t, mockserver.WithCaptureDelay(time.Hour))
	r.adopt(r.complete(r.outside(request)))
	r.adopt(r.complete(r.outside(request)))
	assert.Equal(t, []string{"17 review"}, r.sweep(0))
	assert.Equal(t, []string{"17 review"}, r.sweep(2*time.Hour))
	assert.NotNil(t, r.order().Spare)
	assert.Empty(t, r.sweep(day))
}

func TestASpareThatWasCapturedAfterArchivingIsSaidToBeBeyondRefund(t *testing.T) {
	r := newRig(t, account(govukpay.ProviderWorldpay))
	first, _ := r.payAfterAnError()
	r.srv.Advance(3 * day)
	require.NoError(t, r.srv.ConfirmCapture(first))
	assert.Contains(t, r.order().Reason, "only your provider can refund it")

	refund := r.refund(first, "paid-twice", fee)
	assert.Equal(t, journal.RefundRefused, refund.State)
	assert.Equal(t, journal.ReasonCapturedLate, refund.Code)
}

func TestALaggingReadDoesNotReleaseTheRefundOfASpareThatIsNeeded(t *testing.T) {
	for name, lose := range map[string]func(r *rig, id string){
		"refunded by staff": func(r *rig, id string) { r.staffRefund(id, fee) },
		"disputed": func(r *rig, id string) {
			_, err := r.srv.OpenDispute(id, "")
			require.NoError(r, err)
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			first, second := r.payTwice()
			r.order()
			r.srv.Advance(time.Hour)
			lose(r, second)
			review := r.refund(first, "paid-twice", fee)
			require.Equal(t, journal.ReasonOrderLeftShort, review.Code)

			require.NoError(t, r.srv.AddFault(mockserver.Fault{Kind: mockserver.FaultStaleRead, PaymentID: second}))
			assert.Equal(t, review, r.refund(first, "paid-twice", fee))
			assert.Zero(t, r.refunded(first))
		})
	}
}

func TestASpareIsNotRefundedOnceAPersonHasSetAsideTheOtherPayment(t *testing.T) {
	r := newRig(t)
	first, second := r.payTwice()
	_, err := r.withKey("api_test_revoked").Refund(t.Context(), r.order().Spare.ID, "paid-twice", fee)
	require.ErrorIs(t, err, govukpay.ErrUnauthorised)

	order, err := r.ResolveOrder(t.Context(), "17", second) // it was given back by bank transfer
	require.NoError(t, err)
	require.Equal(t, []string{first}, order.PaidBy)
	assert.Contains(t, r.record("refunds/"+first).Data, `"format":2`, "the first release would send it")
	assert.Contains(t, r.sweep(time.Minute), "paid-twice review")
	assert.Zero(t, r.refunded(first))
}

func TestASpareThatWasNeededCanBeTheSpareOfAThirdPayment(t *testing.T) {
	r := newRig(t)
	first, second := r.payTwice()
	r.order()
	r.adopt(r.complete(r.outside(request)))
	_, err := r.ResolveOrder(t.Context(), "17", second)
	require.NoError(t, err)
	require.Equal(t, first, r.order().Spare.ID)
	assert.Equal(t, journal.RefundDone, r.refund(first, "paid-twice", fee).State)
}

func TestTheFirstReleaseCannotSaveAwayWhatHoldsBackASparesRefund(t *testing.T) {
	r := newRig(t)
	first, second := r.payTwice()
	r.order()
	r.refund(second, "by hand", fee)
	require.Equal(t, journal.ReasonOrderLeftShort, r.refund(first, "paid-twice", fee).Code)
	assert.Contains(t, r.record("refunds/"+first).Data, `"format":2`,
		"without spare_of, the review's cause would seem to have gone")
}

func TestWhatAnOrderHasSeenOfItsOtherPaymentOutranksALaggingRead(t *testing.T) {
	for _, amount := range []govukpay.Pence{fee, ten} {
		r := newRig(t)
		first, second := r.payTwice()
		r.order()
		r.srv.Advance(time.Hour)
		r.staffRefund(second, amount)
		r.order()
		require.NoError(t, r.srv.AddFault(mockserver.Fault{Kind: mockserver.FaultStaleRead, PaymentID: second}))
		assert.Equal(t, journal.ReasonOrderLeftShort, r.refund(first, "paid-twice", fee).Code, amount)
	}
}

func TestADamagedRecordOfRefundsIsNamedAndDoesNotHideAPaidOrder(t *testing.T) {
	r := newRig(t)
	first, second := r.payTwice()
	_, err := r.store.Save(t.Context(), journal.Record{Account: "default", Key: "refunds/" + second, Version: 1, Data: "?"})
	require.NoError(t, err)
	_, err = r.Order(t.Context(), "17")
	require.ErrorIs(t, err, journal.ErrUnreadable)
	assert.ErrorContains(t, err, "refunds/"+second)

	r.staffRefund(first, fee)
	assert.Equal(t, journal.OrderPaid, r.order().State)
}

func TestARefundIsNotTakenToBeAloneWhileTheOtherPaymentCannotBeRead(t *testing.T) {
	r := newRig(t)
	first, second := r.payTwice()
	r.staffRefund(second, fee)
	require.NoError(t, r.srv.AddFault(mockserver.Fault{Kind: mockserver.FaultError, PaymentID: first}))
	r.order()
	r.srv.ClearFaults()
	assert.Equal(t, []string{first}, r.order().PaidBy)
}

func TestTheRestOfAPartlyRefundedSpareIsGuardedToo(t *testing.T) {
	r := newRig(t)
	first, second := r.payTwice()
	r.staffRefund(first, ten)
	require.Equal(t, first, r.order().Spare.ID)
	r.staffRefund(second, fee)
	assert.Equal(t, journal.ReasonOrderLeftShort, r.refund(first, "paid-twice", fee-ten).Code)
}
