package reconcile

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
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
