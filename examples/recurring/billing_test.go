package main

import (
	"fmt"
	"net/http"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

func seedBills(tb testing.TB, srv *mockserver.Server, n int) []bill {
	tb.Helper()
	ids, err := srv.SeedAgreements(make([]mockserver.SeedAgreement, n)...)
	require.NoError(tb, err)
	bills := make([]bill, n)
	for i, id := range ids {
		bills[i] = bill{agreementID: id, reference: fmt.Sprintf("GW-%d-2027-02", i), amount: 450}
	}
	return bills
}

func requireEachPaidOnce(tb testing.TB, srv *mockserver.Server, bills []bill) {
	tb.Helper()
	srv.Advance(time.Minute) // for the last captures
	require.Len(tb, srv.Account().Payments(), len(bills))
	for _, b := range bills {
		require.NoError(tb, b.err)
		require.Equal(tb, govukpay.StatusSuccess, b.payment.State.Status)
		card, err := srv.CardRecord(b.payment.ID)
		require.NoError(tb, err)
		require.Equal(tb, b.amount, card.Charged)
	}
}

// BenchmarkBillingRun takes real time, over loopback. One operation is the whole run.
func BenchmarkBillingRun(b *testing.B) {
	for range b.N {
		b.StopTimer()
		srv := mockserver.Start(b, mockserver.Realistic())
		bills := seedBills(b, srv, 500)
		b.StartTimer()
		collect(b.Context(), srv.Client(govukpay.WithLimiter(billingLimiter())), bills)
		b.StopTimer()
		requireEachPaidOnce(b, srv, bills)
	}
}

func TestRunKeepsUpWithTheRateLimitAndCanBeRepeatedDaysLater(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		srv := mockserver.Start(t, mockserver.Realistic(), mockserver.WithoutListener())
		client, bills := srv.Client(govukpay.WithLimiter(billingLimiter())), seedBills(t, srv, 500)
		for range 2 {
			start := time.Now()
			collect(t.Context(), client, bills)
			t.Log(time.Since(start), "on the fake clock")
			assert.Less(t, time.Since(start), 45*time.Second)
			requireEachPaidOnce(t, srv, bills)
			srv.Advance(72 * time.Hour)
		}
		for _, req := range srv.Requests() {
			require.NotEqual(t, http.StatusTooManyRequests, req.StatusCode)
		}
	})
}

func TestOneBadBillDoesNotStopTheRest(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		srv := mockserver.Start(t, mockserver.WithoutListener())
		bills := seedBills(t, srv, 3)
		require.NoError(t, srv.DisableCard(bills[0].agreementID))
		collect(t.Context(), srv.Client(), bills)
		assert.ErrorIs(t, bills[0].err, govukpay.ErrAgreementInactive)
		assert.True(t, bills[0].needsCard)
		requireEachPaidOnce(t, srv, bills[1:])
	})
}

func TestAUserWhoseCardIsStillBeingSavedIsNotAskedForAnother(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		srv := mockserver.Start(t, mockserver.Realistic(), mockserver.WithoutListener(),
			mockserver.WithAccount(mockserver.AccountConfig{Provider: govukpay.ProviderAdyen}))
		bills := seedBills(t, srv, 1)
		require.NoError(t, srv.DisableCard(bills[0].agreementID))
		srv.Advance(time.Hour)
		setUp, err := srv.Client().Payments.Create(t.Context(), govukpay.CreatePaymentRequest{
			Amount: 450, Reference: "GW-0-2027-01", Description: "Garden waste",
			ReturnURL: "https://service.example.org/paid", SetUpAgreement: bills[0].agreementID,
		})
		require.NoError(t, err)
		require.NoError(t, srv.Pay(setUp.ID, mockserver.CardVisa))

		collect(t.Context(), srv.Client(), bills)
		require.ErrorIs(t, bills[0].err, govukpay.ErrAgreementInactive)
		assert.False(t, bills[0].needsCard)

		srv.Advance(time.Hour)
		collect(t.Context(), srv.Client(), bills)
		require.NoError(t, bills[0].err)
		assert.Equal(t, govukpay.StatusSuccess, bills[0].payment.State.Status)
	})
}

func TestAUserWhoseAgreementWasCancelledIsNotAskedForACard(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		srv := mockserver.Start(t, mockserver.WithoutListener())
		bills := seedBills(t, srv, 1)
		require.NoError(t, srv.Client().Agreements.Cancel(t.Context(), bills[0].agreementID))
		collect(t.Context(), srv.Client(), bills)
		assert.True(t, bills[0].cancelled)
		assert.False(t, bills[0].needsCard)
		assert.Empty(t, srv.Account().Payments())
	})
}
