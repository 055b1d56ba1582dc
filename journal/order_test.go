package journal_test

import (
	"bytes"
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

func dearer() govukpay.CreatePaymentRequest {
	changed := request
	changed.Amount = 5000
	return changed
}

func TestAnOpenOrderIsResumedAndAPaidOneIsLeftAlone(t *testing.T) {
	r := newRig(t)
	assert.Equal(t, journal.Order{Key: "17", State: journal.OrderUnpaid}, r.order())

	first, again := r.pay(request), r.pay(request)
	assert.Equal(t, journal.OrderOpen, again.State)
	assert.Equal(t, first.Payment.ID, again.Payment.ID)
	assert.NotEmpty(t, again.NextURL)
	assert.NotEqual(t, first.NextURL, again.NextURL)

	require.NoError(t, r.srv.Pay(first.Payment.ID, mockserver.CardVisa))
	paid := r.pay(dearer())
	assert.Equal(t, journal.OrderPaid, paid.State)
	assert.Empty(t, paid.NextURL)
	assert.Equal(t, []string{first.Payment.ID}, paid.PaidBy)
	assert.Equal(t, 1, r.requests(mockserver.OpCreatePayment))
}

func TestADeclinedOrderGetsANewPayment(t *testing.T) {
	r := newRig(t)
	first := r.pay(request)
	require.NoError(t, r.srv.Pay(first.Payment.ID, mockserver.CardDeclined))
	declined := r.order()
	assert.Equal(t, journal.OrderUnpaid, declined.State)
	assert.Equal(t, govukpay.CodePaymentRejected, declined.Payment.State.Code)

	second := r.pay(request)
	assert.NotEqual(t, first.Payment.ID, second.Payment.ID)
	assert.Equal(t, second.Payment.ID, r.order().Payment.ID)
}

func TestACapturableOrderIsNotStartedAgain(t *testing.T) {
	r := newRig(t)
	delayed := request
	delayed.DelayedCapture = true
	id := r.pay(delayed).Payment.ID
	require.NoError(t, r.srv.Pay(id, mockserver.CardVisa))
	assert.Equal(t, journal.OrderCapturable, r.pay(dearer()).State)
	require.NoError(t, r.srv.Client().Payments.Capture(t.Context(), id))
	assert.Equal(t, journal.OrderPaid, r.order().State)
}

func TestAChangedAmountCancelsTheOpenPaymentFirst(t *testing.T) {
	t.Run("and replaces it", func(t *testing.T) {
		r := newRig(t)
		first := r.pay(request)
		assert.Equal(t, govukpay.Pence(5000), r.pay(dearer()).Payment.Amount)
		assert.Equal(t, govukpay.StatusCancelled, r.status(first.Payment.ID))
	})
	t.Run("and makes no new one if that fails", func(t *testing.T) {
		r := newRig(t)
		r.pay(request)
		require.NoError(t, r.srv.AddFault(mockserver.Fault{Kind: mockserver.FaultError, Operation: mockserver.OpCancelPayment, Code: govukpay.CodeNotCancellable}))
		order, err := r.Pay(t.Context(), "17", dearer())
		require.ErrorContains(t, err, "could not be cancelled")
		assert.NotErrorIs(t, err, govukpay.ErrInvalid)
		assert.Zero(t, order)
		assert.Equal(t, 1, r.requests(mockserver.OpCreatePayment))
	})
	t.Run("unless the user pays at that moment", func(t *testing.T) {
		r := newRig(t)
		first := r.pay(request)
		r.beforeNextPost(func() { require.NoError(t, r.srv.Pay(first.Payment.ID, mockserver.CardVisa)) })
		assert.Equal(t, journal.OrderPaid, r.pay(dearer()).State)
		assert.Equal(t, 1, r.requests(mockserver.OpCreatePayment))
	})
	t.Run("unless the new request is invalid", func(t *testing.T) {
		r := newRig(t)
		first, bad := r.pay(request), dearer()
		bad.Description = ""
		_, err := r.Pay(t.Context(), "17", bad)
		require.ErrorIs(t, err, govukpay.ErrInvalid)
		assert.Equal(t, govukpay.StatusCreated, r.status(first.Payment.ID))
	})
}

func TestTwoProcessesStartingAnOrderGiveOutOnePayment(t *testing.T) {
	r := newRig(t)
	var other journal.Order
	r.beforeNextPost(func() { other, _ = r.process().Pay(t.Context(), "17", request) })
	mine := r.pay(request)
	assert.Equal(t, other.Payment.ID, mine.Payment.ID)
	assert.NotEmpty(t, mine.NextURL)
}

func TestNoLinkIsGivenWithoutAGoodRead(t *testing.T) {
	for name, fault := range map[string]mockserver.Fault{
		"an outage":                       {Kind: mockserver.FaultBadGateway},
		"not found":                       {Kind: mockserver.FaultStaleRead, Lag: time.Hour},
		"a read from before the last one": {Kind: mockserver.FaultStaleRead, Lag: 90 * time.Second},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			id := r.pay(request).Payment.ID
			r.srv.Advance(time.Minute)
			require.NoError(t, r.srv.Pay(id, mockserver.CardVisa))
			r.srv.Advance(time.Minute)
			r.order()
			fault.Operation = mockserver.OpGetPayment
			require.NoError(t, r.srv.AddFault(fault))

			order, err := r.Pay(t.Context(), "17", request)
			require.Error(t, err)
			assert.Zero(t, order)
			assert.Equal(t, 1, r.requests(mockserver.OpCreatePayment))
		})
	}
}

