package refund

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

func TestWithoutYesNothingIsSentOrStored(t *testing.T) {
	d := newDesk(t, 2, mockserver.WithFrozenClock(time.Date(2027, 6, 8, 12, 0, 0, 0, time.UTC)),
		mockserver.WithAccount(mockserver.AccountConfig{Live: true, APIKey: "api_live_0123456789abcdefghijklmnop"}))
	got := d.run("payment_id,Refund (£),Team\n<0>,12.5,Waste\n<1>,£5,\n")
	require.NoError(t, got.err)
	assert.Equal(t, fmt.Sprintf(`LINE  PAYMENT                       PAID    LEFT  REFUND  ACTION
2     %s  £50.00  £50.00  £12.50  send
      "ORDER-0", paid on 2027-06-01
3     %s  £50.00  £50.00   £5.00  send
      "ORDER-1", paid on 2027-06-01

Amounts are from column B ("Refund (£)").
Not used: column C ("Team").
CHECK: Rows that are hidden, filtered out or struck through are refunded too.
Compare the figures below with your spreadsheet.
LIVE account: up to £17.50 to refund, in 2 of 2 rows.
Nothing was sent: add -yes to send.
Add -as-previewed %s too, and it will stop if any of this has changed.
`, d.ids[0], d.ids[1], got.previewCode()), got.out)
	assert.Equal(t, pence{0, 0}, d.cards())
	assert.NoDirExists(t, filepath.Join(d.state, "govukpay"))
}

func TestThePreviewFitsEightyColumns(t *testing.T) {
	large := mockserver.SeedPayment{Amount: 10000000, Reference: strings.Repeat("ŵ", 255), Refunds: pence{}}
	d := newDesk(t, 1, mockserver.WithAccount(mockserver.AccountConfig{AwaitProvider: true})).with(large, large)
	require.NoError(t, d.run(head+"<0>,10,", "-yes").err)
	got := d.run(head + strings.Repeat("\n", 100000) + "<0>,10,\n<1>,100000,\n<2>,1,")
	require.NoError(t, got.err)
	assert.Contains(t, got.out, " £100,000.00 £100,000.00 £100,000.00 send\n")
	assert.Contains(t, got.out, `ŵ...", paid on `)
	assert.NotRegexp(t, `.{81}`, got.out)
}

func TestARowThatWasRefundedSaysWhen(t *testing.T) {
	d := newDesk(t, 1, mockserver.WithFrozenClock(time.Date(2027, 6, 8, 23, 30, 0, 0, time.UTC)))
	first := d.run(d.everyPayment(), "-yes")
	assert.Equal(t, []string{""}, first.column("note"))
	assert.NotContains(t, first.progress, "before this run")
	d.mock.Advance(30 * 24 * time.Hour)

	const note = "this refund was made on 2027-06-09, so it is not sent again"
	assert.Contains(t, d.run(d.everyPayment()).out, note)
	got := d.run(d.everyPayment(), "-yes")
	require.NoError(t, got.err)
	assert.Equal(t, []string{note}, got.column("note"))
	assert.Contains(t, got.progress, "Rows refunded before this run: 1.")
	assert.Contains(t, got.progress, "up to £0.00 to refund, in 0 of 1 rows")
}

func TestARowThatWasMadeByHandSaysWhen(t *testing.T) {
	d := newDesk(t, 0, mockserver.WithFrozenClock(time.Date(2027, 6, 8, 12, 0, 0, 0, time.UTC))).
		with(mockserver.SeedPayment{Amount: 5000, Refunds: pence{1000}})
	made := d.run(d.everyPayment(), "-yes", d.run(d.everyPayment(), "-yes").resolve("made"))
	assert.Equal(t, []string{""}, made.column("note"))
	d.mock.Advance(48 * time.Hour)
	assert.Equal(t, []string{"this refund was made on 2027-06-08, so it is not sent again"},
		d.run(d.everyPayment(), "-yes").column("note"))
}

