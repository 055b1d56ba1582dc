package connectorapi_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/connector"
	"github.com/govukpay/govukpay/mockserver"
)

func TestAChargeDrivenStepByStepIsAPaymentInThePublicAPI(t *testing.T) {
	r, ctx := newRig(t).on(govukpay.ProviderSandbox, login), t.Context()
	charge := r.create(licence)
	at := func(internal connector.Status, public govukpay.Status) {
		t.Helper()
		payment, err := r.public().Payments.Get(ctx, charge.ID)
		require.NoError(t, err)
		assert.Equal(t, internal, r.charge(charge.ID).Status)
		assert.Equal(t, public, payment.State.Status)
		assert.Equal(t, public, internal.State().Status)
		r.srv.Advance(time.Minute)
	}
	at(connector.StatusCreated, govukpay.StatusCreated)

	found, err := r.Frontend.ChargeByToken(ctx, charge.Token())
	require.NoError(t, err)
	assert.Equal(t, &connector.Charge{
		ID: charge.ID, AccountID: 2, Amount: 3605, Reference: "ROD-7", Description: "Rod licence", ReturnURL: licence.ReturnURL,
		CreatedDate: start, Provider: govukpay.ProviderSandbox, Status: connector.StatusCreated, State: charge.State,
		History: []connector.StatusChange{{Status: connector.StatusCreated, Updated: start}},
	}, found)
	require.NoError(t, r.Frontend.DeleteToken(ctx, charge.Token()))
	assertRefused(t, errOf(r.Frontend.ChargeByToken(ctx, charge.Token())), 404, "Token has expired!")

	require.NoError(t, r.Frontend.SetStatus(ctx, charge.ID, connector.StatusEnteringCardDetails))
	at(connector.StatusEnteringCardDetails, govukpay.StatusStarted)
	require.NoError(t, r.authorise(charge.ID, "4242424242424242"))
	at(connector.StatusAuthorisationSuccess, govukpay.StatusSubmitted)
	require.NoError(t, r.Frontend.Capture(ctx, charge.ID))
	at(connector.StatusCaptured, govukpay.StatusSuccess)

	refundID := r.refund(charge.ID)
	refunds, err := r.public().Refunds.List(ctx, charge.ID)
	require.NoError(t, err)
	require.Len(t, refunds, 1)
	assert.Equal(t, refundID, refunds[0].ID)

	events, err := r.Charges.Events(ctx, r.account, charge.ID)
	require.NoError(t, err)
	require.Len(t, events, 4)
	assert.Equal(t, govukpay.PaymentEvent{
		PaymentID: charge.ID,
		State:     govukpay.State{Status: govukpay.StatusSuccess, Finished: true},
		Updated:   start.Add(3 * time.Minute),
	}, events[3])
}

func TestAPublicPaymentIsAChargeInTheDocumentedShape(t *testing.T) {
	r := newRig(t)
	payment, err := r.public().Payments.Create(t.Context(), govukpay.CreatePaymentRequest{
		Amount: 100, Reference: "R", Description: "D", ReturnURL: licence.ReturnURL,
	})
	require.NoError(t, err)
	require.NoError(t, r.Charges.Cancel(t.Context(), 1, payment.ID))

	path := "/v1/api/accounts/1/charges/" + payment.ID
	const cancelled = `{"status":"cancelled","finished":true,"code":"P0040","message":"Payment was cancelled by the service"}`
	_, body := r.raw("GET "+path, "")
	assert.JSONEq(t, `{
		"charge_id":"`+payment.ID+`","gateway_account_id":"1","amount":100,"reference":"R","description":"D",
		"return_url":"https://service.example.org/done","created_date":"2030-06-03T09:00:00.000Z","state":`+cancelled+`,
		"payment_provider":"sandbox","gateway_transaction_id":null,
		"refund_summary":{"status":"unavailable","amount_available":100,"amount_submitted":0},
		"settlement_summary":{"capture_submit_time":null,"captured_date":null},
		"links":[{"rel":"self","method":"GET",
		"href":"`+r.srv.URL()+path+`"},{"rel":"refunds","method":"GET","href":"`+r.srv.URL()+path+`/refunds"}]
	}`, body)
	_, body = r.raw("GET "+path+"/events", "")
	assert.JSONEq(t, `{"charge_id":"`+payment.ID+`","events":[
		{"state":{"status":"created","finished":false},"updated":"03-06-2030 09:00:00"},
		{"state":`+cancelled+`,"updated":"03-06-2030 09:00:00"}]}`, body)
}

