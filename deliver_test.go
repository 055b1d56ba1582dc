package govukpay_test

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
)

func TestDeliverTriesHourlyFor72Hours(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		start := time.Now()
		s := answering(lost, broken, tooMany, noConnect, answer(403, `{"code":"P0930"}`))
		var reports []govukpay.DeliveryAttempt
		_, err := s.client(t).Notifications.Deliver(t.Context(), telephonePayment(), func(a govukpay.DeliveryAttempt) { reports = append(reports, a) })

		var failure *govukpay.DeliveryError
		require.ErrorAs(t, err, &failure)
		assert.Equal(t, 73, failure.Attempts)
		assert.ErrorIs(t, err, govukpay.CodeFeatureNotEnabled)
		assert.ErrorIs(t, err, govukpay.ErrOutcomeUnknown, "the first attempt may have been stored")
		require.Len(t, s.requests, 73)
		require.Len(t, reports, 73)
		for i, r := range s.requests {
			assert.Equal(t, time.Duration(i)*time.Hour, r.at.Sub(start))
			assert.Equal(t, i+1, reports[i].Number)
			assert.Error(t, reports[i].Err)
		}
		assert.Equal(t, time.Hour, reports[0].Next.Sub(start))
		assert.Zero(t, reports[72].Next)
	})
}

func TestDeliverStopsAtSuccess(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var last govukpay.DeliveryAttempt
		s := answering(broken, answer(200, `{"payment_id":"p1"}`))
		n, err := s.client(t).Notifications.Deliver(t.Context(), telephonePayment(), func(a govukpay.DeliveryAttempt) { last = a })
		require.NoError(t, err)
		assert.Equal(t, "p1", n.PaymentID)
		assert.Equal(t, govukpay.DeliveryAttempt{Number: 2}, last)
	})
}

func TestDeliverObeysItsContext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), 90*time.Minute)
		defer cancel()
		start, s := time.Now(), answering(tooMany)
		_, err := s.client(t).Notifications.Deliver(ctx, telephonePayment(), nil)
		assert.ErrorIs(t, err, context.DeadlineExceeded)
		assert.ErrorIs(t, err, govukpay.ErrRateLimited)
		assert.NotErrorIs(t, err, govukpay.ErrOutcomeUnknown)
		assert.Equal(t, 90*time.Minute, time.Since(start))
		assert.Len(t, s.requests, 2)
	})
}

func TestDeliverSendsNothingAfterTheWindowEvenIfWokenLate(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := answering(broken)
		_, err := s.client(t).Notifications.Deliver(t.Context(), telephonePayment(), func(govukpay.DeliveryAttempt) { time.Sleep(73 * time.Hour) })
		assert.ErrorContains(t, err, "out of time after attempt 1")
		assert.Len(t, s.requests, 1)
	})
}

func TestDeliverReturnsAnInvalidRequestAtOnce(t *testing.T) {
	s, request := answering(broken), telephonePayment()
	request.ProviderID = ""
	assert.Equal(t, []string{"provider_id"}, badFields(t, errOf(s.client(t).Notifications.Deliver(t.Context(), request, nil))))
	assert.Empty(t, s.requests)
}
