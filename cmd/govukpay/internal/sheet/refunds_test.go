package sheet

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

type refundFile struct {
	Columns
	Rows []Row
}

func readRefunds(path string, choices Choices) (file refundFile, err error) {
	file.Columns, err = ReadRefunds(path, choices, func(row Row) error {
		file.Rows = append(file.Rows, row)
		return nil
	})
	return file, err
}

// amounts returns what a file would refund on each row, or else its error.
func amounts(t *testing.T, text string, choices Choices) string {
	t.Helper()
	refunds, err := readRefunds(save(t, text), choices)
	if err != nil {
		return err.Error()
	}
	var all []string
	for _, row := range refunds.Rows {
		if row.Skip != "" {
			all = append(all, "skip")
		} else {
			all = append(all, row.Amount.String())
		}
	}
	return strings.Join(all, " ")
}

// export has every column that the admin tool writes, two payments of £50 and £20, and a refund.
// Each argument is added to the end of a line.
func export(heading, first, second string) string {
	return "Reference,Description,Email,Amount,Card Brand,Cardholder Name,Card Expiry Date,Card Number,State,Finished," +
		"Error Code,Error Message,Provider ID,GOV.UK Payment ID,Issued By,Date Created,Time Created,Corporate Card Surcharge," +
		"Total Amount,Wallet Type,Fee,Net,Fee (transaction),Fee (3DS),Fee (fraud protection),Card Type,MOTO,Payment Provider," +
		"3-D Secure Required,Fee (gateway),gift_aid (metadata),refund amount (metadata)," + heading + "\n" +
		"7,No,N,50.00,Visa,X,01/30,4242,Success,true,1,no,12,<A>,,01 Jun 2027,10:00:00,2.50,52.50,Apple Pay," +
		"0.45,52.05,0.30,0.05,0.02,credit,false,adyen,true,0.08,Y,3.00," + first + "\n" +
		"8,Hold,,20.00,Amex,Y,01/30,5,Success,true,,,13,<B>,no,01 Jun 2027,10:01:00,0.00,20.00,," +
		"0.20,19.80,0.10,0.05,0.02,debit,true,stripe,,0.03,N,," + second + "\n" +
		"8,Hold,,-5.00,Amex,Y,01/30,5,Refund success,true,,,14,<B>,a@example.org,02 Jun 2027,09:00:00,,-5.00,," +
		",-5.00,,,,debit,,,,,,,\n"
}

// ownList refunds £50 and £20, like [export].
func ownList(heading, first, second string) string {
	return fmt.Sprintf("payment_id,amount,%s\n<A>,50.00,%s\n<B>,20.00,%s\n", heading, first, second)
}

func TestHeadingsThatCanOnlyMeanTheRefundAreRead(t *testing.T) {
	for _, heading := range []string{
		"Refund amount", "refundAmount", "REFUND_AMT", "Amount (GBP)", "amount_gbp", "Amount in pounds", "£ Amount",
		"Amount to refund", "Amount to be refunded (£)", "Refund value", "Refund (£)", "\"Refund\namount\"",
	} {
		assert.Equal(t, "£10.00", amounts(t, "payment_id,"+heading+"\n<A>,10\n", Choices{}), heading)
	}
	refunds, err := readRefunds(save(t, "note,payment_id,\"Refund\namount\"\n"), Choices{})
	require.NoError(t, err)
	assert.Equal(t, `column C ("Refund amount")`, refunds.Amount)
}

func TestAWrongHeadingIsOneError(t *testing.T) {
	for _, heading := range []string{"Ammount", "Refund", "Amount refunded", "Amount paid", "Total"} {
		text := "payment_id," + heading + "\n<A>,1\n<B>,2\n"
		assert.Regexp(t, `^[^\n]+: no column has the heading "amount"[^\n]+-amount-column$`, amounts(t, text, Choices{}))
		assert.Equal(t, "£1.00 £2.00", amounts(t, text, Choices{Amount: strings.ToUpper(heading)}))
	}
}