func TestARowThatWasRepaidAnotherWaySaysWhenItWasAskedFor(t *testing.T) {
	d := newDesk(t, 1, mockserver.WithFrozenClock(time.Date(2027, 6, 8, 12, 0, 0, 0, time.UTC)))
	d.fault(mockserver.FaultDropBefore, 1)
	d.run(d.everyPayment(), "-yes")
	d.mock.Advance(48 * time.Hour)
	require.NoError(t, d.run(d.everyPayment(), "-yes", d.run(d.everyPayment(), "-yes").resolve("made")).err)
	assert.Contains(t, d.run(d.everyPayment(), "-yes").out,
		"was told that this refund had been made (first asked for on 2027-06-08)")
}

func TestACorrectedAmountSaysWhatHasGoneAlready(t *testing.T) {
	d := newDesk(t, 1)
	require.NoError(t, d.run(head+"<0>,10.00,", "-yes").err)
	const gone = "£10.00 of this payment has been refunded already"
	assert.Contains(t, d.run(head+"<0>,12.00,").out, gone)
	assert.NotContains(t, d.run(head+"<0>,10.00,\n<0>,12.00,").out, "refunded already", "the other row says so")
	got := d.run(head+"<0>,12.00,", "-yes")
	assert.Contains(t, got.progress, "Line 2 would send £12.00 on top of £10.00")
	assert.Contains(t, got.column("note")[0], gone)
}

func TestAPreviewShowsWhatBecameOfARefundAndStoresNothing(t *testing.T) {
	d := newDesk(t, 2, mockserver.WithAccount(mockserver.AccountConfig{Provider: govukpay.ProviderStripe}))
	first := d.run(d.everyPayment(), "-yes")
	require.Equal(t, "done done", first.outcomes())
	require.NoError(t, d.mock.FailRefund(first.column("refund_id")[0]))
	stored := d.stored()

	preview := d.run(d.everyPayment())
	assert.Equal(t, 3, preview.status)
	assert.Regexp(t, `(?s)\n2 [^\n]+ review\n.+\n3 [^\n]+ done\n`, preview.out)
	assert.Equal(t, stored, d.stored())
	assert.Contains(t, preview.out, "ticket "+d.run(d.everyPayment(), "-yes").column("ticket")[0])
}

func TestAPreviewFailsRatherThanTrustWhatIsStored(t *testing.T) {
	for _, operation := range []mockserver.Operation{mockserver.OpListRefunds, mockserver.OpGetPayment} {
		d := newDesk(t, 2)
		require.NoError(t, d.run(head+"<0>,10,", "-yes").err)
		require.NoError(t, d.mock.AddFault(mockserver.Fault{Kind: mockserver.FaultBadGateway, Operation: operation}))
		for _, row := range []string{"<0>,10,", "<1>,10,"} {
			got := d.run(head + row)
			assert.ErrorIs(t, got.err, govukpay.ErrUnavailable)
			assert.ErrorContains(t, got.err, "nothing was sent")
			assert.Empty(t, got.out)
		}
	}
}

func TestARefundThatIsNotYetListedIsStillTheFilesOwn(t *testing.T) {
	d := newDesk(t, 1, mockserver.WithFrozenClock(time.Now()), mockserver.WithSearchLag(time.Minute))
	d.mock.Advance(time.Hour)
	require.NoError(t, d.run(head+"<0>,10,", "-yes").err)
	got := d.run(head + "<0>,10,\n<0>,5,")
	assert.Contains(t, got.out, "this refund was made (first asked for on")
	assert.NotContains(t, got.out, "refunded already")
}

func TestARowInDoubtIsNotInTheTotalAndIsDatedOnceFound(t *testing.T) {
	d := newDesk(t, 1, mockserver.WithFrozenClock(time.Now()), mockserver.WithSearchLag(time.Minute))
	d.mock.Advance(time.Hour)
	d.fault(mockserver.FaultDropAfter, 1)
	require.Equal(t, "pending", d.run(d.everyPayment(), "-yes").outcomes())
	assert.Contains(t, d.run(d.everyPayment()).out, "up to £0.00")
	d.mock.Advance(time.Minute)
	assert.Contains(t, d.run(d.everyPayment(), "-yes").out, "this refund was made on")
}

