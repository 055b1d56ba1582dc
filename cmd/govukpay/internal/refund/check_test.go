package refund

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

func TestARefundInErrorIsDatedThoughThePaymentCountsNoRefunds(t *testing.T) {
	d := newDesk(t, 1, mockserver.WithFrozenClock(time.Date(2027, 6, 8, 12, 0, 0, 0, time.UTC)),
		mockserver.WithAccount(mockserver.AccountConfig{Provider: govukpay.ProviderStripe}))
	d.fault(mockserver.FaultTransferFailure, 1)
	require.NoError(t, d.run(d.everyPayment(), "-yes", d.run(d.everyPayment(), "-yes").resolve("made")).err)
	assert.Contains(t, oneLine(d.run(d.everyPayment()).out), "this refund was made on 2027-06-08")
}

func TestACommaMayMarkThousandsEvenIfLessIsLeft(t *testing.T) {
	d := newDesk(t, 0).with(mockserver.SeedPayment{Amount: 125000, Refunds: pence{500}})
	assert.ErrorContains(t, d.run(head+"<0>,1,250", "-yes").err, "the amount could be £1.00 or")
	assert.Equal(t, pence{500}, d.cards())
}

func TestAColleaguesFullRefundThatIsNotYetListedIsNoBadRow(t *testing.T) {
	d := newDesk(t, 1, mockserver.WithFrozenClock(time.Now()), mockserver.WithSearchLag(time.Minute))
	d.mock.Advance(time.Hour)
	require.NoError(t, d.colleague().run(head+"<0>,50,", "-yes").err)
	assert.Contains(t, d.run(head+"<0>,50,").out, "LINE  PAYMENT")
}

func TestOurOwnEqualRefundDoesNotExcuseARowThatIsTooLarge(t *testing.T) {
	d := newDesk(t, 2)
	require.NoError(t, d.run(head+"<0>,30,a", "-yes").err)
	assert.ErrorContains(t, d.run(head+"<0>,30,b\n<1>,10,", "-yes").err, "only £20.00 of the payment is left")
	assert.Equal(t, pence{3000, 0}, d.cards())
}

func TestAnAmountThatGOVUKPayWouldRefuseIsABadRow(t *testing.T) {
	d := newDesk(t, 1)
	assert.ErrorIs(t, d.run(head+"<0>,100000.01,", "-yes").err, govukpay.ErrInvalid)
}

func TestAColleaguesWordToDropStopsARowThatThisJournalNeverSaw(t *testing.T) {
	d := newDesk(t, 1)
	colleague := d.colleague()
	d.fault(mockserver.FaultDropBefore, 1)
	colleague.run(d.everyPayment(), "-yes")
	d.mock.Advance(2 * time.Hour)
	drop := colleague.run(d.everyPayment(), "-yes").resolve("drop")
	assert.ErrorContains(t, d.run(d.everyPayment(), "-yes", drop).err, "would be sent, though a ticket says")
	assert.Equal(t, pence{0}, d.cards())
}

func TestARowBehindOneThatHasLeftTheFileSaysWhatToDo(t *testing.T) {
	d := newDesk(t, 1)
	d.fault(mockserver.FaultDropBefore, 1)
	d.run(head+"<0>,10,", "-yes")
	d.mock.Advance(2 * time.Hour)
	got := d.run(head+"<0>,11,", "-yes")
	assert.ErrorContains(t, got.err, "no longer in the file")
	assert.Regexp(t, "a row for £10.00 of this payment with no key.+put that row back", got.column("note")[0])
	assert.ErrorContains(t, d.run(got.out, "-yes").err, "no longer in the file", "its own note is no objection")

	const both = head + "<0>,10,\n<0>,11,"
	assert.Equal(t, "skipped done", d.run(both, "-yes", d.run(both, "-yes").resolve("drop")).outcomes())
	assert.Equal(t, pence{1100}, d.cards())
}