func TestOtherUnitsAreRefusedEvenIfChosen(t *testing.T) {
	for _, heading := range []string{
		"Amount (%)", "Amount (€)", "Amount $", "Amount ¥", "Amount (p)", "amount_pence", "amountInPence", "Amount (EUR)",
		"Refund %", "Refund percentage", "Amount (£000)", "Amount £k", "Amount (\uFFFD)",
	} {
		for _, choices := range []Choices{{}, {Amount: "B"}} {
			assert.Contains(t, amounts(t, "payment_id,"+heading+"\n<A>,10\n", choices), "is not in pounds", heading)
		}
	}
	for _, column := range [][3]string{
		{"Currency", "GBP", "CHF"}, {"Unit", "£", "%"}, {"Given in", "pence", "pence"}, {"", "€", ""},
	} {
		assert.Contains(t, amounts(t, ownList(column[0], column[1], column[2]), Choices{}), "may give another unit", column)
	}
}

func TestARivalAmountStopsTheFileAndBothAreNamed(t *testing.T) {
	const file = "Payment ID,Amount,Refund amount\n<A>,5000.00,10.00\n<B>,500,100.00\n"
	assert.Contains(t, amounts(t, file, Choices{}), `cannot be used:
the amount to refund could be in column B ("Amount") or in column C ("Refund amount"). Choose with one of:
  -amount-column "Amount"
  -amount-column "Refund amount"`)
	assert.Equal(t, "£10.00 £100.00", amounts(t, file, Choices{Amount: "refund  amount"}))
	assert.Equal(t, "£10.00 £100.00", amounts(t, file, Choices{Ignore: []string{"Amount"}}))
	assert.Equal(t, "£5,000.00 £500.00", amounts(t, file, Choices{Amount: "B"}))
	assert.Equal(t, "£5,000.00 £500.00", amounts(t, file, Choices{Ignore: []string{"C"}}))

	assert.Contains(t, amounts(t, "payment_id,Amount,Mine\n<A>,,75\n", Choices{}), "cannot be used:\nthe amount to refund")
	assert.Contains(t, amounts(t, "payment_id,Amount,Amount\n<A>,50,10\n", Choices{}),
		"\n  -amount-column B\n  -amount-column C")
	assert.Contains(t, amounts(t, ownList("$(me)", "1.50", ""), Choices{}), "\n  -amount-column C")
}

func TestAnyAddedColumnOfAmountsStopsTheFile(t *testing.T) {
	for _, column := range [][3]string{
		{"Refund amount", "", ""}, {"Refund amount", "60", "70"}, {"Refund", "50.00", ""}, {"Give back", "10", "5"},
		{"Ad-daliad", "£10", "£5"}, {"Should be", "60.00", "25.00"}, {"Corrected total", "60.00", "25.00"},
		{"Share", "75", "100"},
		{"%", "75", "100"}, {"Total %", "75", "100"}, {"Pence", "1000", "500"},
		{"Adjustment", "-10.00", "(5.00)"},
		{"Overpaid by", "60", "30"}, {"Owed to customer", "10", "5"}, {"Refund per item", "10", "5"}, {"Notes", "", "£5"},
		{"Notes", "", "5"}, {"order_total", "50.00", "19.99"}, {"Invoice", "9.99", "9.99"}, {"Net", "10.00", "5.00"},
		{"Amount (€)", "58.00", "23.00"}, {"Refund in pence", "900000", "900000"}, {"Booking ref", "£10", ""},
	} {
		assert.Contains(t, amounts(t, export(column[0], column[1], column[2]), Choices{}), "the amount to refund could be in",
			column)
		assert.Contains(t, amounts(t, ownList(column[0], column[1], column[2]), Choices{}), "the amount to refund could be in",
			column)
		assert.Equal(t, "£50.00 £20.00 skip",
			amounts(t, export(column[0], column[1], column[2]), Choices{Ignore: []string{"AG"}}), column)
	}
	assert.Contains(t, amounts(t, export("", "10", ""), Choices{}), `column D ("Amount") or in column AG.`)
	typedOver := strings.Replace(export("", "", ""), ",52.50,", ",10.00,", 1)
	assert.Contains(t, amounts(t, typedOver, Choices{}), `or in column S ("Total Amount")`)
}

