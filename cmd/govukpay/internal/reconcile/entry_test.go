package reconcile

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/cli"
	"github.com/govukpay/govukpay/mockserver"
)

// tariff is the mock's, written out again so that no expected figure comes from its answers.
type tariff struct{ percent, fixed, failure, refund, wonDispute govukpay.Pence }

var tariffs = map[govukpay.Provider]tariff{
	govukpay.ProviderStripe: {percent: 1, fixed: 20, failure: 5},
	govukpay.ProviderAdyen:  {percent: 1, fixed: 12, refund: 4, wonDispute: 1500},
}

const lostDisputeFee, disputeAdjustment = 1500, 90

// fate is what happens to a payment. One that cannot happen with a provider is passed over.
type fate int

const (
	declined fate = iota
	surcharged
	captureFailed
	capturedAfterAll
	refunded
	partRefunded
	refundFailed
	refundReversed
	disputeLost
	disputeWon
	justPaid
	fates
)

// trade makes a payment to which something happens, and returns what the account
// gained: what the card's own record shows, less the provider's charges.
func trade(t *testing.T, mock *mockserver.Server, provider govukpay.Provider, f fate, amount govukpay.Pence) govukpay.Pence {
	t.Helper()
	terms, card := tariffs[provider], mockserver.CardVisa
	switch f {
	case declined:
		card = mockserver.CardDeclined
	case surcharged:
		card = mockserver.CardCorporateCredit
	case captureFailed, capturedAfterAll:
		require.NoError(t, mock.AddFault(mockserver.Fault{Kind: mockserver.FaultCaptureFailure, Times: 1}))
	}
	id := pay(t, mock, "CT-1", amount, card)
	mock.Advance(time.Hour)

	var costs govukpay.Pence
	switch {
	case f == capturedAfterAll && provider != govukpay.ProviderStripe:
		require.NoError(t, mock.ConfirmCapture(id))
	case f == refunded:
		refund(t, mock, id, amount)
		costs = terms.refund
	case f == partRefunded:
		refund(t, mock, id, amount/3)
		costs = terms.refund
	case f == refundFailed:
		require.NoError(t, mock.AddFault(mockserver.Fault{Kind: mockserver.FaultRefundFailure, Times: 1}))
		refund(t, mock, id, amount/2)
		costs = terms.refund
	case f == refundReversed && provider == govukpay.ProviderStripe:
		require.NoError(t, mock.FailRefund(refund(t, mock, id, amount/2)))
	case f == disputeLost && paysOut(provider):
		dispute(t, mock, id, govukpay.DisputeLost)
		costs = amount + lostDisputeFee + disputeAdjustment
	case f == disputeWon && paysOut(provider):
		dispute(t, mock, id, govukpay.DisputeWon)
		costs = terms.wonDispute
	}
	mock.Advance(time.Hour)

	record, err := mock.CardRecord(id)
	require.NoError(t, err)
	if record.Charged == 0 {
		return -terms.failure
	}
	return record.Charged - record.Refunded - (record.Charged*terms.percent+99)/100 - terms.fixed - costs
}

func TestTheNetAddsUpToWhatTheAccountGained(t *testing.T) {
	t.Parallel()
	const stripe, adyen, worldpay = govukpay.ProviderStripe, govukpay.ProviderAdyen, govukpay.ProviderWorldpay
	const trades = 120
	for _, providers := range [][2]govukpay.Provider{{stripe, stripe}, {adyen, adyen}, {worldpay, worldpay}, {stripe, adyen}} {
		t.Run(fmt.Sprint(providers), func(t *testing.T) {
			mock := start(t, 0, mockserver.AccountConfig{
				Provider: providers[0], Archive: true, DisputeAdjustment: disputeAdjustment,
				Surcharges: mockserver.Surcharges{Credit: 250},
			})
			random := rand.New(rand.NewPCG(3, 4))
			oldest := pay(t, mock, "refunded later", 1000, mockserver.CardVisa)
			gained := 1000 - 10*tariffs[providers[0]].percent - tariffs[providers[0]].fixed
			for i := range trades {
				provider := providers[2*i/trades]
				if i == trades/2 {
					switchTo(t, mock, provider)
					refund(t, mock, oldest, 400) // through its own provider
					gained -= 400 + tariffs[providers[0]].refund
				}
				gained += trade(t, mock, provider, fate(i)%fates, 100+govukpay.Pence(random.IntN(50000)))
			}
			days := daysEnding(govukpay.DateOf(mock.Now()), 11, time.UTC)

			whole := runUnlimited(t, mock, days, options{})
			assert.Equal(t, gained, whole.sum(t, "net"))
			assert.Contains(t, whole.notes, "net "+gained.String()+"\n")

			mock.Advance(7 * day)
			var daily govukpay.Pence
			for from := days.from; from.Before(days.to); from = from.Add(day) {
				daily += runUnlimited(t, mock, period{from, from.Add(day)}, options{}).sum(t, "net")
			}
			assert.Equal(t, gained, daily)

			if paysOut(providers[0]) {
				days.to = days.to.Add(7 * day)
				totals := runUnlimited(t, mock, days, options{payoutDays: 18})
				assert.Equal(t, gained, totals.sum(t, "net"))
				costs := totals.sum(t, "refunds") + totals.sum(t, "disputes") + totals.sum(t, "fees")
				assert.Equal(t, gained, totals.sum(t, "payments")-costs)
				assert.Equal(t, gained, runUnlimited(t, mock, days, options{payoutDays: 18, itemise: true}).sum(t, "net"))
			}
		})
	}
}

func TestANetIsLeftEmptyUntilItsFeeIsKnown(t *testing.T) {
	t.Parallel()
	mock := start(t, 0, mockserver.AccountConfig{Provider: govukpay.ProviderAdyen, AwaitProvider: true})
	id := pay(t, mock, "CT-1", 10000, mockserver.CardVisa)
	require.NoError(t, mock.ConfirmCapture(id))
	refundID := refund(t, mock, id, 120)
	require.NoError(t, mock.ConfirmRefund(refundID))
	mock.Advance(3 * day)
	payouts := []string{"-day", "2027-06-03", "-payouts", "1"}

	got := run(t, mock)
	assert.Equal(t, []string{"", ""}, got.column(t, "net"))
	assert.Equal(t, `"CT-1" has no net for payment ID, because GOV.UK Pay does not yet give its cost: run this again later
"CT-1" has no net for refund ID, because GOV.UK Pay does not yet give its cost: run this again later
`, withoutIDs(got.notes))

	require.NoError(t, mock.ConfirmFee(id))
	got = run(t, mock, payouts...)
	assert.ErrorIs(t, got.err, cli.ErrAttention)
	assert.Contains(t, got.out, "\n2027-06-03,100.00,1.20,0.00,1.12,\n")
	assert.Contains(t, got.remarks, "net unknown (£98.88 without the rows that have none, 1 in all)")

	require.NoError(t, mock.ConfirmFee(refundID))
	assert.Equal(t, []string{"98.88", "-1.24"}, run(t, mock).column(t, "net"))
	got = run(t, mock, payouts...)
	assert.NoError(t, got.err)
	assert.Contains(t, got.out, "\n2027-06-03,100.00,1.20,0.00,1.16,97.64\n")
}
