package govukpay_test

import (
	"context"
	"net/http"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

// findingNothing is a client whose searches are empty, and whose other requests go to s.
func findingNothing(t *testing.T, s *script) *govukpay.Client {
	t.Helper()
	return answering(func(req *http.Request) (*http.Response, error) {
		if req.Method == http.MethodGet {
			return answer(200, `{"total":0,"results":[]}`)(req)
		}
		return s.respond(req)
	}).client(t)
}

func TestDeliverTriesHourlyFor72Hours(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		start := time.Now()
		s := answering(lost, broken, tooMany, noConnect, answer(403, `{"code":"P0930"}`))
		var reports []govukpay.DeliveryAttempt
		_, err := findingNothing(t, s).Notifications.Deliver(t.Context(), telephonePayment(), func(a govukpay.DeliveryAttempt) {
			reports = append(reports, a)
		})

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
		n, err := findingNothing(t, s).Notifications.Deliver(t.Context(), telephonePayment(), func(a govukpay.DeliveryAttempt) {
			last = a
		})
		require.NoError(t, err)
		assert.Equal(t, "p1", n.PaymentID)
		assert.Equal(t, govukpay.DeliveryAttempt{Number: 2}, last)
	})
}

func TestDeliverFindsALostAttemptThatWasArchivedDuringAnOutage(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		srv := archivingMock(t, mockserver.WithoutListener())
		require.NoError(t, srv.AddFault(mockserver.Fault{Kind: mockserver.FaultErrorAfter, Times: 1}))
		require.NoError(t, srv.AddFault(mockserver.Fault{Kind: mockserver.FaultBadGateway}))
		time.AfterFunc(60*time.Hour, srv.ClearFaults)

		n, err := srv.Client().Notifications.Deliver(t.Context(), telephonePayment(), nil)
		require.NoError(t, err)
		page, err := srv.Client().Payments.Search(t.Context(), govukpay.PaymentFilter{})
		require.NoError(t, err)
		require.Len(t, page.Results, 1)
		assert.Equal(t, page.Results[0].ID, n.PaymentID)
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
		_, err := s.client(t).Notifications.Deliver(t.Context(), telephonePayment(), func(govukpay.DeliveryAttempt) {
			time.Sleep(73 * time.Hour)
		})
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
