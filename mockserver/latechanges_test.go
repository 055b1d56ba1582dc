package mockserver_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

const day = 24 * time.Hour

// startHolding starts a mock on a Monday, with a webhook whose messages are all held.
func startHolding(t *testing.T, account mockserver.AccountConfig, options ...mockserver.Option) *mockserver.Server {
	t.Helper()
	srv := mockserver.Start(t, append(options, mockserver.WithAccount(account), mockserver.WithFrozenClock(monday))...)
	require.NoError(t, srv.AddWebhook(mockserver.Webhook{URL: srv.URL(), Secret: "s"}))
	srv.HoldWebhooks()
	return srv
}

func read(t *testing.T, srv *mockserver.Server, id string) *govukpay.Payment {
	t.Helper()
	payment, err := srv.Client().Payments.Get(t.Context(), id)
	require.NoError(t, err)
	return payment
}

func eventsOf(t *testing.T, srv *mockserver.Server, id string) (statuses []govukpay.Status) {
	t.Helper()
	events, err := srv.Client().Payments.Events(t.Context(), id)
	require.NoError(t, err)
	for _, event := range events {
		statuses = append(statuses, event.State.Status)
	}
	return statuses
}

func refundOf(t *testing.T, srv *mockserver.Server, id string, amount govukpay.Pence) string {
	t.Helper()
	refund, err := srv.Client().Refunds.Create(t.Context(), id, govukpay.CreateRefundRequest{Amount: amount})
	require.NoError(t, err)
	return refund.ID
}

func TestALateCaptureTurnsAnErrorIntoASuccessInSilence(t *testing.T) {
	for wait, archived := range map[time.Duration]bool{time.Minute: false, 7 * day: true} {
		srv := startHolding(t, mockserver.AccountConfig{Provider: govukpay.ProviderWorldpay, AwaitProvider: true, Archive: true})
		id := paidOn(t, srv)
		require.NoError(t, srv.FailCapture(id))
		srv.Advance(wait)
		messages := len(srv.WebhookMessages())

		require.NoError(t, srv.ConfirmCapture(id))

		assert.Equal(t, govukpay.State{Status: govukpay.StatusSuccess, Finished: true}, read(t, srv, id).State)
		assert.Contains(t, eventsOf(t, srv, id), govukpay.StatusError)
		assert.Len(t, srv.WebhookMessages(), messages)
		assert.EqualValues(t, 14500, cardRecord(t, srv, id).Charged)
		assert.ErrorContains(t, srv.ConfirmCapture(id), "not under way")

		payment := read(t, srv, id)
		assert.Equal(t, archived, payment.SettlementSummary.CapturedDate.IsZero())
		_, err := srv.Client().Refunds.Create(t.Context(), id, govukpay.CreateRefundRequest{Amount: 14500})
		if archived {
			assert.Equal(t, govukpay.RefundSummary{Status: "unavailable", AmountAvailable: 14500}, payment.RefundSummary)
			assert.ErrorIs(t, err, govukpay.ErrRefundBlocked)
		} else {
			assert.NoError(t, err)
		}
	}
}

func TestALateCaptureNeedsACardToHaveReachedTheProvider(t *testing.T) {
	srv := mockserver.Start(t)
	ids, err := srv.Seed(
		mockserver.SeedPayment{Status: govukpay.StatusCancelled},
		mockserver.SeedPayment{Status: govukpay.StatusCancelled, Card: mockserver.CardVisa},
	)
	require.NoError(t, err)
	require.ErrorContains(t, srv.ConfirmCapture(ids[0]), "no card reached the provider")
	require.NoError(t, srv.ConfirmCapture(ids[1]))
	assert.Equal(t, govukpay.StatusSuccess, read(t, srv, ids[1]).State.Status)
}

func TestSupportCanReverseASuccessfulStripeRefund(t *testing.T) {
	srv := startHolding(t, mockserver.AccountConfig{Provider: govukpay.ProviderStripe}, mockserver.WithSearchLag(time.Minute))
	id := paidOn(t, srv)
	refund := refundOf(t, srv, id, 2000)
	srv.Advance(time.Hour)
	before, messages := read(t, srv, id), len(srv.WebhookMessages())
	listed := func() govukpay.RefundStatus {
		refunds, err := srv.Client().Refunds.List(t.Context(), id)
		require.NoError(t, err)
		return refunds[0].Status
	}

	require.NoError(t, srv.FailRefund(refund))

	assert.Equal(t, govukpay.RefundSuccess, listed(), "the list lags")
	srv.Advance(time.Minute)
	assert.Equal(t, govukpay.RefundError, listed())
	assert.Equal(t, before.RefundSummary, read(t, srv, id).RefundSummary)
	assert.Equal(t, mockserver.CardRecord{Charged: 14500}, cardRecord(t, srv, id), "the money never reached the card")
	assert.Len(t, srv.WebhookMessages(), messages)

	page, err := srv.Client().Payments.Search(t.Context(), govukpay.PaymentFilter{Reference: before.Reference})
	require.NoError(t, err)
	require.Len(t, page.Results, 2)
	correction := page.Results[0]
	assert.EqualValues(t, 2000, correction.Amount)
	assert.Contains(t, correction.Description, id)
	assert.Equal(t, govukpay.RefundSummary{Status: "unavailable"}, correction.RefundSummary)
	assert.Equal(t, []govukpay.Status{govukpay.StatusSuccess}, eventsOf(t, srv, correction.ID))
	assert.Zero(t, cardRecord(t, srv, correction.ID))

	require.ErrorContains(t, srv.FailRefund(refund), "already ended")
	require.ErrorContains(t, srv.ConfirmRefund(refund), "already ended")
}