func TestARefundInErrorIsNotCountedAsGone(t *testing.T) {
	d := newDesk(t, 0, mockserver.WithAccount(mockserver.AccountConfig{Provider: govukpay.ProviderStripe})).
		with(mockserver.SeedPayment{Amount: 5000, Refunds: pence{300}})
	d.fault(mockserver.FaultTransferFailure, 1)
	require.Equal(t, "review", d.run(d.everyPayment(), "-yes").outcomes())
	assert.Contains(t, oneLine(d.run(head+"<0>,10,\n<0>,5,").out), "£3.00 of this payment has been refunded already")
}

func TestAPreviewNeverSaysDoneOfARefundThatItCouldNotRead(t *testing.T) {
	d := newDesk(t, 1, mockserver.WithAccount(mockserver.AccountConfig{Provider: govukpay.ProviderStripe}))
	require.NoError(t, d.mock.FailRefund(d.run(d.everyPayment(), "-yes").column("refund_id")[0]))
	require.NoError(t, d.mock.AddFault(mockserver.Fault{Kind: mockserver.FaultBadGateway, Operation: mockserver.OpListRefunds}))
	assert.ErrorContains(t, d.run(d.everyPayment()).err, "nothing was sent")
}

func TestAPaymentThatIsListedTwiceIsRemarkedOn(t *testing.T) {
	d := newDesk(t, 2)
	const file = head + "<0>,7,\n<1>,5,a\n<1>,5,b\n<0>,9,"
	assert.Contains(t, oneLine(d.run(file).out), "Lines 2 and 5 are for the same payment,")
	assert.Contains(t, oneLine(d.run(file).out), "Lines 3 and 4 are for the same payment,")
	require.NoError(t, d.run(head+"<0>,7,", "-yes").err)
	assert.Contains(t, oneLine(d.run(file, "-yes").progress), "£16.00 in all, of which £7.00 has gone already.")
	assert.NotContains(t, d.run(file).out, "Lines 2")
}

func TestAReviewNamesAnEqualRefundThatWasMadeSince(t *testing.T) {
	d := newDesk(t, 1, mockserver.WithFrozenClock(time.Now()))
	d.fault(mockserver.FaultDropBefore, 1)
	d.run(d.everyPayment(), "-yes")
	d.mock.Advance(2 * time.Hour)
	require.Contains(t, d.run(d.everyPayment(), "-yes").out, "no refund has appeared")
	id := d.colleague().run(d.everyPayment(), "-yes").column("refund_id")[0]
	got := d.run(d.everyPayment(), "-yes")
	assert.Equal(t, "review", got.outcomes())
	assert.Contains(t, got.column("note")[0], "refund "+id+" of the same amount was made on")
}

func TestARefundInErrorIsMentionedBeforeAFurtherOne(t *testing.T) {
	d := newDesk(t, 1, mockserver.WithAccount(mockserver.AccountConfig{Provider: govukpay.ProviderStripe}))
	require.NoError(t, d.mock.AddFault(mockserver.Fault{Kind: mockserver.FaultTransferFailure, Times: 1}))
	first := d.run(head+"<0>,10.00,", "-yes")
	require.Equal(t, "review", first.outcomes())
	words := func(r result) string { return strings.Join(strings.Fields(r.out), " ") }
	assert.Contains(t, words(d.run(head+"<0>,12.00,", "-journal", t.TempDir())), "for £10.00, show an error")

	require.Equal(t, "done", d.run(head+"<0>,10.00,", "-yes", first.resolve("made")).outcomes())
	corrected := words(d.run(head + "<0>,12.00,"))
	assert.Contains(t, corrected, "£10.00 of this payment has been refunded already")
	assert.NotContains(t, corrected, "show an error")
}

func TestAPreviewShowsTheRowThatAFindingOnALaterOneFrees(t *testing.T) {
	d := newDesk(t, 1, mockserver.WithFrozenClock(time.Now()))
	d.fault(mockserver.FaultDropBefore, 1)
	d.run(d.everyPayment(), "-yes")
	d.mock.Advance(2 * time.Hour)
	drop := d.run(d.everyPayment(), "-yes").resolve("drop")
	assert.Regexp(t, `(?s)\n2 [^\n]+ send\n.+\n3 [^\n]+ skipped\n`, d.run(head+"<0>,12,\n<0>,10,", drop).out)
}
