package govukpay_test

import (
	"bytes"
	"encoding/gob"
	"encoding/json"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

const (
	ledgerLag = 2 * time.Minute  // the client's default
	mockLag   = 30 * time.Second // how far behind a shop's ledger is
)

// shop is a mock with a lagging ledger and one payment of £50, on a fake clock.
type shop struct {
	*testing.T
	srv    *mockserver.Server
	client *govukpay.Client
	id     string
}

func inShop(t *testing.T, test func(shop), options ...mockserver.Option) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		options = append([]mockserver.Option{mockserver.WithoutListener(), mockserver.WithSearchLag(mockLag)}, options...)
		s := shop{T: t, srv: mockserver.Start(t, options...)}
		s.client = s.srv.Client(govukpay.WithRetry(govukpay.Retry{}))
		s.id = s.seed(mockserver.SeedPayment{Status: govukpay.StatusSuccess, Amount: 5000})
		test(s)
	})
}

// inStripeShop is inShop with the delays, limits and archiving of a real account.
// The payment is a week old, so that every read of it comes from the ledger.
func inStripeShop(t *testing.T, lag time.Duration, test func(shop)) {
	t.Helper()
	inRealShop(t, govukpay.ProviderStripe, lag, test)
}

func inRealShop(t *testing.T, provider govukpay.Provider, lag time.Duration, test func(shop)) {
	t.Helper()
	inShop(t, func(s shop) {
		s.id = s.seed(mockserver.SeedPayment{
			Status: govukpay.StatusSuccess, Amount: 5000, CreatedDate: s.srv.Now().AddDate(0, 0, -7),
		})
		test(s)
	}, mockserver.WithAccount(mockserver.AccountConfig{Provider: provider, Archive: true}),
		mockserver.Realistic(), mockserver.WithSearchLag(lag))
}

func (s shop) seed(payment mockserver.SeedPayment) string {
	if payment.CreatedDate.IsZero() {
		payment.CreatedDate = s.srv.Now().Add(-time.Hour)
	}
	ids, err := s.srv.Seed(payment)
	require.NoError(s, err)
	return ids[0]
}

func (s shop) failOnce(kind mockserver.FaultKind, op mockserver.Operation) {
	require.NoError(s, s.srv.AddFault(mockserver.Fault{Kind: kind, Operation: op, Times: 1}))
}

func (s shop) plan(amount govukpay.Pence) govukpay.RefundPlan {
	plan, err := s.client.Refunds.Plan(s.Context(), s.id, amount)
	require.NoError(s, err)
	return plan
}

// reloaded returns plan as another process would read it.
func (s shop) reloaded(plan govukpay.RefundPlan) (loaded govukpay.RefundPlan) {
	saved, err := json.Marshal(plan)
	require.NoError(s, err)
	require.NoError(s, json.Unmarshal(saved, &loaded))
	return loaded
}

func (s shop) apply(plan govukpay.RefundPlan) *govukpay.Refund {
	s.Helper()
	refund, err := s.client.Refunds.Apply(s.Context(), plan)
	require.NoError(s, err)
	return refund
}

// refund refunds without a plan.
func (s shop) refund(amount govukpay.Pence) *govukpay.Refund {
	refund, err := s.client.Refunds.Create(s.Context(), s.id, govukpay.CreateRefundRequest{Amount: amount})
	require.NoError(s, err)
	return refund
}

func (s shop) assertRefunds(n int) {
	s.Helper()
	assert.Len(s, s.srv.Account().Refunds(), n)
}

// assertSent counts the requests for a refund that reached the mock.
func (s shop) assertSent(n int) {
	s.Helper()
	sent := 0
	for _, r := range s.srv.Requests() {
		if r.Operation == mockserver.OpCreateRefund {
			sent++
		}
	}
	assert.Equal(s, n, sent)
}

func (s shop) assertOnCard(refunded govukpay.Pence) {
	s.Helper()
	card, err := s.srv.CardRecord(s.id)
	require.NoError(s, err)
	assert.Equal(s, refunded, card.Refunded)
}

