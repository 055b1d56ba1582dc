package main

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/mockserver"
)

func (f *fixture) addBill(reference, agreementID string) {
	require.NoError(f.t, f.a.addBill(f.t.Context(), reference, agreementID, 450))
}

func TestDeclinedBillIsTriedAgainOnlyWhileThatCanWork(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		recovers, neverPays, deadCard := f.seedAgreement(), f.seedAgreement(), f.seedAgreement()
		require.NoError(t, f.mock.DeclineNextCharge(recovers, true))
		for range maxAttempts {
			require.NoError(t, f.mock.DeclineNextCharge(neverPays, true))
		}
		require.NoError(t, f.mock.DeclineNextCharge(deadCard, false))
		f.addBill("a", recovers)
		f.addBill("a", recovers)
		f.addBill("b", neverPays)
		f.addBill("c", deadCard)
		f.addBill("d", "abcdefghijklmnopqrstuv0123")
		for range 2 * maxAttempts {
			require.NoError(t, f.atOnce((*service).runBilling))
		}
		assert.Equal(t, []string{"paid 2", "stopped 3", "stopped 1", "stopped 1"}, f.column(`SELECT state || ' ' || attempt FROM bills ORDER BY reference`))
		assert.EqualValues(t, 450, f.charged(recovers))
		assert.Zero(t, f.charged(neverPays))
	})
}

func TestDeclinedBillWaitsBeforeItsNextAttempt(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		f.a.schedule = usualSchedule
		agreement := f.seedAgreement()
		require.NoError(t, f.mock.DeclineNextCharge(agreement, true))
		f.addBill("a", agreement)
		for range 4 {
			require.NoError(t, f.a.runBilling(t.Context()))
		}
		assert.Len(t, f.mock.Account().Payments(), 1)
	})
}

func TestBillWhoseCaptureFailsDaysLaterIsNeitherPaidNorChargedAgain(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		f.addBill("a", f.seedAgreement())
		require.NoError(t, f.atOnce((*service).runBilling))
		f.mock.Advance(48 * time.Hour)
		require.NoError(t, f.mock.FailCapture(f.mock.Account().Payments()[0].ID))
		require.NoError(t, f.atOnce((*service).runBilling))
		assert.Equal(t, []string{"stopped"}, f.column(`SELECT state FROM bills`))
		assert.Len(t, f.mock.Account().Payments(), 1)
	}, mockserver.WithAccount(mockserver.AccountConfig{AwaitProvider: true}))
}