func TestAnIllegalStepIsRefusedAndChangesNothing(t *testing.T) {
	r, ctx := newRig(t), t.Context()
	id := r.create(licence).ID
	assert.ErrorIs(t, r.Frontend.SetStatus(ctx, id, connector.StatusCaptured), govukpay.ErrInvalid)
	assertRefused(t, r.authorise(id, "4242424242424242"), 400, "Cannot authorise a charge with status CREATED.")
	assertRefused(t, r.Frontend.Capture(ctx, id), 400, "Cannot capture a charge with status CREATED.")
	assertRefused(t, errOf(r.Refunds.Create(ctx, 1, id, govukpay.CreateRefundRequest{Amount: 1})),
		400, "Charge with id ["+id+"] not available for refund.")
	assert.Equal(t, connector.StatusCreated, r.charge(id).Status)

	id = r.paid().ID
	assertRefused(t, r.Frontend.SetStatus(ctx, id, connector.StatusEnteringCardDetails), 400,
		"Cannot start a charge with status CAPTURED.")
	assertRefused(t, r.Charges.Cancel(ctx, 1, id), 400, "Cannot cancel a charge with status CAPTURED.")
	assertRefused(t, errOf(r.Refunds.Create(ctx, 1, id, govukpay.CreateRefundRequest{Amount: 1, AmountAvailable: 5})), 412,
		"Refund Amount Available Mismatch")
	assert.Equal(t, govukpay.RefundSummary{Status: govukpay.RefundAvailabilityAvailable, AmountAvailable: 3605},
		r.charge(id).RefundSummary)
}

func TestEachFailingCardHasItsMessageAndStatus(t *testing.T) {
	r := newRig(t)
	for number, want := range map[string]struct {
		message string
		status  connector.Status
	}{
		"4000000000000002": {"This transaction was declined.", connector.StatusAuthorisationRejected},
		"4000000000000069": {"The card is expired.", connector.StatusAuthorisationRejected},
		"4000000000000127": {"The CVC code is incorrect.", connector.StatusAuthorisationRejected},
		"4000000000000119": {"This transaction could be not be processed.", connector.StatusAuthorisationError},
		"4242424242424241": {"The card_number is not a valid card number", connector.StatusEnteringCardDetails},
	} {
		id := r.started()
		assertRefused(t, r.authorise(id, number), 400, want.message)
		assert.Equal(t, want.status, r.charge(id).Status)
	}
}

func TestTheSweepExpiresChargesOlderThanItsWindow(t *testing.T) {
	for window, options := range map[time.Duration][]mockserver.Option{
		90 * time.Minute: nil,
		10 * time.Minute: {mockserver.WithSweepWindow(10 * time.Minute)},
		3 * time.Hour:    {mockserver.WithSweepWindow(3 * time.Hour)},
	} {
		r := newRig(t, options...)
		id := r.create(licence).ID
		r.paid()
		for _, step := range []struct {
			wait    time.Duration
			expired int
			status  connector.Status
		}{
			{window - time.Second, 0, connector.StatusCreated},
			{time.Second, 1, connector.StatusExpired},
			{time.Hour, 0, connector.StatusExpired},
		} {
			r.srv.Advance(step.wait)
			result, err := r.Charges.Sweep(t.Context())
			require.NoError(t, err)
			assert.Equal(t, connector.SweepResult{Expired: step.expired}, *result, window)
			assert.Equal(t, step.status, r.charge(id).Status, window)
		}
	}
	assert.ErrorContains(t, errOf(mockserver.New(mockserver.WithSweepWindow(0))), "must be positive")
}

func TestNoCallActsTwiceWhenItsAnswerIsLost(t *testing.T) {
	for _, kind := range []mockserver.FaultKind{
		mockserver.FaultDropAfter, mockserver.FaultErrorAfter, mockserver.FaultCutOffBody,
	} {
		t.Run(string(kind), func(t *testing.T) {
			r, ctx := newRig(t), t.Context()
			loseNext := func(op mockserver.Operation) {
				require.NoError(t, r.srv.AddFault(mockserver.Fault{Kind: kind, Operation: op, Times: 1}))
			}

			loseNext(mockserver.OpCreatePayment)
			assert.ErrorIs(t, errOf(r.Charges.Create(ctx, 1, licence)), govukpay.ErrOutcomeUnknown)
			charges, err := r.Frontend.Charges(ctx, 1)
			require.NoError(t, err)
			require.Len(t, charges, 1)
			id := charges[0].ID

			loseNext("")
			require.NoError(t, r.Frontend.SetStatus(ctx, id, connector.StatusEnteringCardDetails))
			loseNext(mockserver.OpAuthorise)
			assert.ErrorIs(t, r.authorise(id, "4242424242424242"), govukpay.ErrOutcomeUnknown)
			loseNext(mockserver.OpCapturePayment)
			require.NoError(t, r.Frontend.Capture(ctx, id))
			assert.Len(t, r.srv.Emails(), 1)

			loseNext(mockserver.OpCreateRefund)
			var unknown *govukpay.OutcomeUnknownError
			require.ErrorAs(t, errOf(r.Refunds.Create(ctx, 1, id, govukpay.CreateRefundRequest{Amount: 100})), &unknown)
			again := govukpay.CreateRefundRequest{Amount: 100, AmountAvailable: unknown.AmountAvailable}
			assert.ErrorIs(t, errOf(r.Refunds.Create(ctx, 1, id, again)), govukpay.ErrConflict)
			refunds, err := r.Refunds.List(ctx, 1, id)
			require.NoError(t, err)
			assert.Len(t, refunds, 1)

			id = r.create(licence).ID
			loseNext(mockserver.OpCancelPayment)
			r.srv.ClearRequests()
			require.NoError(t, r.Charges.Cancel(ctx, 1, id))
			log := r.srv.Requests()
			require.Len(t, log, 3, "the lost attempt, its refused retry and the read")
			assert.Equal(t, kind, log[0].Fault)
			assert.Equal(t, 400, log[1].StatusCode)
		})
	}
}