func TestAnAdyenRefundCanSucceedAfterItsErrorAndItsReplacement(t *testing.T) {
	srv := startHolding(t, mockserver.AccountConfig{Provider: govukpay.ProviderAdyen}, mockserver.WithRefundDelay(time.Second))
	id := paidOn(t, srv)
	first := refundOf(t, srv, id, 14500)
	require.NoError(t, srv.FailRefund(first))
	second := refundOf(t, srv, id, 14500)
	srv.Advance(time.Hour)
	messages := len(srv.WebhookMessages())

	require.NoError(t, srv.ConfirmRefund(first))

	assert.Equal(t, mockserver.CardRecord{Charged: 14500, Refunded: 29000, RefundIDs: []string{first, second}},
		cardRecord(t, srv, id))
	assert.EqualValues(t, -14500, read(t, srv, id).RefundSummary.AmountAvailable)
	assert.Len(t, srv.WebhookMessages(), messages+1)
	assert.ErrorContains(t, srv.FailRefund(first), "already ended")
}

func TestAWorldpayRefundNeverChangesOnceItHasEnded(t *testing.T) {
	srv := startHolding(t, mockserver.AccountConfig{Provider: govukpay.ProviderWorldpay}, mockserver.WithRefundDelay(time.Second))
	id := paidOn(t, srv)
	failed, paid := refundOf(t, srv, id, 1), refundOf(t, srv, id, 2)
	require.NoError(t, srv.FailRefund(failed))
	require.NoError(t, srv.ConfirmRefund(paid))
	require.ErrorContains(t, srv.ConfirmRefund(failed), "already ended")
	require.ErrorContains(t, srv.FailRefund(paid), "already ended")
}

func TestARecurringPaymentCanEndInAProviderError(t *testing.T) {
	srv := startHolding(t, mockserver.AccountConfig{})
	require.ErrorContains(t, srv.AddFault(mockserver.Fault{Kind: mockserver.FaultRecurringFailure, PaymentID: "p"}),
		"would never fire")
	require.NoError(t, srv.AddFault(mockserver.Fault{Kind: mockserver.FaultRecurringFailure, Times: 1}))
	require.Equal(t, "201", outcome(t, srv, "POST", "/v1/payments", recurringPayment(t, srv)))
	id := srv.Account().Payments()[0].ID
	assert.Equal(t, govukpay.StatusStarted, read(t, srv, id).State.Status)

	srv.Advance(time.Minute)

	state := read(t, srv, id).State
	assert.Equal(t, govukpay.StatusError, state.Status)
	assert.EqualValues(t, "P0050", state.Code)
	assert.Nil(t, state.CanRetry)
	assert.Equal(t, govukpay.AgreementActive, srv.Account().Agreements()[0].Status)
	assert.Zero(t, cardRecord(t, srv, id))
}

func TestStripeSettlesNothingUntilTakingsCoverRefundsAndLostDisputesByAPound(t *testing.T) {
	srv := startHolding(t, mockserver.AccountConfig{Provider: govukpay.ProviderStripe})
	take := func(amount govukpay.Pence) string {
		ids, err := srv.Seed(mockserver.SeedPayment{Status: govukpay.StatusSuccess, Amount: amount})
		require.NoError(t, err)
		return ids[0]
	}
	dates := func(ids ...string) []govukpay.Date {
		dates := []govukpay.Date{
			srv.Account().Refunds()[0].SettlementSummary.SettledDate, srv.Account().Disputes()[0].SettlementSummary.SettledDate,
		}
		for _, id := range ids {
			dates = append(dates, read(t, srv, id).SettlementSummary.SettledDate)
		}
		return dates
	}
	refunded, disputed := take(5000), take(1000)
	srv.Advance(7 * day)
	assert.Equal(t, govukpay.DateOf(monday.Add(2*day)), read(t, srv, refunded).SettlementSummary.SettledDate)

	refundOf(t, srv, refunded, 5000)
	dispute, err := srv.OpenDispute(disputed, "")
	require.NoError(t, err)
	require.NoError(t, srv.UpdateDispute(dispute.ID, govukpay.DisputeLost)) // £75 is owed in all
	srv.Advance(7 * day)
	almost := take(7696) // £75.99 after its fee
	srv.Advance(7 * day)
	assert.Equal(t, make([]govukpay.Date, 3), dates(almost))

	last := take(30)
	srv.Advance(7 * day)
	payout := govukpay.DateOf(monday.Add(23 * day))
	assert.Equal(t, []govukpay.Date{payout, payout, payout, payout}, dates(almost, last))
}

