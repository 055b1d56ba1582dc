package sheet

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const twoRows = "note,payment_id,amount,key\n,<A>,50,\n,<B>,20,\n"

func TestAClosingTotalThatAgreesIsPassedOver(t *testing.T) {
	for _, total := range []string{",Total,70,", "TOTAL:,,£70.00,", ",,70,\n,,,"} {
		refunds, err := readRefunds(save(t, twoRows+total), Choices{})
		require.NoError(t, err, total)
		assert.Len(t, refunds.Rows, 2, total)
		assert.Equal(t, 4, refunds.TotalLine, total)
	}
	records, err := Read(save(t, "reference,amount\n1,5\n2,5\n3,10\nTotal,20\n"))
	require.NoError(t, err)
	assert.Len(t, records, 3)
	assert.Equal(t, "£50.00 £20.00 £70.00", amounts(t, twoRows+"Total,<A>,70,", Choices{}))
}

func TestAnyOtherRowWithNoPaymentStopsTheFile(t *testing.T) {
	for rows, want := range map[string]string{
		",Total,50,":           "if this is a total, the rows above come to £70.00 and not £50.00",
		",Total,70,\n,<A>,5,":  "line 5: it comes after the total on line 4",
		"Mrs Jones,,70,":       "line 4: there is no payment ID",
		",,70,3":               "line 4: there is no payment ID",
		",Total,,":             "line 4: there is no payment ID",
		",Total,70,,and a bit": "line 4: there is no payment ID",
	} {
		assert.Contains(t, amounts(t, twoRows+rows, Choices{}), want)
	}
	assert.Contains(t, amounts(t, "payment_id,amount\n<A>,5\n,5\n", Choices{}), "line 3: there is no payment ID")
}

func TestSubtotalsAndSignOffsAreNamedForWhatTheyAre(t *testing.T) {
	const grouped = "Team,payment_id,amount\nRoads,<A>,5\nRoads Total,,5\nParks,<B>,7\nParks Total,,7\nGrand Total,,12"
	got := amounts(t, grouped, Choices{})
	assert.Regexp(t, `used:\nline 3: it is a subtotal[^\n]+\nline 5: it is a subtotal[^\n]+$`, got)
	got = amounts(t, twoRows+",Total,70,\nSigned for Finance,,,\n,<A>,5,", Choices{})
	assert.Contains(t, got, "line 5: it is a sign-off or a note under the total on line 4")
	assert.Contains(t, got, "line 6: it comes after the total")
}

func TestATotalAboveTheHeadingsMustAgreeToo(t *testing.T) {
	for _, title := range []string{"Total,70", "Refunds for May\nTotal:,,£70.00", "Total,2", "Total refunds due", "May (total £70)"} {
		assert.Equal(t, "£50.00 £20.00", amounts(t, title+"\n"+twoRows, Choices{}), title)
	}
	for _, title := range []string{"Total,,50", "Total to refund,£50.00", "Batch total,50", "Total (£),50", "May (total £50.00),"} {
		got := amounts(t, "May\n"+title+"\n"+twoRows, Choices{})
		assert.Contains(t, got, "line 2: it gives a total, but the rows come to £70.00", title)
	}
	assert.Contains(t, amounts(t, twoRows+"70,,,", Choices{}), "a filter may be hiding some")
}
