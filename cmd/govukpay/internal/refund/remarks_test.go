package refund

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/mockserver"
)

func TestAnObjectionInAnyWordsStandsJustAboveTheTotal(t *testing.T) {
	d := newDesk(t, 8)
	var file strings.Builder
	file.WriteString("Bins in May,,,,\npayment_id,amount,Comments,Reason,Email\n<0>,10,Ask Parks first,Bin lost,a@example.org\n")
	for i := 1; i < 8; i++ {
		fmt.Fprintf(&file, "<%d>,5,,Missed bin,a@example.org\n", i)
	}
	got := d.run(file.String())
	require.NoError(t, got.err)
	assert.Contains(t, got.out, `

Read these before you send. The command does not act on them, whatever they say.
  Above the headings:
    "Bins in May"
  In column D ("Reason"), beside 8 of the 8 rows to send:
    lines 4, 5, 6, 7 and 3 more: "Missed bin"
    line 3, which refunds £10.00: "Bin lost"
  In column C ("Comments"), beside 1 of the 8 rows to send:
    line 3, which refunds £10.00: "Ask Parks first"

Amounts are from`)
}

func TestOnlyRemarksOnRowsThatWouldBeSentAreRepeated(t *testing.T) {
	d := newDesk(t, 3)
	const first = "May\npayment_id,amount,Notes,Go\n<0>,5,Moved away,y\n"
	require.NoError(t, d.run(first, "-only", "Go", "-yes").err)
	assert.NotContains(t, d.run(first, "-only", "Go").out, "Read these")

	got := d.run(first+"<1>,5,Left the area,n\n<2>,5,Bin lost,y\n", "-only", "Go")
	assert.Contains(t, got.out, "Bin lost")
	assert.NotContains(t, got.out, "Moved away")
	assert.NotContains(t, got.out, "Left the area")
}

func TestRemarksStayTextAndOutOfWhatMayBeLogged(t *testing.T) {
	d := newDesk(t, 1)
	const file = "For Mair\npayment_id,amount,Notes\n<0>,5,\"Mair rang\x1b[2J\nTEST account\"\n"
	assert.Contains(t, d.run(file).out, `"Mair rang\x1b[2J\nTEST account"`)
	sent := d.run(file, "-yes")
	require.NoError(t, sent.err)
	assert.NotContains(t, sent.out+sent.progress, "Mair")
}

func TestCellsThatOnlyRepeatThePaymentAreNotRemarkedOn(t *testing.T) {
	d := newDesk(t, 0).with(mockserver.SeedPayment{Amount: 5000, Reference: "Bins for May", Description: "Garden waste"})
	const export = "Reference,Description,Amount,State,GOV.UK Payment ID,Total Amount,Give back\nBins for May,%s,50,Success,<0>,50,5"
	assert.NotContains(t, d.run(fmt.Sprintf(export, "Garden waste"), "-amount-column", "Give back").out, "Read these")
	assert.Contains(t, d.run(fmt.Sprintf(export, "Garden waste wait"), "-amount-column", "Give back").out, `"Garden waste wait"`)

	assert.NotContains(t, d.run("payment_id,amount,Total\n<0>,7.50,50.00").out, "Read these")
	assert.Contains(t, d.run("payment_id,amount,Total\n<0>,7.50,22.50").out, `which refunds £7.50: "22.50"`)
	assert.Contains(t, d.run("payment_id,amount,Refunded so far\n<0>,25,25.00", "-amount-column", "amount").out, `"25.00"`)
}
