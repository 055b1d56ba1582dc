package sheet

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func remarksOnFirstRow(t *testing.T, text string, choices Choices) (texts []string) {
	t.Helper()
	refunds, err := readRefunds(save(t, text), choices)
	require.NoError(t, err, text)
	for _, remark := range refunds.Rows[0].Remarks {
		texts = append(texts, remark.Text)
	}
	return texts
}

func TestWhatCouldMeanSomethingIsHandedBackEvenIfItsColumnIsDismissed(t *testing.T) {
	for _, column := range [][2]string{
		{"Notes", "Settled at the desk"}, {"Nodiadau", "Aros am y rheolwr"}, {"Notes", "x2"}, {"Manager", "Off sick"},
		{"Case no", "C-17 reopened"}, {"Date paid", "4 May, then again"}, {"Amount refunded", "12.00"}, {"Share", "50%"},
		{"Sessions missed", "3"}, {"Total paid", "see email"}, {"Refund?", "N"}, {"", "???"},
		{"Name", "Mair Hughes (had a voucher)"}, {"Customer", "Mair Hughes - moved"}, {"Name", "Mair Hughes had a cheque"},
	} {
		file := ownList(column[0], `"`+column[1]+`"`, "")
		assert.Equal(t, column[1:], remarksOnFirstRow(t, file, Choices{Ignore: []string{"C"}}))
	}
	// The caller drops the Description and the Total Amount if they are as GOV.UK Pay has them.
	assert.Equal(t, []string{"No", "52.50", "Deposit only"}, remarksOnFirstRow(t, export("Notes", "Deposit only", ""), Choices{}))
}

func TestWhoWhenAndWhichNumberAreNotRemarks(t *testing.T) {
	for _, column := range [][2]string{
		{"Name", "Mair Hughes"}, {"Email", "a@example.org"}, {"Address 1", "2 High Street"}, {"Surname", "Hughes-Parry"},
		{"Case no", "C-17"}, {"Invoice number", "1042"}, {"Date paid", "04/05/2027"}, {"Date paid", "4th May 2027"},
		{"Notes", "n/a"},
	} {
		assert.Empty(t, remarksOnFirstRow(t, ownList(column[0], column[1], column[1]), Choices{}), column)
	}
}

func TestTheNoteOfAnOutcomeThatCanStillBeSentIsARemark(t *testing.T) {
	const outcomes, note = "line,payment_id,amount,outcome,refund_id,ticket,note\n2,<A>,5,", "the refund has not been sent - see me"
	assert.Equal(t, []string{note}, remarksOnFirstRow(t, outcomes+"pending,,,"+note, Choices{}))
	assert.Empty(t, remarksOnFirstRow(t, outcomes+"done,,,"+note, Choices{}))
}

func TestTitlesAreHandedBack(t *testing.T) {
	refunds, err := readRefunds(save(t, "Refunds,,\n,,\nOnly those in green,\"£1,200\",\n"+twoRows), Choices{})
	require.NoError(t, err)
	assert.Equal(t, []string{"Refunds", "Only those in green £1,200"}, refunds.Titles)
}
