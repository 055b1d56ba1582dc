package reconcile

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

func TestLateFailuresOfEarlierDaysAreNoted(t *testing.T) {
	t.Parallel()
	mock := start(t, 3, mockserver.AccountConfig{AwaitProvider: true})
	uncollected := pay(t, mock, "uncollected", 1200, mockserver.CardVisa)
	pay(t, mock, "error seen by the user", 1300, mockserver.CardProviderError)
	refunded := pay(t, mock, "refunded", 1400, mockserver.CardVisa)
	require.NoError(t, mock.ConfirmCapture(refunded))
	refund, err := mock.Client().Refunds.Create(t.Context(), refunded, govukpay.CreateRefundRequest{Amount: 500})
	require.NoError(t, err)
	mock.Advance(3 * 24 * time.Hour)
	require.NoError(t, mock.FailCapture(uncollected))
	require.NoError(t, mock.FailRefund(refund.ID))

	assert.Equal(t, `"uncollected" succeeded, but its £12.00 was never collected: withdraw it or ask again
a refund of £5.00 from payment ID failed, but may have reached the card: ask the provider before repeating it
`, withoutIDs(run(t, mock).notes))
}

func TestAPaymentThatWentFromErrorToSuccessIsNoted(t *testing.T) {
	t.Parallel()
	for provider, daysBefore := range map[govukpay.Provider]int{govukpay.ProviderWorldpay: 3, govukpay.ProviderSandbox: 0} {
		mock := start(t, daysBefore, mockserver.AccountConfig{AwaitProvider: true, Archive: true, Provider: provider})
		id := pay(t, mock, "ORDER-1", 4500, mockserver.CardVisa)
		require.NoError(t, mock.FailCapture(id))
		mock.Advance(time.Duration(daysBefore) * 24 * time.Hour)
		require.NoError(t, mock.ConfirmCapture(id))

		assert.Equal(t,
			`"ORDER-1" went from error to success, so payment `+id+" took £45.00 after all: check that it was not paid again\n",
			run(t, mock, "-returned", file(t, "ORDER-1")).notes)
	}
}

func TestOnlyUnlikelyHistoriesGoUnread(t *testing.T) {
	t.Parallel()
	captured := govukpay.SettlementSummary{CaptureSubmitTime: summerDay.In(time.UTC), CapturedDate: summerDay}
	paid := govukpay.State{Status: govukpay.StatusSuccess}
	h := histories{report: &report{}, unlikely: unlikelyHistories}
	var ids []string
	for _, p := range []govukpay.Payment{
		{ID: "stripe", State: paid, Provider: govukpay.ProviderStripe, SettlementSummary: captured},
		{ID: "forced", State: paid, Provider: govukpay.ProviderStripe},
		{ID: "worldpay", State: paid, Provider: govukpay.ProviderWorldpay, SettlementSummary: captured},
		{ID: "error", State: govukpay.State{Status: govukpay.StatusError}, Provider: govukpay.ProviderStripe},
	} {
		if h.wants(&p) {
			ids = append(ids, p.ID)
		}
	}
	assert.Equal(t, []string{"forced", "worldpay", "error"}, ids)
}

func TestAnArchivedPaymentsFailedRefundIsNotItsOwnFailure(t *testing.T) {
	t.Parallel()
	mock := start(t, 3, mockserver.AccountConfig{AwaitProvider: true, Archive: true, Provider: govukpay.ProviderWorldpay})
	for _, reference := range []string{"usual", "overruled"} {
		id := pay(t, mock, reference, 4500, mockserver.CardVisa)
		if reference == "overruled" {
			require.NoError(t, mock.FailCapture(id))
		}
		require.NoError(t, mock.ConfirmCapture(id))
		require.NoError(t, mock.FailRefund(refund(t, mock, id, 500)))
	}
	mock.Advance(3 * day)

	assert.Equal(t, `"overruled" went from error to success, so payment ID took £45.00 after all: `+
		`check that it was not paid again
a refund of £5.00 from payment ID failed, but may have reached the card: ask the provider before repeating it
a refund of £5.00 from payment ID failed, but may have reached the card: ask the provider before repeating it
`, withoutIDs(run(t, mock).notes))
}

func TestACaptureIsOverdueADayAfterSuccess(t *testing.T) {
	t.Parallel()
	mock := start(t, 0, mockserver.AccountConfig{AwaitProvider: true, Provider: govukpay.ProviderWorldpay})
	payments := mock.Client().Payments
	stuck := pay(t, mock, "stuck", 4500, mockserver.CardVisa)
	require.NoError(t, mock.ConfirmCapture(pay(t, mock, "captured", 100, mockserver.CardVisa)))
	delayed, err := payments.Create(t.Context(), govukpay.CreatePaymentRequest{
		Amount: 700, Reference: "delayed", Description: "Fee", ReturnURL: "https://service.example.org/paid",
		DelayedCapture: true,
	})
	require.NoError(t, err)
	require.NoError(t, mock.Pay(delayed.ID, mockserver.CardVisa))
	mock.Advance(23 * time.Hour)
	require.NoError(t, payments.Capture(t.Context(), delayed.ID))
	got := run(t, mock)
	assert.NoError(t, got.err)
	assert.Contains(t, got.remarks, "Of the payments, £52.00 is not captured yet.")

	const overdue = `"stuck" succeeded on 2027-06-01, but payment ID is still not captured: ` +
		"ask the provider whether it took the £45.00\n"
	mock.Advance(time.Hour)
	assert.Equal(t, overdue, withoutIDs(run(t, mock).notes))

	require.NoError(t, mock.ConfirmCapture(delayed.ID))
	mock.Advance(9 * day)
	assert.Equal(t, overdue, withoutIDs(run(t, mock, "-day", "2027-06-10").notes))
	require.NoError(t, mock.ConfirmCapture(stuck))
	assert.NoError(t, run(t, mock, "-day", "2027-06-10").err)
}

func TestSomePaymentsAreNeverCaptured(t *testing.T) {
	t.Parallel()
	card := govukpay.Payment{Amount: 100, State: govukpay.State{Status: govukpay.StatusSuccess}}
	require.True(t, awaitsCapture(&card))
	free, telephone, debit := card, card, card
	free.Amount, telephone.AuthorisationMode, debit.Provider = 0, govukpay.ModeExternal, "gocardless"
	for _, p := range []*govukpay.Payment{&free, &telephone, &debit} {
		assert.False(t, awaitsCapture(p))
	}
}