func TestAnyAddedColumnOfYesAndNoStopsTheFile(t *testing.T) {
	for _, column := range [][3]string{
		{"Refund?", "Y", "N"}, {"Refund?", "N", "N"}, {"Refund?", "", ""}, {"Refund?", "yes", ""}, {"Mine", "TRUE", "FALSE"},
		{"Flag", "1", "0"}, {"Flag", "1", ""}, {"Include row", "1", "0"}, {"Refund (1=yes 0=no)", "1", "0"}, {"Tick", "✓", ""},
		{"Tick", "ü", ""}, {"", "x", ""}, {"Tick", "👍", ""}, {"Exclude", "Y", "Y"}, {"Already refunded?", "Y", "Y"},
		{"Ad-dalu", "Ie", "Na"}, {"Ad-dalu?", "Peidio", "Peidio"}, {"Decision", "Uphold", "Dismiss"}, {"Status", "approved", ""},
		{"Status", "open", "rejected"}, {"Status", "on hold", "on hold"}, {"Approved by", "Finance", ""},
		{"Notes", "", "DO NOT REFUND, see email"}, {"Notes", "already refunded by cheque", ""}, {"Notes", "", "no"},
		{"Pay this customer?", "Gwnewch", "Peidiwch"}, {"Refund withheld", "Y", "Y"},
		{"Skip? 1 or no", "1", "0"}, {"Sign off", "JB", ""}, {"Refunded on", "03/09/2026", ""}, {"Refund ref", "", "CHQ-17"},
		{"Lookup", "GW-1", "#N/A"}, {"Notes", "moved house", "keep - still has the bin"}, {"Comments", "", "On hold"},
		{"Panel", "Upheld", "Dismissed"}, {"Case result", "Won", "Lost"}, {"", "Green", "Red"}, {"Column1", "Oui", "Non"},
		{"Sam", "go", ""},
		{"Notes", "", "No - used the ticket"}, {"Refund", "10", "no"}, {"Result", "Dispute won in your favour", ""},
	} {
		for _, choices := range []Choices{{}, {Amount: "amount"}} {
			column[1], column[2] = strings.ReplaceAll(column[1], ",", ""), strings.ReplaceAll(column[2], ",", "")
			assert.Contains(t, amounts(t, export(column[0], column[1], column[2]), choices), "may say which rows to refund",
				column)
			assert.Contains(t, amounts(t, ownList(column[0], column[1], column[2]), choices), "may say which rows to refund",
				column)
		}
		assert.Equal(t, "£50.00 £20.00", amounts(t, ownList(column[0], column[1], column[2]), Choices{Ignore: []string{"C"}}),
			column)
	}
	assert.Contains(
		t,
		amounts(t, export("Refund?", "", "N"), Choices{}),
		`column AG ("Refund?") may say which rows to refund, as on line 3.`+
			` Choose with one of:
  -only "Refund?", to refund the rows that say yes
  -only "Refund?=WORD", to refund the rows that say WORD
  -only "Refund?=", to refund the rows where it is empty
  -ignore-column "Refund?", if it makes no difference`,
	)

	assert.Contains(t, amounts(t, export("Penderfyniad", "Ad-dalu", "Cadw"), Choices{}), "may say which rows")
	assert.Equal(t, "£50.00 £20.00", amounts(t, ownList("Sport", "Tennis", "Squash"), Choices{}))
}

func TestAFewWordsThatRecurStopTheFileUnlessTheHeadingExplainsThem(t *testing.T) {
	for column, stops := range map[string]bool{
		"Panel,Won,Lost,Won,won": true, "Bwrdd,Talu,Cadw,Aros,Talu": true, "Sam,go,go,,go": true,
		"Region,North,South,North,": false, "Permit type,Resident,Visitor,Resident,Visitor": false,
		"Ward,East,West,East,West": false, "Pet,Cat,Dog,Fish,Bird,Cat": false, "Panel,Won,Won,Won": false,
		"Pet,Cat,Dog,Fish": false, "Status,closed,cancelled,closed": false, "Status,paid,": true, "Slot,9am,10am,9am,9am": false,
	} {
		cells := strings.Split(column, ",")
		text := "payment_id,amount," + cells[0] + "\n<A>,5," + strings.Join(cells[1:], "\n<A>,5,")
		assert.Equal(t, stops, strings.Contains(amounts(t, text, Choices{}), "may say which rows"), column)
	}
}

