package main

import (
	"log/slog"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

// ledgerAnswers has reads answered as things stood lag ago: times reads, or all if that is 0.
func (f *fixture) ledgerAnswers(lag time.Duration, times int) {
	require.NoError(f.t, f.mock.AddFault(mockserver.Fault{
		Kind: mockserver.FaultStaleRead, Operation: mockserver.OpGetPayment, Lag: lag, Times: times,
	}))
}

func TestOrderCanBePaidAfterItsPaymentVanishes(t *testing.T) {
	f := newFixture(t)
	f.pay()
	f.mock.Reset()
	assert.True(t, f.get("/return").offersToPay())
	assert.Equal(t, pagePaid.Heading, f.pay().finish().heading())
}

func TestPaymentThatTheLedgerLacksIsCancelledBeforeItIsReplaced(t *testing.T) {
	f := newFixture(t)
	firstTab := f.pay()
	f.ledgerAnswers(time.Hour, 1)
	assert.Equal(t, pagePaid.Heading, f.pay().finish().heading())

	firstTab.enterCard(mockserver.CardVisa)
	payments := f.mock.Account().Payments()
	require.Len(t, payments, 2)
	assert.Equal(t, govukpay.StatusCancelled, payments[0].State.Status)
}

func TestLaggingLedgerNeverInvitesASecondPayment(t *testing.T) {
	for name, lag := range map[string]time.Duration{"old state": time.Minute, "not found": 24 * time.Hour} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t)
			form := f.pay()
			f.mock.Advance(2 * time.Minute)
			f.ledgerAnswers(lag, 0)
			for _, result := range []tab{form.finish(), f.pay(), f.post("/new")} {
				assert.Equal(t, pageUnknown.Heading, result.heading())
			}
			assert.Len(t, f.mock.Account().Payments(), 1)

			f.mock.ClearFaults()
			assert.Equal(t, pagePaid.Heading, f.get("/return").heading())
		})
	}
}

func TestArchivedPaymentIsNotTakenForAMissingOne(t *testing.T) {
	f := newFixture(t, mockserver.WithAccount(mockserver.AccountConfig{Archive: true}))
	f.payWithoutReturning()
	f.mock.Advance(3 * 24 * time.Hour)
	f.ledgerAnswers(4*24*time.Hour, 1)
	assert.Equal(t, pagePaid.Heading, f.pay().heading())
	assert.Len(t, f.mock.Account().Payments(), 1)
}

func TestLaggingLedgerDoesNotUndoASuccess(t *testing.T) {
	for name, lag := range map[string]time.Duration{"old state": time.Minute, "not found": 24 * time.Hour} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t, mockserver.WithCaptureDelay(time.Hour))
			form := f.pay()
			f.mock.Advance(2 * time.Minute)
			form.finish()
			f.ledgerAnswers(lag, 0)
			assert.Equal(t, pagePaid.Heading, f.get("/").heading())
			assert.False(t, f.pay().offersToPay())
			assert.Zero(t, f.withdrawn.Load())
			assert.Len(t, f.mock.Account().Payments(), 1)
		})
	}
}

func TestLateCaptureFailureWithdrawsTheOrderUntilItIsPaidAgain(t *testing.T) {
	f := newFixture(t)
	f.addFault(mockserver.FaultCaptureFailure, "")
	require.Equal(t, pagePaid.Heading, f.pay().finish().heading())
	f.mock.ClearFaults()
	f.mock.Advance(time.Hour)
	assert.Equal(t, pageFailed.Heading, f.get("/").heading())
	assert.EqualValues(t, 1, f.withdrawn.Load())

	assert.Equal(t, pagePaid.Heading, f.pay().finish().heading())
	assert.EqualValues(t, 2, f.fulfilled.Load())
	assert.EqualValues(t, 1, f.withdrawn.Load())
}

func TestMopUpWithdrawsAfterALateCaptureFailure(t *testing.T) {
	f := newFixture(t)
	f.addFault(mockserver.FaultCaptureFailure, "")
	f.pay().finish()
	f.officeDown.Store(true)
	assert.ErrorContains(t, f.mopUpAfter(mopUpAge), "the back office is down")
	assert.Equal(t, pageUnknown.Heading, f.get("/").heading())

	f.officeDown.Store(false)
	require.NoError(t, f.mopUpAfter(mopUpEvery))
	assert.EqualValues(t, 1, f.withdrawn.Load())
}

func TestMopUpCarriesOnPastAnErrorAndStopsReadingWhatIsFinal(t *testing.T) {
	f := newFixture(t)
	f.payWithoutReturning()
	other := newUser(t, f.baseURL)
	other.get("/")
	other.pay()
	require.NoError(t, f.mock.AddFault(mockserver.Fault{Kind: mockserver.FaultError, PaymentID: f.mock.Account().Payments()[1].ID}))
	assert.ErrorIs(t, f.mopUpAfter(mopUpAge), govukpay.ErrUnavailable)
	assert.EqualValues(t, 1, f.fulfilled.Load())

	f.mock.ClearFaults()
	require.NoError(t, f.mopUpAfter(mopUpEvery))
	f.mock.ClearRequests()
	require.NoError(t, f.mopUpAfter(mopUpEvery))
	assert.Empty(t, f.mock.Requests())
}

func TestMopUpFulfilsAUserWhoNeitherReturnsNorCausesAWebhook(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		mock, office := mockserver.Start(t, mockserver.WithoutListener()), new(countingOffice)
		book := newOrderBook(mock.Client(), "https://service.example.org/return", office)
		go book.keepMoppingUp(t.Context(), slog.New(slog.DiscardHandler))
		payment, err := book.pay(t.Context(), "session", govukpay.LanguageEnglish)
		require.NoError(t, err)
		require.NoError(t, mock.Pay(payment.ID, mockserver.CardVisa))

		time.Sleep(mopUpAge - time.Minute)
		assert.Zero(t, office.fulfilled.Load(), "a young payment is left alone")
		time.Sleep(24 * time.Hour)
		assert.EqualValues(t, 1, office.fulfilled.Load())
	})
}
