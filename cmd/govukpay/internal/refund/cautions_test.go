package refund

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

func TestAFurtherRefundSaysWhatItMakesAndWhatToDo(t *testing.T) {
	d := newDesk(t, 1)
	require.NoError(t, d.run(head+"<0>,15,CS-1024", "-yes").err)
	for rows, want := range map[string]string{
		"<0>,20,":        "CHECK: Line 2 would send £20.00 on top of £15.00 that has been refunded already, making £35.00. If it is a",
		"<0>,15,CS-1042": "making £30.00. An equal sum",
		"<0>,9,\n<0>,6,": "CHECK: Lines 2 and 3 would send £15.00 on top of £15.00",
	} {
		got := d.run(head + rows)
		assert.Contains(t, got.out, " send more\n")
		assert.Contains(t, oneLine(got.out), want)
	}
	assert.NotContains(t, d.run(head+"<0>,15,CS-1024").out, "on top of")
}

func TestAmountsThatMayBeShownRoundedArePointedOut(t *testing.T) {
	d := newDesk(t, 2)
	assert.Contains(t, d.run(head+"<0>,£13,\n<1>,£7,").out, "The amounts have no pence")
	assert.NotContains(t, d.run(head+"<0>,£13,\n<1>,£7.20,").out, "no pence")
	assert.NotContains(t, d.run(head+"<0>,13,\n<1>,7,").out, "no pence")
}

func TestAFindingIsPreviewedWithACodeAndADroppedRowSaysHowToAskAgain(t *testing.T) {
	d := newDesk(t, 1, mockserver.WithFrozenClock(time.Now()))
	d.fault(mockserver.FaultDropBefore, 1)
	d.run(d.everyPayment(), "-yes")
	d.mock.Advance(2 * time.Hour)
	review := d.run(d.everyPayment(), "-yes")
	preview := d.run(d.everyPayment(), review.resolve("drop"))
	assert.Contains(t, preview.out, "Findings too are recorded only with -yes")
	assert.ErrorIs(t, d.run(d.everyPayment(), review.resolve("made"), "-yes", "-as-previewed", preview.previewCode()).err, errChanged)
	require.NoError(t, d.run(d.everyPayment(), review.resolve("drop"), "-yes", "-as-previewed", preview.previewCode()).err)
	assert.Contains(t, oneLine(d.run(d.everyPayment()).out), "if this row is a new refund, give it a new key")
}

func TestARefundThatAColleagueRepeatedLaterIsPointedOut(t *testing.T) {
	d := newDesk(t, 1, mockserver.WithFrozenClock(time.Date(2027, 6, 8, 12, 0, 0, 0, time.UTC)))
	require.NoError(t, d.run(head+"<0>,10,a\n<0>,10,b", "-yes").err)
	assert.NotContains(t, d.run(head+"<0>,10,a").out, "someone else")
	d.mock.Advance(24 * time.Hour)
	_, err := d.mock.Client().Refunds.Create(t.Context(), d.ids[0], govukpay.CreateRefundRequest{Amount: 1000})
	require.NoError(t, err)
	assert.Contains(t, oneLine(d.run(head+"<0>,10,a").out), "someone else also refunded £10.00 of its payment on 2027-06-09")
}

func TestARowsOwnReversedRefundIsNotSaidToHaveGone(t *testing.T) {
	d := newDesk(t, 1, mockserver.WithAccount(mockserver.AccountConfig{Provider: govukpay.ProviderStripe, Archive: true}))
	require.NoError(t, d.mock.FailRefund(d.run(d.everyPayment(), "-yes").column("refund_id")[0]))
	review := d.run(d.everyPayment(), "-yes")
	require.Equal(t, "review", review.outcomes())
	assert.NotContains(t, review.out, "refunded already")
	d.run(d.everyPayment(), "-yes", review.resolve("send"))
	assert.Contains(t, oneLine(d.run(d.everyPayment()).out), "that may only be a failed refund")
}

func TestAFurtherRefundsTotalCountsTheFilesEarlierRows(t *testing.T) {
	d := newDesk(t, 0).with(mockserver.SeedPayment{Amount: 5000, Refunds: pence{300}})
	require.NoError(t, d.run(head+"<0>,10,a", "-yes").err)
	assert.Contains(t, oneLine(d.run(head+"<0>,10,a\n<0>,5,b").out), "on top of £13.00 that has been refunded already, making £18.00")
}

func TestARefundThatAPreviewFindsIsSaidToHaveBeenMatchedAndNotRepeated(t *testing.T) {
	d := newDesk(t, 1, mockserver.WithFrozenClock(time.Now()), mockserver.WithSearchLag(time.Minute))
	d.mock.Advance(time.Hour)
	d.fault(mockserver.FaultDropAfter, 1)
	require.Equal(t, "pending", d.run(d.everyPayment(), "-yes").outcomes())
	d.mock.Advance(time.Minute)
	got := d.run(d.everyPayment())
	assert.Contains(t, got.out, " done\n")
	assert.Contains(t, oneLine(got.out), "CHECK: Line 2 had no clear answer, and refund "+d.mock.Account().Refunds()[0].ID)
	assert.NotContains(t, got.out, "someone else")
}

func TestAFailedRefundThatWasMadeAgainByHandIsNotCalledAFurtherOne(t *testing.T) {
	d := newDesk(t, 1, mockserver.WithAccount(mockserver.AccountConfig{Provider: govukpay.ProviderStripe}))
	d.fault(mockserver.FaultTransferFailure, 1)
	require.Equal(t, "review", d.run(d.everyPayment(), "-yes").outcomes())
	_, err := d.mock.Client().Refunds.Create(t.Context(), d.ids[0], govukpay.CreateRefundRequest{Amount: 1200})
	require.NoError(t, err)
	got := oneLine(d.run(d.everyPayment()).out)
	assert.Contains(t, got, "£12.00 of this payment has been refunded apart from this file's rows, perhaps in place of this refund")
	assert.NotContains(t, got, "further refund")
}