func TestOnlyFlagsThatWouldWorkAreOffered(t *testing.T) {
	assert.Contains(t, amounts(t, ownList("", "x", ""), Choices{}), `Choose with one of:
  -only C=WORD, to refund the rows that say WORD
  -only C=, to refund the rows where it is empty
  -ignore-column C, if`)
	assert.Contains(t, amounts(t, ownList("Notes", "", "do not refund"), Choices{}),
		"as on line 3. Delete that row if it is not meant, or choose with one of:")
	assert.NotContains(t, amounts(t, ownList("Go", "Y", "N"), Choices{}), "where it is empty")
}

func TestANoteThatGivesAnotherAmountStopsTheFile(t *testing.T) {
	for _, note := range []string{
		"refund £10 only", "Moved. Repay just £19.99.", "£5 only", "should be £12.50", "Correct amount is £12.50", "should be 12.50",
	} {
		assert.Contains(t, amounts(t, export("Notes", "", note), Choices{}), `("Notes") gives another amount on line 3`, note)
	}
}

func TestAVetoTypedOverTheExportsOwnColumnStopsTheFile(t *testing.T) {
	described := func(text string) string { return strings.Replace(export("", "", ""), ",Hold,", ","+text+",", 1) }
	assert.Contains(t, amounts(t, described("DO NOT REFUND"), Choices{}), `("Description") may say not to refund line 3`)
	assert.Equal(t, "£50.00 £20.00 skip", amounts(t, described("DO NOT REFUND"), Choices{Ignore: []string{"Description"}}))
	assert.Equal(t, "£50.00 £20.00 skip", amounts(t, described("Permit (no refunds)"), Choices{}))
}

func TestHarmlessColumnsNeedNoFlag(t *testing.T) {
	for _, column := range [][3]string{
		{"", "", ""}, {"order_total", "120.00", "20.00"}, {"Amount paid (£)", "£50.01", ""}, {"Original price", "60", "30"},
		{"Refund amount", "50", "£20.00"}, {"amount_pence", "5000", "2000"}, {"order_id", "17", "18"}, {"#", "1", "2"},
		{"Row", "1", "2"},
		{"Invoice no", "1", "0"}, {"Refund ref", "12", "13"}, {"Ledger code", "4010.20", "12.5"}, {"Cost centre", "12", "14"},
		{"Credit note", "7", "8"}, {"Ffon", "07700900123", "012"}, {"Rhif", "1002345", "123456789012345678901"},
		{"Year", "2027", "2027"},
		{"Date of refund", "01/06/2027", "20270601"}, {"Notes", `32" TV`, "overcharged by £5"}, {"Notes", "4711", "n/a"},
		{"Reason for refund", "No show", "Declined"}, {"Refund reason", "Duplicate", "Moved"}, {"Approved by", "Finance", "Audit"},
		{"Team", "Parking", "Waste"}, {"Refund?", "Y", "yes"}, {"Approved (Y/N)", "1", "1"}, {"Action", "Refund", "refund"},
		{"Refunded?", "", ""}, {"Currency", "GBP", "gbp"}, {"Scheme", "Permits", "permits"}, {"Slot", "1 June", "2 June"},
		{"Why", "The event was called off by the venue", "Rain"}, {"Spare", "-", "n/a"},
		{"Officer", "K", "P"}, {"Country code", "EUR", "EUR"},
		{"card_last4", "4242", "1111"}, {"Notes", "refund £50 only", "Refund of £20.00 agreed"},
		{"Notes", "keep-fit class", "Holding deposit"}, {"Processed by", "JB", "KL"}, {"Status", "paid", "Paid"},
	} {
		assert.Equal(t, "£50.00 £20.00 skip", amounts(t, export(column[0], column[1], column[2]), Choices{}), column)
		assert.Equal(t, "£50.00 £20.00", amounts(t, ownList(column[0], column[1], column[2]), Choices{}), column)
	}
	refunds, err := readRefunds(save(t, export("Empty,Team", ",Parking", ",")), Choices{})
	require.NoError(t, err)
	assert.Equal(t, []string{`column AH ("Team")`}, refunds.Unread)
	assert.Contains(t, amounts(t, ownList("Net", "10.00", "5.00"), Choices{}), "could be in",
		"it is the export's own only in an export")
}

