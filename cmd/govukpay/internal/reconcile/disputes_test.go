package reconcile

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/sheet"
	"github.com/govukpay/govukpay/mockserver"
)

func TestALostDisputeIsNotedUntilAWeekAfterItsPayout(t *testing.T) {
	t.Parallel()
	mock := start(t, 60, mockserver.AccountConfig{Provider: govukpay.ProviderStripe})
	opened, err := mock.OpenDispute(pay(t, mock, "CT-1", 6500, mockserver.CardVisa), "")
	require.NoError(t, err)
	dispute(t, mock, pay(t, mock, "CT-2", 6500, mockserver.CardVisa), govukpay.DisputeWon)
	mock.Advance(60 * day)
	require.NoError(t, mock.UpdateDispute(opened.ID, govukpay.DisputeLost))
	pay(t, mock, "covers the dispute", 20000, mockserver.CardVisa)

	for i := range 11 { // it is paid out on the third day
		mock.Advance(day)
		got := run(t, mock, "-day", fmt.Sprintf("2027-06-%02d", 1+i))
		if i == 10 {
			assert.NoError(t, got.err)
			break
		}
		assert.Equal(t, `"CT-1" was disputed, and you lost: payment ID was taken back, which cost £80.00. `+
			"Post that once, from a new report for 2027-04-02\n", withoutIDs(got.notes))
	}
	assert.Contains(t, run(t, mock, "-day", "2027-04-02").column(t, "net"), "-80.00")
}

func TestWinningAnAdyenDisputeIsNotedForItsFee(t *testing.T) {
	t.Parallel()
	mock := start(t, 60, mockserver.AccountConfig{Provider: govukpay.ProviderAdyen})
	opened, err := mock.OpenDispute(pay(t, mock, "CT-1", 6500, mockserver.CardVisa), "")
	require.NoError(t, err)
	mock.Advance(60 * day)
	require.NoError(t, mock.UpdateDispute(opened.ID, govukpay.DisputeWon))

	assert.Equal(t, `"CT-1" was disputed, and you won: payment ID is yours, but that cost £15.00. `+
		"Post that once, from a new report for 2027-04-02\n", withoutIDs(run(t, mock).notes))
	assert.Contains(t, run(t, mock, "-payouts", "7").remarks, "cost £15.00, which is in no payout so far")
}

// The mock always gives a decided dispute its figures, but GOV.UK Pay has not promised to.
func TestADisputesCostIsNeverGuessed(t *testing.T) {
	t.Parallel()
	mock := start(t, 0, mockserver.AccountConfig{Provider: govukpay.ProviderStripe})
	stripe := pay(t, mock, "CT-1", 6500, mockserver.CardVisa)
	switchTo(t, mock, govukpay.ProviderAdyen)
	adyen := pay(t, mock, "CT-2", 6500, mockserver.CardVisa)
	for want, d := range map[sheet.Cell][]govukpay.Dispute{
		"": {
			{PaymentID: stripe, Status: govukpay.DisputeLost, Amount: 6500, Fee: 1500},
			{PaymentID: adyen, Status: govukpay.DisputeWon, Amount: 6500},
		},
		"0.00":   {{PaymentID: stripe, Status: govukpay.DisputeWon, Amount: 6500}},
		"-15.00": {{PaymentID: adyen, Status: govukpay.DisputeWon, Amount: 6500, Fee: 1500}},
		"-80.90": {{PaymentID: "gone", Status: govukpay.DisputeLost, Amount: 6500, Fee: 1500, NetAmount: -8090}},
	} {
		for _, one := range d {
			e, err := reportOn(mock).disputeEntry(t.Context(), one)
			require.NoError(t, err)
			assert.Equal(t, want, netCell(e.Net, e.Unknown), "%+v", one)
		}
	}
}
