package sheet

import (
	"encoding/binary"
	"encoding/csv"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	idA = "0123456789abcdefghijklmnop"
	idB = "v123456789abcdefghijklmnop"
)

// read reads text, in which <A> and <B> stand for payment IDs.
func read(t *testing.T, text string) ([]Row, error) {
	t.Helper()
	return Read(save(t, text))
}

func save(tb testing.TB, text string) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "list.csv")
	require.NoError(tb, os.WriteFile(path, []byte(strings.NewReplacer("<A>", idA, "<B>", idB).Replace(text)), 0o600))
	return path
}

func inUTF16(text string, order binary.AppendByteOrder) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune("\uFEFF" + text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func TestFilesAsPeopleSaveThemGiveTheSameRows(t *testing.T) {
	const clean = "payment_id,amount,key\n" + idA + ",1234.50,café’s\n" + idB + ",5,\n"
	for name, text := range map[string]string{
		"clean":             clean,
		"byte-order mark":   "\uFEFF" + clean,
		"UTF-16":            inUTF16(clean, binary.LittleEndian),
		"big-endian UTF-16": inUTF16(clean, binary.BigEndian),
		"Excel Unicode text": inUTF16("note\tpayment_id\tamount\tkey\r\n\t"+idA+"\t£1,234.50\tcafé’s\r\n\t"+idB+"\t5\t",
			binary.LittleEndian),
		"Windows-1252":       "payment_id,amount,key\r\n<A>,\"\xA31,234.50\",caf\xE9\x92s\r\n<B>\xA0,\xA35,\r\n",
		"old Mac line ends":  strings.ReplaceAll(clean, "\n", "\r"),
		"semicolons":         "sep=;\npayment_id;amount;key\n<A>;£1,234.50;café’s\n<B>;5.00;\n;;\n",
		"title":              "The \"June\" refunds, by payment ID\n\n" + clean,
		"empty rows":         "\npayment_id,amount,key\n,,\n<A>,1234.5,café’s\n  \n<B>,5\n\n",
		"letter case":        "PAYMENT ID,Amount (£),Key\n" + strings.ToUpper(idA) + ",1234.50,café’s\n<B>,5,\n",
		"spaces and order":   "key , amount , payment_id ,\n café’s, \"1,234.50\", <A>\u200b,\n, 5 ,'<B>,\n",
		"a state of our own": "payment_id,amount,key,state\n<A>,1234.50,café’s,cancelled\n<B>,5,,closed\n",
		"a unit":             "payment_id,Amount (GBP),key\n<A>,GBP 1234.50,café’s\n<B>,5 gbp,\n",
		"a garbled pound":    "payment_id,Amount (Â£),key\n<A>,Â£1234.50,café’s\n<B>,5,\n",
		"MS-DOS pound":       "payment_id,Amount (\x9C),key\n<A>,\x9C1234.50,café’s\n<B>,5,\n",
		"wrapped headings":   "\"Payment\nID\",\"Amount\r\n(£)\",key\n<A>,1234.50,café’s\n<B>,5,\n",
		"four decimals":      "payment_id,amount,key\n<A>,1234.5000,café’s\n<B>,5.000000,\n",
		"inches":             "note,payment_id,amount,key\n32\" TV,<A>,\"1,234.50\",café’s\n\"Gold\" pass for 40\" TV,<B>,5,\n",
		"quoted notes":       "note,payment_id,amount,key\n\"see\n<B>\" ,<A>,1234.50,café’s\n\"a \"\"b\"\", c\",<B>,5,\n",
		"two files pasted":   "payment_id,amount,key\n<A>,1234.50,café’s\npayment_id,amount,key\n<B>,5,\n",
	} {
		t.Run(name, func(t *testing.T) {
			rows, err := read(t, text)
			require.NoError(t, err)
			refunds, err := readRefunds(save(t, text), Choices{})
			require.NoError(t, err)
			for i := range refunds.Rows {
				refunds.Rows[i].Remarks, refunds.Rows[i].References, refunds.Rows[i].Names = nil, nil, nil
			}
			assert.Equal(t, rows, refunds.Rows)
			for i := range rows {
				rows[i].Line = 0
			}
			assert.Equal(t, []Row{{PaymentID: idA, Amount: 123450, Key: "café’s"}, {PaymentID: idB, Amount: 500}}, rows)
		})
	}
}

func TestALoneColumnMayHaveEmptyOnesBesideIt(t *testing.T) {
	for _, text := range []string{
		"payment_id;\n<A>;\n", ";payment_id;;\n;<A>;;\n", "payment_id,\n<A>,\n", "\tpayment_id\t\n\t<A>\t\n",
	} {
		rows, err := read(t, text)
		require.NoError(t, err, "%q", text)
		assert.Equal(t, []Row{{Line: 2, PaymentID: idA}}, rows)
	}
}

func TestOnlySuccessfulPaymentsOfAnExportCount(t *testing.T) {
	rows, err := read(t, `Transactions

Reference,Description,Amount,State,GOV.UK Payment ID,Total Amount
'=1,"Two
lines","1,200.00",Success,<A>,"1,202.50"
R,D,-20.00,Refund success,<A>,-20.00
R,D,70.00,Dispute won in your favour,<B>,
R,D,70.00,Timed out,<B>,0.00
`)
	require.NoError(t, err)
	assert.Equal(t, []Row{
		{Line: 4, PaymentID: idA, Amount: 120000},
		{Line: 6, PaymentID: idA, Skip: "the State is Refund success"},
		{Line: 7, PaymentID: idB, Skip: "the State is Dispute won in your favour"},
		{Line: 8, PaymentID: idB, Skip: "the State is Timed out"},
	}, rows)
}

func TestDoubtfulFilesAreRefusedWithTheirCause(t *testing.T) {
	const head = "payment_id,amount,key\n"
	for text, want := range map[string]string{
		"":                  `no line has the heading "payment_id"`,
		"<A>,5\n":           `no line has the heading "payment_id"`,
		"PK\x03\x04":        "is a workbook",
		"p\x00a\x00":        "NUL character on line 1",
		"\xFF\xFEp\x00\x31": "NUL character on line 1",

		"<A>,5,\n" + head + "<B>,5,\n":              "line 1 has a payment ID, but the headings are on line 2",
		"payment_id,Amount,amount\n":                `line 1: column C ("amount") means the same as column B ("Amount")`,
		"payment_id,GOV.UK Payment ID\n":            `line 1: column B ("GOV.UK Payment ID") means the same as column A`,
		"GOV.UK Payment ID,State\n<A>,Paid\n":       "line 2: the State is not one",
		"GOV.UK Payment ID,State\n<A>,\n":           "line 2: the State is not one",
		head + "<A>,\"5,\n<B>,5,\n":                 "line 2: a quotation mark",
		head + "<A>,5,\"a\n<B>,5,\"b\"\n":           "line 2: a quotation mark",
		head + "<A>,5,\"a\n<B>,5,b\"\n":             "line 2: a quotation mark is missing or out of place, so the rows below",
		head + strings.Repeat(",", maxColumns):      "line 2: it has more cells than a spreadsheet",
		"payment_id,\"a\nb\"\n<A>,\"c\nd\"\n\n!,\n": "line 6: the payment ID is not",
		"payment_id,key,Key\n":                      `column C ("Key") means the same`,
		"payment_id,State,state\n":                  `column C ("state") means the same`,
		"payment_id,Amount (€)\n":                   `column B ("Amount (€)") is not in pounds`,
		"reference\n1.23457E+11\n":                  "line 2: a spreadsheet has turned the reference into 1.23457E+11",
		"reference,amount\nTotal,5\n":               "line 2: there is no payment ID: if this is a total",
		head + "<A>,10.000,\n":                      "line 2: the amount cannot be read: more than two decimal places",
		head + "<A>,10.0010,\n":                     "line 2: the amount cannot be read: more than two decimal places",
		head + "<A>,5,\n,5,\n":                      "line 3: there is no payment ID",
		head + "<A>,5,\nTotal,6,\n":                 "line 3: there is no payment ID, and if this is a total",
		head + "1.23457E+25,5,\n":                   "line 2: a spreadsheet has turned the payment ID into 1.23457E+25",
		head + "12345678901234500000000000,5,\n":    "line 2: a spreadsheet has turned the payment ID into 1234567890",
		head + "#NAME?,5,\n":                        "line 2: a spreadsheet has turned the payment ID into #NAME?",
		head + "../refunds,5,\n":                    "line 2: the payment ID is not",

		head + "<A>,£1,234.50\n":          "line 2: its cells do not match the headings",
		head + "<A>,1,234,\n":             "line 2: its cells do not match the headings",
		"payment_id,amount\n<A>,12,50\n":  "line 2: its cells do not match the headings",
		"payment_id,amount,\n<A>,12,50\n": "line 2: its cells do not match the headings",
		"payment_id;amount\n<A>;12,50\n":  "line 2: the amount cannot be read: a comma may only mark thousands",
		"payment_id;amount\n<A>;1,234\n":  "line 2: the amount's comma may be a decimal point",
		head + "<A>,1.234,\n":             "line 2: the amount cannot be read: more than two decimal places",
		head + "<A>,1.23E+03,\n":          "line 2: a spreadsheet has turned the amount into 1.23E+03",
		head + "<A>,50p,\n":               "line 2: the amount cannot be read",
		head + "<A>,€5,\n":                "line 2: the amount cannot be read",
		head + "<A>,0,\n<B>,-5,\n": "line 2: the amount is £0.00, and must be above zero\n" +
			"line 3: the amount is -£5.00",
		head + strings.Repeat("<A>,x,\n", 53): "line 51: the amount cannot be read: not an amount such as £1,234.50\nand more",
	} {
		_, err := read(t, text)
		assert.ErrorContains(t, err, want, "%q", text)
	}
}

func TestRecordsMayHaveAnyOtherColumnsAndReferencesForIDs(t *testing.T) {
	for text, want := range map[string][]Row{
		"payment_id,amount,fee,Paid?,note\n<A>,10,0.20,N,\n":   {{Line: 2, PaymentID: idA, Amount: 1000}},
		"payment_id,Refund amount,Amount (pence)\n<A>,5,900\n": {{Line: 2, PaymentID: idA}},
		"payment_id,amount,note\n<A>,10,25\n":                  {{Line: 2, PaymentID: idA, Amount: 1000}},
		"GOV.UK Payment ID,State,Amount\n<A>,Success,0.00\n":   {{Line: 2, PaymentID: idA}},
		"Reference;Amount\nCT 1,a;5\n":                         {{Line: 2, Reference: "CT 1,a", Amount: 500}},
		"Reference\nreference,payment_id\nR1,<A>\nR2,\n":       {{Line: 3, PaymentID: idA}, {Line: 4, Reference: "R2"}},
	} {
		rows, err := read(t, text)
		require.NoError(t, err, "%q", text)
		assert.Equal(t, want, rows, "%q", text)
	}
}

func TestErrorsDoNotQuotePersonalDetails(t *testing.T) {
	_, err := read(t, "payment_id,amount\npayer@example.org,5\n<A>,4444 3333 2222 1111\n")
	require.Error(t, err)
	assert.NotRegexp(t, "payer|4444", err.Error())
}

func TestAFileOverTheLimitIsRefused(t *testing.T) {
	path := filepath.Join(t.TempDir(), "large.csv")
	require.NoError(t, os.WriteFile(path, nil, 0o600))
	require.NoError(t, os.Truncate(path, maxMegabytes<<20+1))
	_, err := Read(path)
	assert.ErrorContains(t, err, "over the limit of 64 MB")
}

func TestUsersTextStaysText(t *testing.T) {
	for _, formula := range []string{"=1", "+1", "-1", "@SUM(A1)", "  =1", "\u200b=1", "\tx", "\rx", "＝1", `=A("b",1)`} {
		row, err := csv.NewReader(strings.NewReader(string(Text(formula)))).Read()
		require.NoError(t, err)
		assert.Equal(t, []string{"'" + formula}, row)
	}
	for value, want := range map[string]Cell{"CT-1=2": "CT-1=2", "a;=1": `"a;=1"`, "a\t=1": "\"a\t=1\"", "a\n=1": "\"a\n=1\""} {
		assert.Equal(t, want, Text(value))
	}
}