func TestAReversalReachesTheConnectorOnlyThroughArchiving(t *testing.T) {
	srv := startHolding(t, mockserver.AccountConfig{Provider: govukpay.ProviderStripe, Archive: true})
	id := paidOn(t, srv)
	refund := refundOf(t, srv, id, 14500)
	require.NoError(t, srv.FailRefund(refund))
	refundAgain := func(body string) string { return outcome(t, srv, "POST", "/v1/payments/"+id+"/refunds", body) }

	assert.Equal(t, govukpay.RefundSuccess, readRefund(t, srv, id, refund).Status)
	assert.NotContains(t, eventsOf(t, srv, id), govukpay.StatusError)
	assert.Equal(t, "400 P0603", refundAgain(`{"amount":100,"refund_amount_available":14500}`))

	srv.Advance(2 * day)

	assert.Equal(t, govukpay.RefundError, readRefund(t, srv, id, refund).Status)
	assert.Contains(t, eventsOf(t, srv, id), govukpay.StatusError)
	assert.Equal(t, govukpay.RefundSummary{Status: "full", AmountSubmitted: 14500}, read(t, srv, id).RefundSummary)
	assert.Equal(t, "412 P0604", refundAgain(`{"amount":100,"refund_amount_available":0}`), "the payment's own figure is refused")
	assert.Equal(t, "412 P0604", refundAgain(`{"amount":100}`), "and is what the service fills in")
	assert.Equal(t, "202", refundAgain(`{"amount":100,"refund_amount_available":14500}`))
	assert.Equal(t, govukpay.RefundSummary{Status: "available", AmountAvailable: 14400, AmountSubmitted: 100},
		read(t, srv, id).RefundSummary)
}

func TestAFailedRefundsEventGainsACodeOnceThePaymentIsArchived(t *testing.T) {
	srv := startHolding(t, mockserver.AccountConfig{Archive: true}, mockserver.WithRefundDelay(time.Second))
	id := paidOn(t, srv)
	require.NoError(t, srv.FailRefund(refundOf(t, srv, id, 100)))
	last := func() govukpay.State {
		events, err := srv.Client().Payments.Events(t.Context(), id)
		require.NoError(t, err)
		return events[len(events)-1].State
	}
	assert.Equal(t, govukpay.State{Status: govukpay.StatusError, Finished: true}, last())
	srv.Advance(2 * day)
	assert.Equal(t, govukpay.State{
		Status: govukpay.StatusError, Finished: true, Code: "P0050", Message: "Payment provider returned an error",
	}, last())
}

func TestStripeRefusesTheRefundOfADisputedPaymentThatIsNotYetArchived(t *testing.T) {
	srv := startHolding(t, mockserver.AccountConfig{Provider: govukpay.ProviderStripe, Archive: true})
	id := paidOn(t, srv)
	_, err := srv.OpenDispute(id, "")
	require.NoError(t, err)

	assert.Equal(t, "500 P0698", outcome(t, srv, "POST", "/v1/payments/"+id+"/refunds", `{"amount":1}`))

	assert.Equal(t, govukpay.RefundError, srv.Account().Refunds()[0].Status)
	assert.Equal(t, mockserver.CardRecord{Charged: 14500}, cardRecord(t, srv, id))
}

func TestWorldpayNeverCapturesAPaymentOfNothing(t *testing.T) {
	srv := startHolding(t, mockserver.AccountConfig{Provider: govukpay.ProviderWorldpay, AllowZeroAmount: true, Archive: true})
	require.Equal(t, "201", outcome(t, srv, "POST", "/v1/payments",
		`{"amount":0,"reference":"r","description":"d","return_url":"https://service.example.org"}`))
	id := srv.Account().Payments()[0].ID
	require.NoError(t, srv.Pay(id, mockserver.CardVisa))
	srv.Advance(7 * day)

	payment := read(t, srv, id)
	assert.Equal(t, govukpay.StatusSuccess, payment.State.Status)
	assert.Equal(t, govukpay.RefundSummary{Status: "pending"}, payment.RefundSummary)
	assert.Zero(t, payment.SettlementSummary.CapturedDate)
	assert.Equal(t, "404 P1000", outcome(t, srv, "POST", "/v1/payments/"+id+"/capture", ""), "it is archived all the same")
}

func TestALostDisputeCanCostMoreThanItsAmountAndFee(t *testing.T) {
	srv := startHolding(t, mockserver.AccountConfig{Provider: govukpay.ProviderStripe, DisputeAdjustment: 90})
	dispute := decide(t, srv, paidOn(t, srv), govukpay.DisputeLost)
	assert.Equal(t, []govukpay.Pence{14500, 1500, -16090}, []govukpay.Pence{dispute.Amount, dispute.Fee, dispute.NetAmount})
	assert.ErrorContains(t, srv.Account().Update(func(c *mockserver.AccountConfig) { c.DisputeAdjustment = -1 }), "from 0 to")
}
