package main

import (
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

func TestOnlyStaffCanUseTheirPage(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		refund := url.Values{"action": {"refund"}, "id": {f.seedPayment()}, "key": {"1"}, "pounds": {"10"}}
		f.b.password = ""
		for name, c := range map[string]struct {
			replica *service
			spoil   func(*http.Request)
			want    int
		}{
			"no password given": {f.a, func(r *http.Request) { r.Header.Del("Authorization") }, http.StatusUnauthorized},
			"a wrong password":  {f.a, func(r *http.Request) { r.SetBasicAuth("anyone", staffPassword[1:]) }, http.StatusUnauthorized},
			"no password set":   {f.b, func(r *http.Request) { r.SetBasicAuth("anyone", "") }, http.StatusUnauthorized},
			"from another site": {f.a, func(r *http.Request) { r.Header.Set("Sec-Fetch-Site", "cross-site") }, http.StatusForbidden},
		} {
			request, answer := newRequest("/staff", refund), httptest.NewRecorder()
			c.spoil(request)
			c.replica.handler().ServeHTTP(answer, request)
			assert.Equal(t, c.want, answer.Code, name)
		}
		assert.Contains(t, f.b.load("/staff", nil), "This page is for staff")
		assert.Empty(t, f.mock.Requests())
	})
}

func TestRefundSentToTwoReplicasIsMadeOnce(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		payment := f.seedPayment()
		f.addFault(mockserver.Fault{Kind: mockserver.FaultRace, Operation: mockserver.OpCreateRefund})
		together(func() { askForRefund(f.a, payment, "1", "£20") }, func() { askForRefund(f.b, " "+payment, "1 ", "20.00") })
		f.sweepAfter(time.Minute)
		assert.Equal(t, []string{"done"}, f.states())
		assert.EqualValues(t, 2000, f.card(payment).Refunded)
	})
}

func TestEqualRefundsAreEachMadeUntilTooLittleIsLeft(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		payment := f.seedPayment()
		assert.Contains(t, askForRefund(f.a, payment, "1", "20"), "Refund: done")
		assert.Contains(t, askForRefund(f.b, payment, "2", "20"), "Refund: done")
		refused := askForRefund(f.a, payment, `"><i>3`, "20")
		f.sweepAfter(0)
		for _, page := range []string{refused, f.b.load("/staff", nil)} {
			assert.Contains(t, page, "too little of the payment is left")
			assert.Contains(t, page, "&lt;i&gt;3")
			assert.NotContains(t, page, "<i>")
		}
		assert.EqualValues(t, 4000, f.card(payment).Refunded)
	})
}

func TestBadRefundIsExplainedAndNeverTriedAgain(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		payment := f.seedPayment()
		askForRefund(f.a, payment, "1", "10")
		for want, page := range map[string]string{
			"no payment with that ID": askForRefund(f.a, payment[1:], "2", "10"),
			"payment_id is required":  askForRefund(f.a, "", "2", "10"),
			"key is required":         askForRefund(f.a, payment, " ", "10"),
			"amount must be":          askForRefund(f.a, payment, "2", "-1"),
			"pounds":                  askForRefund(f.a, payment, "2", "ten"),
			"is for £10.00, not £5":   askForRefund(f.a, payment, "1", "5"),
		} {
			assert.Contains(t, page, want)
			assert.NotContains(t, page, "send the same form again")
		}
		f.sweepAfter(2 * time.Hour)
		assert.Equal(t, []string{"done"}, f.states())
		assert.EqualValues(t, 1000, f.card(payment).Refunded)
	})
}

func TestMistypedIDThatGetsInDuringAnOutageGoesToReview(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		f.addFault(mockserver.Fault{Kind: mockserver.FaultBadGateway})
		assert.Contains(t, askForRefund(f.a, "mistyped", "1", "10"), "send the same form again")
		f.mock.ClearFaults()
		for range 2 {
			f.mock.Advance(61 * time.Minute)
			assert.ErrorIs(t, f.a.journal.Sweep(t.Context(), f.a.record), govukpay.ErrNotFound)
		}

		forms := reviews(f.b, "dropped")
		require.Len(t, forms, 1)
		assert.Contains(t, f.b.load("/staff", forms[0]), "Refund: refused")
		f.sweepAfter(time.Minute)
		f.mock.ClearRequests()
		f.sweepAfter(48 * time.Hour)
		assert.Len(t, f.mock.Requests(), 2, "each sweep only asks the time")
	})
}

func TestRefundThatMayHaveReachedTheCardHoldsUpOnlyItsOwnPayment(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		doubtful, other := f.seedPayment(), f.seedPayment()
		f.addFault(mockserver.Fault{Kind: mockserver.FaultTransferFailure, PaymentID: doubtful, Times: 1})
		askForRefund(f.a, doubtful, "1", "20")
		assert.Contains(t, askForRefund(f.a, doubtful, "2", "5"), "Refund: pending")
		assert.Contains(t, askForRefund(f.a, other, "3", "5"), "Refund: done")
		f.sweepAfter(time.Minute)
		assert.EqualValues(t, 2000, f.card(doubtful).Refunded)

		forms := reviews(f.b, "made")
		require.Len(t, forms, 1)
		assert.Contains(t, f.b.load("/staff", forms[0]), "Refund: done")
		f.sweepAfter(time.Minute)
		assert.Equal(t, []string{"done", "done", "done"}, f.states())
		assert.EqualValues(t, 2500, f.card(doubtful).Refunded)
	})
}

func TestFailedRefundIsSentAgainOnceForEachReview(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		payment := f.seedPayment()
		assert.Contains(t, askForRefund(f.a, payment, "1", "20"), "Refund: pending")
		var form url.Values
		for attempt := range 2 {
			require.NoError(t, f.mock.FailRefund(f.mock.Account().Refunds()[attempt].ID))
			f.sweepAfter(time.Minute)
			if form != nil {
				assert.Contains(t, f.a.load("/staff", form), "Refund: review", "the last review's form is out of date")
			}
			forms := reviews(f.b, "not_made")
			require.Len(t, forms, 1)
			form = forms[0]
			f.b.load("/staff", form)
			f.sweepAfter(time.Minute)
			require.Len(t, f.mock.Account().Refunds(), attempt+2)
		}
		require.NoError(t, f.mock.ConfirmRefund(f.mock.Account().Refunds()[2].ID))
		f.sweepAfter(time.Minute)
		assert.Equal(t, []string{"done"}, f.states())
		assert.EqualValues(t, 2000, f.card(payment).Refunded)
	}, worldpay)
}

func TestCapturedPaymentThatShowsAsFailedIsNoSpare(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		f.payAndSubmit(newOrder(f.a))
		api := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			answer := httptest.NewRecorder()
			f.mock.Handler().ServeHTTP(answer, r)
			_, _ = io.WriteString(w, strings.ReplaceAll(answer.Body.String(), `"status":"success"`, `"status":"error"`))
		}))
		defer api.Close()
		s := &service{client: f.mock.Client(govukpay.WithBaseURL(api.URL)), password: staffPassword}
		require.NoError(t, s.open(t.Context(), f.database))
		defer s.db.Close()
		form := url.Values{"action": {"refund_spare"}, "id": {f.mock.Account().Payments()[0].Reference}}
		assert.Contains(t, s.load("/staff", form), "the order is review, and has no spare payment")
		assert.Equal(t, fee, f.taken())
	})
}