func TestAnOpenOrderAlwaysComesWithALink(t *testing.T) {
	r := newRig(t)
	r.pay(request)
	r.srv.Advance(2 * time.Minute)
	r.fault(mockserver.FaultStaleRead, mockserver.OpGetPayment) // the ledger has no links
	_, err := r.Pay(t.Context(), "17", request)
	require.ErrorIs(t, err, govukpay.ErrUnavailable)
}

func TestNoLinkIsGivenUntilItsPaymentIsSaved(t *testing.T) {
	r := newRig(t)
	r.store.down = true
	_, err := r.Pay(t.Context(), "17", request)
	require.ErrorIs(t, err, errStoreDown)
	assert.Empty(t, r.srv.Requests())

	r.store.down = false
	r.atSave("payments", func(func() (bool, error)) (bool, error) { return false, errStoreDown })
	order, err := r.Pay(t.Context(), "17", request)
	require.ErrorIs(t, err, errStoreDown)
	assert.Zero(t, order)
}

// failLate pays the order, and has the capture fail.
func (r *rig) failLate() string {
	r.Helper()
	id := r.pay(request).Payment.ID
	r.fault(mockserver.FaultCaptureFailure, "")
	require.NoError(r, r.srv.Pay(id, mockserver.CardVisa))
	require.Equal(r, []string{"17 paid"}, r.sweep(0))
	require.Equal(r, []string{"17 unpaid"}, r.sweep(2*time.Minute))
	return id
}

func TestALateCaptureIsReportedAndCancelsTheSecondTry(t *testing.T) {
	r := newRig(t, account(govukpay.ProviderWorldpay))
	first := r.failLate()
	second := r.pay(request).Payment.ID
	require.NoError(t, r.srv.ConfirmCapture(first))

	assert.Equal(t, []string{"17 paid"}, r.sweep(time.Minute))
	assert.Equal(t, govukpay.StatusCancelled, r.status(second))
	assert.Equal(t, first, r.order().Payment.ID)
}

func TestAnOrderPaidTwiceIsInReviewUntilASpareIsSetAside(t *testing.T) {
	r := newRig(t, account(govukpay.ProviderWorldpay))
	first := r.failLate()
	second := r.pay(request).Payment.ID
	require.NoError(t, r.srv.Pay(second, mockserver.CardVisa))
	assert.Equal(t, []string{"17 paid"}, r.sweep(time.Minute))
	assert.Empty(t, r.sweep(20*day))

	require.NoError(t, r.srv.ConfirmCapture(first))
	assert.Equal(t, []string{"17 review"}, r.sweep(2*day))
	twice := r.pay(request)
	assert.Equal(t, []string{first, second}, twice.PaidBy)
	assert.Equal(t, []string{first, second}, []string{twice.Spare.ID, twice.Payment.ID}, "the order keeps the payment that it may have been refunded from")

	for range 2 {
		order, err := r.ResolveOrder(t.Context(), "17", first)
		require.NoError(t, err)
		assert.Equal(t, journal.OrderPaid, order.State)
		assert.Equal(t, second, order.Payment.ID)
	}
	for _, id := range []string{second, "unknown"} {
		_, err := r.ResolveOrder(t.Context(), "17", id)
		assert.ErrorIs(t, err, govukpay.ErrInvalid)
	}
	assert.Equal(t, []string{"17 paid"}, r.sweep(0))
}