func TestAReasonBesideOnlySomeOfTheExportsRowsMayPickThem(t *testing.T) {
	for _, heading := range []string{"Reason", "Refund reason", "Why"} {
		assert.Contains(t, amounts(t, export(heading, "Duplicate", "-"), Choices{}), "may say which rows to refund", heading)
		assert.Equal(t, "£50.00 £20.00", amounts(t, ownList(heading, "Duplicate", ""), Choices{}), heading)
	}
}

func TestACellThatSaysMoreThanTheChosenWordIsNeitherPickedNorSkipped(t *testing.T) {
	only := Choices{Only: []string{"Decision=Approved"}}
	assert.Contains(t, amounts(t, ownList("Decision", "Approved", "approved by JS"), only), `line 3: column C ("Decision") starts with`)
	assert.Equal(t, "£50.00 skip", amounts(t, ownList("Decision", "Approved", "Not approved"), only))
}

func TestChoicesPickRows(t *testing.T) {
	for _, c := range []struct {
		text    string
		choices Choices
		want    string
	}{
		{export("Refund?", "Y", "N"), Choices{Only: []string{"refund?"}}, "£50.00 skip skip"},
		{export("Refund?", "", "TRUE"), Choices{Only: []string{"AG"}}, "skip £20.00 skip"},
		{export("Decision", "Keep", "Repay"), Choices{Only: []string{"Decision = repay"}}, "skip £20.00 skip"},
		{export("Exclude", "", "x"), Choices{Only: []string{"Exclude="}}, "£50.00 skip skip"},
		{ownList("Go,Cheque", "Y,Y", "Y,"), Choices{Only: []string{"Go", "Cheque="}}, "skip £20.00"},
		{ownList("Go,Cheque", "Y,", "N,"), Choices{Only: []string{"Go", "Cheque="}}, "£50.00 skip"},
		{ownList("1=yes", "0", "1"), Choices{Only: []string{"1=yes"}}, "skip £20.00"},
		{export("Give back", "", "5"), Choices{Amount: "Give back"}, "skip £5.00 skip"},
		{export("Give back", "0", " £-  "), Choices{Amount: "Give back"}, "skip skip skip"},
		{"payment_id,amount,\n<A>,5,1\n<B>,5,0\n", Choices{Only: []string{"C"}}, "£5.00 skip"},
		{"payment_id,amount,\n<A>,5,17\n", Choices{Ignore: []string{"C"}}, "£5.00"},
		{"payment_id,amount,note\n<A>,5,\"the same as\n<B>\nwas\"\n", Choices{}, "£5.00"},
		{"payment_id,amount,Go,Part\n<A>,tbc,N,1.50\n<B>,5,Y,5\n", Choices{Only: []string{"Go"}}, "skip £5.00"},
	} {
		assert.Equal(t, c.want, amounts(t, c.text, c.choices), c.choices)
	}
}

func TestBadChoicesAreRefused(t *testing.T) {
	const file = "payment_id,amount,key,Go,note,Note\n<A>,5,a,x,,\n"
	for want, choices := range map[string]Choices{
		`no column has the heading "Og", or that letter`:  {Only: []string{"Og"}},
		`no column has the heading "G", or that letter`:   {Ignore: []string{"G"}},
		`no column has the heading "b", or that letter`:   {Amount: "b"},
		`share a heading: name one by its letter`:         {Ignore: []string{"note"}},
		`column C ("key") cannot be ignored`:              {Ignore: []string{"key"}},
		`column C ("key") cannot be the amount`:           {Amount: "key"},
		`column B ("amount") cannot be the amount`:        {Amount: "amount", Ignore: []string{"B"}},
		`line 2: column D ("Go") says neither yes nor no`: {Only: []string{"Go"}},
		`no column has the heading "amount": give it`:     {Ignore: []string{"amount"}},
	} {
		assert.Contains(t, amounts(t, file, choices), want)
	}
	assert.Contains(t, amounts(t, export("", "", ""), Choices{Ignore: []string{"State"}}), "cannot be ignored")
	assert.Contains(t, amounts(t, file, Choices{Only: []string{"Go=x", "D=y"}}), `-only names column D ("Go") twice`)
	assert.Contains(t, amounts(t, "line,payment_id,amount,outcome,refund_id,ticket\n", Choices{Ignore: []string{"outcome"}}),
		"cannot be ignored")
	assert.Contains(t, amounts(t, "", Choices{}), "it is empty")
	assert.Contains(t, amounts(t, "reference,amount\nR1,5\n", Choices{}), `no line has the heading "payment_id"`)
	assert.Contains(t, amounts(t, "payment_id,amount,key,Key\n", Choices{}), "means the same as")
	assert.Contains(t, amounts(t, ownList("Give", "-5", "5"), Choices{Amount: "Give"}), "line 2: the amount is -£5.00")
}