const planV1 = `{"version":1,"payment_id":"p1","amount":2000,"earlier_refunds":["r1","r2"],"checksum":"922cc98f"}`

func TestPlanSavedAtVersion1Opens(t *testing.T) {
	const reordered = `{"amount": 2000, "checksum": "922cc98f", ` +
		`"earlier_refunds": ["r1", "r2"], "payment_id": "p1", "version": 1}`
	for _, saved := range []string{planV1, reordered} {
		var plan govukpay.RefundPlan
		require.NoError(t, json.Unmarshal([]byte(saved), &plan))
		assert.Equal(t, "p1", plan.PaymentID())
		assert.EqualValues(t, 2000, plan.Amount())
		again, err := json.Marshal(plan)
		require.NoError(t, err)
		assert.JSONEq(t, planV1, string(again))
	}
}

func TestDamagedPlanIsRefused(t *testing.T) {
	for saved, why := range map[string]string{
		`{}`:   "damaged",
		`"p1"`: "damaged",
		strings.Replace(planV1, "2000", "2001", 1):                 "damaged",
		strings.Replace(planV1, "p1", "p2", 1):                     "damaged",
		strings.Replace(planV1, `,"r2"`, "", 1):                    "damaged",
		strings.Replace(planV1, `"version":1,`, "", 1):             "damaged",
		strings.Replace(planV1, `"version":1,`, `"version":2,`, 1): "version 2",
	} {
		var plan govukpay.RefundPlan
		require.NoError(t, json.Unmarshal([]byte(planV1), &plan))
		err := json.Unmarshal([]byte(saved), &plan)
		require.ErrorIs(t, err, govukpay.ErrInvalid, saved)
		assert.ErrorContains(t, err, why)

		s := answering(lost)
		assert.Equal(t, []string{"plan"}, badFields(t, errOf(s.client(t).Refunds.Apply(t.Context(), plan))))
		assert.Empty(t, s.requests)
	}
}

func TestJobWithNoPlanYetSurvivesJSON(t *testing.T) {
	var job struct{ Plan govukpay.RefundPlan }
	saved, err := json.Marshal(job)
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(saved, &job))
	assert.Zero(t, job.Plan)
}

func TestPlanRefusesWhatCanNeverBeRefunded(t *testing.T) {
	inShop(t, func(s shop) {
		failed := s.seed(mockserver.SeedPayment{Status: govukpay.StatusFailed})
		for _, tc := range []struct {
			id     string
			amount govukpay.Pence
			want   error
		}{
			{s.id, 5001, govukpay.ErrRefundExhausted},
			{s.id, 5001, govukpay.CodeRefundNotAvailable},
			{failed, 100, govukpay.ErrRefundBlocked},
			{s.id, 0, govukpay.ErrInvalid},
			{"", 100, govukpay.ErrInvalid},
			{"nosuchpayment", 100, govukpay.ErrNotFound},
		} {
			assert.ErrorIs(s, errOf(s.client.Refunds.Plan(s.Context(), tc.id, tc.amount)), tc.want)
		}
	})
}

func TestPlanWaitsForAnEarlierRefundToBeListed(t *testing.T) {
	inShop(t, func(s shop) {
		earlier := s.refund(2000)
		assert.NotEqual(s, earlier.ID, s.apply(s.reloaded(s.plan(2000))).ID)
		s.assertRefunds(2)
	})
}

func TestPlanStoredWithGobFindsItsRefund(t *testing.T) {
	inShop(t, func(s shop) {
		type job struct{ Plan govukpay.RefundPlan }
		var stored bytes.Buffer
		saved, loaded := job{s.plan(2000)}, job{}
		require.NoError(s, gob.NewEncoder(&stored).Encode(saved))
		require.NoError(s, gob.NewDecoder(&stored).Decode(&loaded))
		assert.Equal(s, s.apply(saved.Plan).ID, s.apply(loaded.Plan).ID)
		s.assertRefunds(1)
	})
}