func TestAPersonCanSetAsideAPaymentThatDoesNotExist(t *testing.T) {
	r := newRig(t)
	id := r.pay(request).Payment.ID
	_, err := r.ResolveOrder(t.Context(), "17", id)
	require.ErrorIs(t, err, govukpay.ErrInvalid)

	r.srv.Reset()
	_, err = r.Pay(t.Context(), "17", request)
	require.ErrorIs(t, err, govukpay.ErrNotFound)
	_, err = r.ResolveOrder(t.Context(), "17", id)
	require.NoError(t, err)
	assert.Equal(t, journal.OrderOpen, r.pay(request).State)
}

func TestAccountsThatShareAStoreStayApart(t *testing.T) {
	r := newRig(t)
	require.NoError(t, r.srv.Pay(r.pay(request).Payment.ID, mockserver.CardVisa))
	r.order()
	other, err := r.srv.AddAccount(mockserver.AccountConfig{})
	require.NoError(t, err)

	order, err := journal.New(other.Client(), r.store, journal.WithAccount("other")).Pay(t.Context(), "17", request)
	require.NoError(t, err)
	assert.Equal(t, journal.OrderOpen, order.State)
	assert.Equal(t, []string{"17 paid"}, r.sweep(0))

	_, err = journal.New(other.Client(), r.store).Order(t.Context(), "17")
	assert.ErrorIs(t, err, govukpay.ErrNotFound, "without a name of its own, it must not take the other's payment for its own")
}

func TestBadOrdersAreRefusedUnsent(t *testing.T) {
	r := newRig(t)
	for _, key := range []string{"", " ", "a\x00b", "\xff", strings.Repeat("k", 201)} {
		_, err := r.Pay(t.Context(), key, request)
		assert.ErrorIs(t, err, govukpay.ErrInvalid, "%q", key)
	}
	charge := govukpay.CreatePaymentRequest{Amount: 100, Reference: "R", Description: "D", AuthorisationMode: govukpay.ModeAgreement, AgreementID: strings.Repeat("a", 26)}
	_, err := r.Pay(t.Context(), "17", charge)
	assert.ErrorContains(t, err, "CreateOnce")
	assert.Empty(t, r.srv.Requests())
}

func TestAnOrdersLinkAndPayerStayOutOfLogsAndRecords(t *testing.T) {
	r := newRig(t)
	personal := request
	personal.Email = "payer@example.org"
	order := r.pay(personal)
	var log bytes.Buffer
	slog.New(slog.NewJSONHandler(&log, nil)).Info("", "order", order, "change", journal.Change{Order: &order})
	record, err := r.store.Load(t.Context(), "default", "order/17")
	require.NoError(t, err)
	for _, text := range []string{log.String(), record.Data} {
		assert.Contains(t, text, "open")
		assert.NotContains(t, text, "http")
		assert.NotContains(t, text, "@")
	}
}

func TestALateCaptureNeedsNoDate(t *testing.T) {
	r := newRig(t, account(govukpay.ProviderWorldpay))
	require.NoError(t, r.srv.ConfirmCapture(r.failLate()))
	r.rewrite(`"captured_date"`, `"other"`, `"status":"available"`, `"status":"unavailable"`)
	assert.Equal(t, []string{"17 paid"}, r.sweep(3*day))
}

func TestAReadFromBeforeALateChangeIsNotBelieved(t *testing.T) {
	r := newRig(t, account(govukpay.ProviderWorldpay))
	id := r.failLate()
	for _, step := range []func(){func() {}, func() { require.NoError(t, r.srv.ConfirmCapture(id)) }} {
		step()
		r.order()
		require.NoError(t, r.srv.AddFault(mockserver.Fault{Kind: mockserver.FaultStaleRead, Lag: 90 * time.Second, Times: 1}))
		_, err := r.Pay(t.Context(), "17", request)
		assert.ErrorContains(t, err, "out of date")
		r.srv.Advance(time.Hour)
	}
}