func TestAnUnquotedCommaIsNotReadAsASmallerAmount(t *testing.T) {
	for _, text := range []string{
		"note\n<A>,£1,250", "note\n<A>,1,250", "note\n<A>,1,250.00", "note\n<A>,12,50", "note\n<A>,£12,50",
		"misc\n<A>,£1,250", "key\n<A>,1,250.50", "\n<A>,12,5", "note\n<A>,1,250,broken",
	} {
		assert.Contains(t, amounts(t, "payment_id,amount,"+text, Choices{}), "line 2: its cells do not match the headings", text)
	}
	// These are possible as they stand, so the payment must decide.
	for text, joined := range map[string]string{
		"key\n<A>,1,250": "£1,250.00", "key\n<A>,£1,250": "£1,250.00", "order_total\n<A>,1,250.50": "£1,250.50",
		"key\n<A>,1,25": "£0.00", "key\n<A>,1.00,250": "£0.00", "note\n<A>,1.00,250": "£0.00",
	} {
		refunds, err := readRefunds(save(t, "payment_id,amount,"+text), Choices{})
		require.NoError(t, err, text)
		assert.Equal(t, "£1.00 "+joined, fmt.Sprint(refunds.Rows[0].Amount, refunds.Rows[0].Joined), text)
	}
	assert.Equal(t, "£1.00", amounts(t, "payment_id;amount;note\n<A>;1;250", Choices{}))
}

func TestRowsWithNothingToRefund(t *testing.T) {
	assert.Equal(t, "skip £20.00 skip", amounts(t, strings.Replace(export("", "", ""), ",50.00,", ",0.00,", 1), Choices{}))
	assert.Contains(t, amounts(t, "payment_id,amount\n<A>,0\n", Choices{}), "line 2: the amount is £0.00")
	assert.Contains(t, amounts(t, "payment_id,amount\n<A>,\n", Choices{}), `line 2: there is no amount in column B ("amount")`)
	assert.Contains(t, amounts(t, "payment_id,amount,Refund\n<A>,5O,50\n", Choices{}), "line 2: the amount cannot be read")
	assert.Equal(t, "skip skip £5.00", amounts(t, `line,payment_id,amount,key,outcome,refund_id,ticket,note,finding
2,<A>,,,skipped,,,the State is Declined,
3,<A>,7.00,,skipped,,,a person dropped the refund,
4,<B>,5.00,,review,,r1,no refund has appeared,made
`, Choices{}))
}

func TestAnExportIsKnownWithItsIDColumnRenamed(t *testing.T) {
	text := strings.Replace(export("", "", ""), "GOV.UK Payment ID", "payment_id", 1)
	assert.Equal(t, "£50.00 £20.00 skip", amounts(t, text, Choices{}))
}

func TestReadingStopsAtTheLimitOfBadRows(t *testing.T) {
	seen := 0
	_, err := ReadRefunds(save(t, "payment_id,amount\n"+strings.Repeat("x,1\n", 1000)), Choices{}, func(Row) error {
		seen++
		return assert.AnError
	})
	assert.ErrorContains(t, err, "and more: only the first 50 are shown")
	assert.Equal(t, MaxBadRows+1, seen)
}
