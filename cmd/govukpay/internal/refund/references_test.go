package refund

import (
	"testing"

	"github.com/stretchr/testify/assert"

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

func TestAWrongReferenceAmongTrueOnesIsPointedOut(t *testing.T) {
	d := newDesk(t, 4)
	const wrong = "has a reference that is not its payment's"
	got := oneLine(d.run("payment_id,amount,Ref\n<0>,5,ORDER-0\n<1>,5,ORDER-3\n<2>,5,order-2").out)
	assert.Contains(t, got, "CHECK: Line 3 "+wrong)
	assert.NotContains(t, got, "Line 2")
	assert.NotContains(t, oneLine(d.run("payment_id,amount,Ref\n<0>,5,CASE-1\n<1>,5,CASE-2\n<2>,5,ORDER-2").out), wrong)
}
