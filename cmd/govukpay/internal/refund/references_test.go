package refund

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/mockserver"
)

func TestAnotherRowsReferenceStopsTheFile(t *testing.T) {
	d := newDesk(t, 2)
	const swapped = "payment_id,amount,Reference\n<0>,5,order-1\n<1>,8,ORDER-0"
	got := d.run(swapped, "-yes")
	assert.ErrorContains(t, got.err, `line 2: column C ("Reference") has the reference of the payment on line 3`)
	assert.ErrorContains(t, got.err, `-ignore-column "Reference"`)
	assert.Equal(t, pence{0, 0}, d.cards())
	assert.NoError(t, d.run(swapped, "-ignore-column=Reference").err)
	assert.NoError(t, d.run("payment_id,amount,Reference\n<0>,5,ORDER-0\n<1>,8,CASE-9").err)
}

func TestReferencesAreComparedUnderAnyHeading(t *testing.T) {
	d := newDesk(t, 2).with(mockserver.SeedPayment{Amount: 5000, Reference: "2"})
	assert.ErrorContains(t, d.run("payment_id,amount,Booking\n<0>,5,ORDER-1\n<1>,8,ORDER-0", "-yes").err, "out of step")
	assert.Equal(t, pence{0, 0, 0}, d.cards())
	assert.NoError(t, d.run("Row,payment_id,amount\n1,<2>,5\n2,<1>,8").err, "a row's number is not a reference")
}

func TestAPreviewSaysIfAReferenceThatWasPaidTwiceWouldKeepNothing(t *testing.T) {
	twin := mockserver.SeedPayment{Amount: 6000, Reference: "FINE-7"}
	d := newDesk(t, 0).with(twin, twin, mockserver.SeedPayment{Amount: 2000, Reference: "FINE-7"})
	const warning = "Line 2: its reference was paid 2 times for this amount, and after this run every one"
	assert.NotContains(t, oneLine(d.run(head+"<0>,60,").out), warning)
	assert.NotContains(t, oneLine(d.run(head+"<0>,60,\n<1>,59,").out), warning)
	assert.Contains(t, oneLine(d.run(head+"<0>,60,\n<1>,60,").out), warning)

	require.NoError(t, d.colleague().run(head+"<1>,60,", "-yes").err)
	assert.Contains(t, oneLine(d.run(head+"<0>,60,").out), warning)
	assert.NotContains(t, oneLine(d.run(head+"<0>,59,").out), warning)
	assert.NotContains(t, oneLine(d.run(head+"<2>,20,").out), "its reference was paid")
}

func TestAReferenceThatCannotBeSearchedForStillPreviews(t *testing.T) {
	d := newDesk(t, 0).with(mockserver.SeedPayment{Amount: 6000, Reference: "{7}"})
	assert.NoError(t, d.run(head+"<0>,60,").err)
}