func TestACapturedPaymentThatFailsGoesToAPerson(t *testing.T) {
	r := newRig(t)
	id := r.pay(request).Payment.ID
	require.NoError(t, r.srv.Pay(id, mockserver.CardVisa))
	r.sweep(0)
	r.rewrite(`"status":"success"`, `"status":"error"`)
	assert.Equal(t, []string{"17 review"}, r.sweep(5*day))
	assert.Empty(t, r.pay(request).NextURL)
	assert.Nil(t, r.order().Spare)

	_, err := r.ResolveOrder(t.Context(), "17", id)
	require.NoError(t, err)
	assert.NotEmpty(t, r.pay(request).NextURL)
}

func TestAPaymentThatOnlyTheLedgerLacksIsCancelledNotSetAside(t *testing.T) {
	r := newRig(t)
	id := r.pay(request).Payment.ID
	r.fault(mockserver.FaultStaleRead, mockserver.OpGetPayment)
	_, err := r.ResolveOrder(t.Context(), "17", id)
	require.NoError(t, err)
	assert.Equal(t, govukpay.StatusCancelled, r.status(id))
}

func TestAnUnreadablePaymentStopsALinkButDoesNotHideAPaidOne(t *testing.T) {
	r := newRig(t)
	first := r.pay(request).Payment.ID
	require.NoError(t, r.srv.Pay(first, mockserver.CardDeclined))
	second := r.pay(request).Payment.ID
	require.NoError(t, r.srv.AddFault(mockserver.Fault{Kind: mockserver.FaultError, PaymentID: first}))
	_, err := r.Pay(t.Context(), "17", request)
	require.ErrorIs(t, err, govukpay.ErrUnavailable)

	require.NoError(t, r.srv.Pay(second, mockserver.CardVisa))
	assert.Equal(t, []string{"17 paid"}, r.sweep(0))
}

func TestALostCreateOnlyMeansCallAgain(t *testing.T) {
	r := newRig(t)
	r.fault(mockserver.FaultDropAfter, mockserver.OpCreatePayment)
	_, err := r.Pay(t.Context(), "17", request)
	assert.ErrorIs(t, err, govukpay.ErrUnavailable)
	assert.NotErrorIs(t, err, govukpay.ErrOutcomeUnknown)
	assert.NotEmpty(t, r.pay(request).NextURL)
}

func TestTheSpareStaysTheSameWhenItIsCaptured(t *testing.T) {
	r := newRig(t, mockserver.WithCaptureDelay(time.Hour))
	first := r.pay(request).Payment.ID
	require.NoError(t, r.srv.Pay(first, mockserver.CardProviderError))
	second := r.pay(request).Payment.ID
	require.NoError(t, r.srv.Pay(second, mockserver.CardVisa))
	require.NoError(t, r.srv.ConfirmCapture(first))
	for range 2 {
		order := r.order()
		assert.Equal(t, []string{first, second}, []string{order.Payment.ID, order.Spare.ID})
		r.srv.Advance(2 * time.Hour)
	}
}

func TestALateCaptureReleasesASecondTryThatHoldsMoney(t *testing.T) {
	r := newRig(t, account(govukpay.ProviderWorldpay))
	first := r.failLate()
	second := r.complete(r.pay(held()).Payment.ID)
	require.Equal(t, journal.OrderCapturable, r.order().State)
	require.NoError(t, r.srv.ConfirmCapture(first))
	assert.Equal(t, journal.OrderPaid, r.order().State)
	assert.Equal(t, govukpay.StatusCancelled, r.status(second))
}

func TestAStoredOrderIsReadWithoutGOVUKPay(t *testing.T) {
	r := newRig(t)
	id := r.complete(r.pay(request).Payment.ID)
	revision := r.order().Revision
	r.srv.ClearRequests()

	for key, want := range map[string]journal.Order{
		"17": {Key: "17", State: journal.OrderPaid, PaidBy: []string{id}, Revision: revision},
		"18": {Key: "18", State: journal.OrderUnpaid},
	} {
		order, err := r.StoredOrder(t.Context(), key)
		require.NoError(t, err)
		assert.Equal(t, want, order)
	}
	assert.Empty(t, r.srv.Requests())
	_, err := r.StoredOrder(t.Context(), "")
	assert.ErrorIs(t, err, govukpay.ErrInvalid)
}
