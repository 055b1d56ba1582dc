package reconcile

import (
	"math/rand/v2"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/cli"
	"github.com/govukpay/govukpay/mockserver"
)

// The expected figures come from the mock's tariff, and never from its answers:
// 1% rounded up plus 20p for a payment, 5p for a failure and £15 for a lost
// dispute, settled two working days later, or three from a weekend.

func TestPayoutsMatchFiguresWorkedOutBeforehand(t *testing.T) {
	t.Parallel()
	// It is Tuesday 1 June in the UK, but still Monday in UTC.
	mock := startStripe(t, time.Date(2027, 5, 31, 23, 30, 0, 0, time.UTC))
	lost := pay(t, mock, "lost", 10001, mockserver.CardVisa)                // fee 1.21
	won := pay(t, mock, "surcharged", 2000, mockserver.CardCorporateCredit) // 22.50, fee 0.43
	pay(t, mock, "declined", 5000, mockserver.CardDeclined)                 // fee 0.05

	mock.Advance(time.Hour)
	refund(t, mock, won, 700)
	dispute(t, mock, won, govukpay.DisputeWon)
	pay(t, mock, "large", 123456, mockserver.CardVisa) // fee 12.55

	mock.Advance(2 * 24 * time.Hour) // Thursday, which settles on Monday
	dispute(t, mock, lost, govukpay.DisputeLost)
	pay(t, mock, "covers the dispute", 20000, mockserver.CardVisa) // fee 2.20
	require.NoError(t, mock.AddFault(mockserver.Fault{Kind: mockserver.FaultRefundFailure}))
	refund(t, mock, won, 300)
	require.NoError(t, mock.AddFault(mockserver.Fault{Kind: mockserver.FaultCaptureFailure}))
	pay(t, mock, "never captured", 9000, mockserver.CardVisa)
	mock.Advance(10 * 24 * time.Hour)

	report := func(lastDay, days int) string {
		got := run(t, mock, "-day", "2027-06-0"+strconv.Itoa(lastDay), "-payouts", strconv.Itoa(days))
		require.NoError(t, got.err)
		return got.out
	}
	assert.Equal(t, `settled,payments,refunds,disputes,fees,net
2027-06-02,122.51,0.00,0.00,1.69,120.82
2027-06-03,1234.56,7.00,0.00,12.55,1215.01
2027-06-07,200.00,0.00,100.01,17.25,82.74
`, report(7, 6))
	assert.Equal(t, `settled,payments,refunds,disputes,fees,net
2027-06-03,1234.56,7.00,0.00,12.55,1215.01
`, report(6, 4))
}

func TestPayoutsOfABusyFortnightMatchToThePenny(t *testing.T) {
	t.Parallel()
	mock := startStripe(t, summerDay.In(time.UTC))
	daysToSettle := [...]int{3, 2, 2, 2, 4, 4, 4} // from Sunday
	want := map[string]govukpay.Pence{}
	move := func(amount govukpay.Pence) {
		want[govukpay.DateOf(mock.Now().AddDate(0, 0, daysToSettle[mock.Now().Weekday()])).String()] += amount
	}

	random := rand.New(rand.NewPCG(1, 2))
	for range 600 { // more than a page
		amount := 100 + govukpay.Pence(random.IntN(50000))
		if random.IntN(5) == 0 {
			pay(t, mock, "declined", amount, mockserver.CardDeclined)
			move(-5)
			continue
		}
		id := pay(t, mock, "paid", amount, mockserver.CardVisa)
		move(amount - (amount+99)/100 - 20)
		mock.Advance(time.Duration(random.IntN(80)) * time.Minute)
		switch random.IntN(10) {
		case 0, 1:
			refund(t, mock, id, amount/3)
			move(-(amount / 3))
		case 2:
			dispute(t, mock, id, govukpay.DisputeLost)
			move(-amount - 1500)
		case 3:
			dispute(t, mock, id, govukpay.DisputeWon)
		}
	}
	mock.Advance(7 * 24 * time.Hour)

	report := runUnlimited(t, mock, daysEnding(govukpay.DateOf(mock.Now()), 30, time.UTC), options{payoutDays: 30})
	got, nets := map[string]govukpay.Pence{}, report.column(t, "net")
	for i, settled := range report.column(t, "settled") {
		net, err := govukpay.ParsePounds(nets[i])
		require.NoError(t, err)
		got[settled] = net
	}
	assert.Equal(t, want, got)
}

