package sheet

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

// withColumn reads a list of refunds of £40 beside a column, given as its heading and cells between bars.
func withColumn(t *testing.T, column string) string {
	t.Helper()
	cells := strings.Split(column, "|")
	return amounts(t, "payment_id,amount,"+cells[0]+"\n<A>,40,"+strings.Join(cells[1:], "\n<A>,40,"), Choices{})
}

func TestAColumnThatIsNotPlainlyDescriptiveStopsTheFile(t *testing.T) {
	for _, column := range []string{
		"Date paid|04/05/2027|", "Paid on||4 May", "Manager|AB|", "Manager name|AB|", "Case no|C-17|", "Permit type|Visitor|",
		"Amount paid|40|", "Rhywbeth|The panel met and found for the resident|",
		"Refund method|Card|BACS", "Pay by|Card|Voucher", "Method|Online|Post", "Method|Cheque|Cheque",
		"Refund type|Goodwill|Fee",
		"Approved by|AB|awaiting", "Approved by|AB|TBC", "Approved by|AB|ask the manager", "Approval date|04/05/2027|Soon",
		"Next step|Put it back where it came from|Move it to the rent account|Move it to the rent account",
		"Panel|Won|Lost|Split|Void|Won|Lost",
	} {
		assert.Contains(t, withColumn(t, column), "may say which rows to refund", column)
	}
}

func TestADescriptiveColumnRuns(t *testing.T) {
	for _, column := range []string{
		"Address line 2||Half Moon Lane", "House no|14|", "Post code|AB1 2CD|", "Email|a@example.org|", "Middle name||Mair",
		"Service area|Parks|Roads|Parks|Parks", "Date paid|04/05/2027|04/05/2027|5 May", "Case|C-17|C-18", "VRM|AB12 CDE|A1 BCD",
		"Approved by|AB|CD|AB|AB", "Requested by|Contact centre|Web form", "Refund method|Card|card", "Sessions missed|1|3",
		"Reason|Application rejected|Half term club cancelled|Refund for a missed bin|Customer requested a refund|",
		"Notes|Approved by Finance|Garden waste refund|2 bins missed|£5 overcharge|Refuse not collected",
	} {
		assert.Regexp(t, `^(£40.00 ?)+$`, withColumn(t, column), column)
	}
}

func TestANoteAboutTheRefundItselfStopsTheFile(t *testing.T) {
	for _, note := range []string{
		"Not approved", "Refunded by cheque", "Paid back by BACS", "Not eligible", "Rejected", "Already paid",
		"Awaiting approval",
		"Chargeback received", "Refund of half", "Refund once the bin is back", "Needs authorising", "Reimbursed at the desk",
		"We can't refund", "Duplicate - ignore", "Done", "Done 3/12", "Processed manually", "Did this one by hand",
		"Pro-rata refund", "Partial - see email",
	} {
		assert.Contains(t, withColumn(t, "Comments|Moved away|"+note), "may say which rows to refund, as on line 3", note)
	}
}

func TestASumAmongWordsOrAShareAsksForTheAmountsToBeEdited(t *testing.T) {
	for _, column := range [][2]string{
		{"Refund to customer", "£15 less fee"}, {"Refund to customer", "15 pro rata"}, {"Give back", "£15 (as agreed)"},
		{"Notes", "agreed at £15"}, {"Notes", "15 pro rata"}, {"Notes", "Refund half"}, {"Refund type", "Half"}, {"Share", "50%"},
		{"Sessions missed", "3"},
	} {
		got := amounts(t, export(column[0], "", column[1]), Choices{})
		assert.Contains(t, got, `on line 3. The command works out no amounts: edit those in column D ("Amount")`, column)
		assert.NotContains(t, got, "-amount-column", column)
	}
	assert.Contains(t, withColumn(t, "Absences|2|3"), "has a small number")
}

func TestOutcomesThatWereTypedOverStopTheFile(t *testing.T) {
	const head = "line,payment_id,amount,outcome,refund_id,ticket,note\n2,<A>,5,"
	for cells, want := range map[string]string{
		"cancelled,,,":            "line 2: its outcome is not one that the command writes",
		"pending,,,do not refund": "its note may say not to refund it",
		"pending,,,Cancelled":     "its note may say not to refund it",
		"pending,,,the refund has not been sent - do not refund": "its note may say not to refund it",
	} {
		assert.Contains(t, amounts(t, head+cells, Choices{}), want, cells)
	}
	const own = `"the refund has not been sent; £3.00 of this payment has been refunded already, apart from this file's rows"`
	assert.Equal(t, "£5.00", amounts(t, head+"pending,,,"+own, Choices{}))
}

func TestTheIDsCanBeHeadedWithTheServicesName(t *testing.T) {
	assert.Equal(t, "£5.00", amounts(t, "GOV.UK Pay ID,amount\n<A>,5", Choices{}))
}
