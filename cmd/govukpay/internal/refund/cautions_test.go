package refund

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/mockserver"
)

func TestAFurtherRefundSaysWhatItMakesAndWhatToDo(t *testing.T) {
	d := newDesk(t, 1)
	require.NoError(t, d.run(head+"<0>,15,CS-1024", "-yes").err)
	for rows, want := range map[string]string{
		"<0>,20,":        "CHECK: Line 2 would send £20.00 on top of £15.00 that has been refunded already, making £35.00. If it is a",
		"<0>,15,CS-1042": "making £30.00. The sums are equal",
		"<0>,9,\n<0>,6,": "CHECK: Lines 2 and 3 would send £15.00 on top of £15.00",
	} {
		got := d.run(head + rows)
		assert.Contains(t, got.out, " send more\n")
		assert.Contains(t, oneLine(got.out), want)
	}
	assert.NotContains(t, d.run(head+"<0>,15,CS-1024").out, "on top of")
}

func TestARowThatNamesSomeoneElseIsPointedOut(t *testing.T) {
	payer := func(name, email string) mockserver.SeedPayment {
		return mockserver.SeedPayment{Amount: 5000, CardholderName: name, Email: email}
	}
	d := newDesk(t, 0).with(payer("MRS A EVANS", "ae@example.org"), payer("MRS B PRICE", "bethan@example.org"))
	const stranger = "names someone other than"
	got := d.run("payment_id,amount,Name\n<0>,5,Ann Evans\n<1>,5,Mrs Cara Lloyd", "-yes")
	assert.Contains(t, got.progress, "CHECK: Line 3 "+stranger)
	assert.NotContains(t, got.progress, "Line 2")
	assert.NotContains(t, got.progress, "Lloyd")

	for file, want := range map[string]bool{
		"Name\n<0>,6,B Price\n<1>,6,A Evans":                                true,
		"Email\n<0>,6,evans@example.org\n<1>,6,cara@example.org":            true,
		"First name,Surname\n<0>,6,Ann,Evans\n<1>,6,Bethan,Owen":            false,
		"Pet name\n<0>,6,Bramble\n<1>,6,Pickle":                             false,
		"Name,Manager name\n<0>,6,Ann Evans,J Price\n<1>,6,B Price,J Price": false,
	} {
		got := d.run("payment_id,amount," + file)
		require.NoError(t, got.err, file)
		assert.Equal(t, want, strings.Contains(got.out, stranger), file)
	}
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