func TestSampleWeekHasPayouts(t *testing.T) {
	t.Parallel()
	got := run(t, nil, "-demo", "-payouts", "7")
	require.NoError(t, got.err)
	assert.Equal(t, `settled,payments,refunds,disputes,fees,net
2027-05-28,190.50,5.50,0.00,2.31,182.69
`, got.out)
}

func TestNoTotalIsWrittenWhenASearchFails(t *testing.T) {
	t.Parallel()
	mock := startStripe(t, summerDay.In(time.UTC))
	require.NoError(t, mock.AddFault(disputesFail))
	got := run(t, mock, "-payouts", "7")
	assert.ErrorIs(t, got.err, govukpay.CodeSearchInvalid)
	assert.Empty(t, got.out)
}

func TestAnEmptyListOfPayoutsIsExplained(t *testing.T) {
	t.Parallel()
	worldpay := start(t, 0, mockserver.AccountConfig{Provider: govukpay.ProviderWorldpay})
	pay(t, worldpay, "CT-1", 4500, mockserver.CardVisa)
	got := run(t, worldpay, "-payouts", "7")
	assert.ErrorIs(t, got.err, cli.ErrAttention)
	assert.Contains(t, got.notes, "this account has no payouts: its provider is worldpay")

	stripe := startStripe(t, summerDay.In(time.UTC))
	pay(t, stripe, "CT-1", 4500, mockserver.CardVisa)
	got = run(t, stripe, "-payouts", "7")
	assert.NoError(t, got.err)
	assert.Contains(t, got.remarks, "Nothing was paid out")
	assert.Equal(t, "settled,payments,refunds,disputes,fees,net\n", got.out)
}

func TestALostDisputeCostsItsNetAmount(t *testing.T) {
	t.Parallel()
	mock := start(t, 7, mockserver.AccountConfig{Provider: govukpay.ProviderStripe, DisputeAdjustment: 90})
	lost := pay(t, mock, "lost", 6500, mockserver.CardVisa)
	mock.Advance(7 * day)
	dispute(t, mock, lost, govukpay.DisputeLost)
	pay(t, mock, "covers the dispute", 20000, mockserver.CardVisa)
	mock.Advance(3 * day)
	assert.Contains(t, run(t, mock, "-day", "2027-06-03", "-payouts", "1").out, "\n2027-06-03,200.00,0.00,65.90,17.20,116.90\n")
}

func TestTwoProvidersPayoutsOfOneDayAreToldApart(t *testing.T) {
	t.Parallel()
	mock := startStripe(t, summerDay.In(time.UTC))
	pay(t, mock, "before", 10000, mockserver.CardVisa)
	switchTo(t, mock, govukpay.ProviderAdyen)
	pay(t, mock, "after", 20000, mockserver.CardVisa)
	mock.Advance(3 * day)

	got := run(t, mock, "-day", "2027-06-03", "-payouts", "1")
	assert.NoError(t, got.err)
	assert.Equal(t, []string{"296.68"}, got.column(t, "net"))
	assert.Contains(t, got.remarks, "On 2027-06-03 the bank gets separate payouts: £197.88 from adyen and £98.80 from stripe.")
	got = run(t, mock, "-day", "2027-06-03", "-payouts", "1", "-itemise")
	assert.Equal(t, []string{"adyen", "stripe"}, got.column(t, "provider"))
}
