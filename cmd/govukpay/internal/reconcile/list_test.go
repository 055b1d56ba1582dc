package reconcile

import (
	"regexp"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

func TestTheExtraPaymentOfAnOrderIsNamed(t *testing.T) {
	t.Parallel()
	mock := start(t, 0, mockserver.AccountConfig{})
	first := pay(t, mock, "ORDER-1", 4500, mockserver.CardVisa)
	mock.Advance(time.Minute)
	second := pay(t, mock, "ORDER-1", 4500, mockserver.CardVisa)

	assert.Equal(t, `"ORDER-1" was paid more often than you list it: payment `+second+" is extra, after "+first+"\n",
		run(t, mock, "-returned", file(t, "\uFEFFORDER-1 \r", "\r")).notes)
	assert.Equal(t, `"ORDER-1" paid £45.00 but never came back: fulfil or refund it (payment `+first+")\n",
		run(t, mock, "-returned", file(t, second)).notes)
	assert.Equal(t, `"ORDER-1" paid £45.00, but payment `+first+" is not in your records: record or refund it\n",
		run(t, mock, "-records", file(t, "payment_id", second)).notes)
	assert.NoError(t, run(t, mock, "-returned", file(t, "ORDER-1", "ORDER-1")).err)

	refund(t, mock, second, 4500)
	assert.NoError(t, run(t, mock, "-returned", file(t, "ORDER-1")).err)
	assert.NoError(t, run(t, mock, "-records", file(t, "payment_id", first)).err)
}

func TestNobodyIsExpectedBackFromSomePayments(t *testing.T) {
	t.Parallel()
	mock := start(t, 0, mockserver.AccountConfig{})
	payments := mock.Client().Payments
	agreements, err := mock.Account().SeedAgreements(mockserver.SeedAgreement{})
	require.NoError(t, err)
	_, err = payments.Create(t.Context(), govukpay.CreatePaymentRequest{
		Amount: 450, Reference: "recurring", Description: "Bill",
		AuthorisationMode: govukpay.ModeAgreement, AgreementID: agreements[0],
	})
	require.NoError(t, err)
	moto, err := payments.Create(t.Context(), govukpay.CreatePaymentRequest{
		Amount: 450, Reference: "moto", Description: "Bill", AuthorisationMode: govukpay.ModeMOTOAPI,
	})
	require.NoError(t, err)
	require.NoError(t, payments.Authorise(t.Context(), govukpay.AuthoriseRequest{
		OneTimeToken: moto.OneTimeToken(), CardNumber: string(mockserver.CardVisa), CVC: "123",
		ExpiryDate: "12/35", CardholderName: "A Payer",
	}))
	refund(t, mock, pay(t, mock, "refunded", 450, mockserver.CardVisa), 450)
	refund(t, mock, pay(t, mock, "part refunded", 450, mockserver.CardVisa), 449)

	got := run(t, mock, "-returned", file(t))
	assert.Len(t, regexp.MustCompile(`(?m)^payment,.*,success,`).FindAllString(got.out, -1), 4)
	assert.Equal(t, `"part refunded" paid £4.50 but never came back: fulfil or refund it (payment ID)`+"\n",
		withoutIDs(got.notes))
}

func TestRecordsAreComparedBothWays(t *testing.T) {
	t.Parallel()
	mock := start(t, 30, mockserver.AccountConfig{Surcharges: mockserver.Surcharges{Credit: 250}})
	old, oldDeclined := pay(t, mock, "old", 100, mockserver.CardVisa), pay(t, mock, "old declined", 100, mockserver.CardDeclined)
	mock.Advance(29 * 24 * time.Hour)
	pay(t, mock, "the day before", 100, mockserver.CardVisa)
	mock.Advance(24 * time.Hour)
	records := file(t, "payment_id,amount",
		old+",1", oldDeclined+",1", "00000000000000000000000abc,1",
		pay(t, mock, "right", 123450, mockserver.CardVisa)+`,"£1,234.50"`,
		pay(t, mock, "no amount", 100, mockserver.CardVisa)+",",
		pay(t, mock, "without surcharge", 100, mockserver.CardCorporateCredit)+",1",
		pay(t, mock, "with surcharge", 100, mockserver.CardCorporateCredit)+",3.50",
		pay(t, mock, "short", 4000, mockserver.CardVisa)+",45",
		pay(t, mock, "declined", 100, mockserver.CardDeclined)+",1")
	pay(t, mock, "unrecorded", 700, mockserver.CardVisa)

	got := run(t, mock, "-records", records)
	assert.EqualError(t, got.err, "a person must look at the notes above, 5 in all")
	assert.Equal(t, `"unrecorded" paid £7.00, but payment ID is not in your records: record or refund it
"declined" is paid on line 10 of your records, but the status of payment ID is failed
"short" is £45.00 on line 9 of your records, but payment ID took £40.00
"old declined" is paid on line 3 of your records, but the status of payment ID is failed
payment ID is on line 4 of your records, but GOV.UK Pay cannot find it in this account
`, withoutIDs(got.notes))
}

func TestRecordsWithNoAmountsAreNotComparedSilently(t *testing.T) {
	t.Parallel()
	got := run(t, nil, "-demo", "-records", file(t, "payment_id,amount_in_pence", "00000000000000000000000abc,100"))
	assert.Contains(t, got.remarks, "Comparing no amounts")
}

func TestReturnedIsReadAsPeopleSaveIt(t *testing.T) {
	t.Parallel()
	mock := start(t, 0, mockserver.AccountConfig{})
	for _, reference := range []string{"CT-1", "Evans, Siân", "Evans", "Flat 2,", "=1+1"} {
		pay(t, mock, reference, 100, mockserver.CardVisa)
	}
	for name, lines := range map[string][]string{
		"plain":           {"CT-1", "Evans, Siân", "Evans", "Flat 2,", "=1+1"},
		"quoted":          {`"CT-1"`, `"Evans, Siân"`, `"Evans"`, `"Flat 2,"`, `"'=1+1"`},
		"trailing commas": {"CT-1,,", `"Evans, Siân",,`, "Evans,,", `"Flat 2,",,`, "=1+1,,", ",,"},
		"all quoted":      {`"CT-1","",""`, `"Evans, Siân","",""`, `"Evans","",""`, `"Flat 2,","",""`, `"=1+1","",""`},
		"semicolons":      {"CT-1;", "Evans, Siân;", "Evans;", "Flat 2,;", "=1+1;"},
		"a heading":       {"", "Reference,", "ct-1\t", "EVANS, SIÂN", "Evans", "Flat 2,", "=1+1"},
	} {
		got := run(t, mock, "-returned", file(t, lines...))
		assert.NoError(t, got.err, "%s: %s", name, got.notes)
	}

	assert.Equal(t, `"Evans" paid £1.00 but never came back: fulfil or refund it (payment ID)`+"\n",
		withoutIDs(run(t, mock, "-returned", file(t, "CT-1", "Evans, Siân", "Flat 2,", "=1+1")).notes))
	assert.ErrorContains(t, run(t, mock, "-returned", file(t, "reference,date", "CT-1,2027-06-01")).err, "several columns")
}
