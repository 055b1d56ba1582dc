package reconcile

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/cli"
	"github.com/govukpay/govukpay/mockserver"
)

var summerDay = govukpay.Date{Year: 2027, Month: 6, Day: 1}

type result struct {
	out, notes string
	err        error
}

// run reports on summerDay, unless args name another.
func run(t *testing.T, mock *mockserver.Server, args ...string) result {
	t.Helper()
	vars := map[string]string{}
	if mock != nil {
		vars = map[string]string{"GOVUK_PAY_API_KEY": mock.APIKey(), "GOVUK_PAY_BASE_URL": mock.URL()}
	}
	var out, notes strings.Builder
	env := cli.Env{Stdout: &out, Stderr: &notes, Getenv: func(name string) string { return vars[name] }}
	err := Run(t.Context(), env, append([]string{"-day", summerDay.String()}, args...))
	return result{out.String(), regexp.MustCompile(`(?m)^Reading .*\n`).ReplaceAllString(notes.String(), ""), err}
}

func start(t *testing.T, daysBefore int, account mockserver.AccountConfig) *mockserver.Server {
	t.Helper()
	return mockserver.Start(t, mockserver.WithFrozenClock(summerDay.In(time.UTC).AddDate(0, 0, -daysBefore)), mockserver.WithAccount(account))
}

func file(t *testing.T, lines ...string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "list")
	require.NoError(t, os.WriteFile(path, []byte(strings.Join(lines, "\n")), 0o600))
	return path
}

func withoutIDs(s string) string {
	return regexp.MustCompile(`pi_\w+|[0-9a-v]{26}`).ReplaceAllString(s, "ID")
}

func TestADayIsReportedInUKTime(t *testing.T) {
	got := run(t, nil, "-demo")
	assert.Equal(t, 3, cli.ExitStatus(got.err))
	assert.Equal(t, `type,created,pounds,status,reference,payment_id,refund_id,dispute_id,fee,settled,provider_id,ledger_code (metadata)
payment,2027-06-01T23:59:00+01:00,10.00,started,CT-4,ID,,,0.00,,,
payment,2027-06-01T22:00:00+01:00,30.00,error,CT-3,ID,,,0.05,,ID,
payment,2027-06-01T12:00:00+01:00,10.00,failed,'=1+1,ID,,,0.05,,ID,
payment,2027-06-01T09:00:00+01:00,99.50,success,CT-2,ID,,,1.20,,ID,AB100
payment,2027-06-01T00:00:00+01:00,1450.00,success,CT-1,ID,,,14.70,,ID,AB100
refund,2027-06-01T00:00:00+01:00,20.00,success,,ID,ID,,0.00,,,
dispute,2027-06-01T22:00:00+01:00,70.00,needs_response,,ID,,ID,0.00,,,
`, withoutIDs(got.out))
	assert.Equal(t, `"CT-4" is still started: look again later
"CT-2" paid £99.50 but never came back: fulfil or refund it (payment ID)
"CT-3" succeeded, but its £30.00 was never collected: withdraw it or ask again
£70.00 of payment ID is disputed: send evidence by 2027-06-09T00:59:59+01:00
`, withoutIDs(got.notes))
}

func TestAPeriodEndsWithTheDay(t *testing.T) {
	references := regexp.MustCompile(`(CT|PK)-\d`)
	assert.Equal(t, []string{"CT-4", "CT-3", "CT-2", "CT-1", "CT-0", "PK-3"}, references.FindAllString(run(t, nil, "-demo", "-days", "6").out, -1))
}

func TestALiveAccountWithNothingAmissExitsZero(t *testing.T) {
	mock := start(t, 0, mockserver.AccountConfig{Live: true, APIKey: "api_live_0123456789abcdefghijklmnop", Provider: govukpay.ProviderWorldpay})
	id := pay(t, mock, "ORDER-1", 4500, mockserver.CardVisa)
	got := run(t, mock)
	require.NoError(t, got.err)
	assert.Contains(t, got.out, id)
	assert.Empty(t, got.notes)
}

func TestEveryMetadataKeyGetsAColumnOfText(t *testing.T) {
	mock := start(t, 0, mockserver.AccountConfig{})
	_, err := mock.Seed(
		mockserver.SeedPayment{Status: govukpay.StatusSuccess, Metadata: govukpay.Metadata{"=key": govukpay.StringValue("@SUM(A1)"), "rate": govukpay.NumberValue("97.50")}},
		mockserver.SeedPayment{Status: govukpay.StatusSuccess, Metadata: govukpay.Metadata{"centre": govukpay.StringValue("a,b")}},
	)
	require.NoError(t, err)
	assert.Regexp(t, `^type,.*,provider_id,'=key \(metadata\),centre \(metadata\),rate \(metadata\)\n.*,,"a,b",\n.*,'@SUM\(A1\),,97.50\n$`, run(t, mock).out)
}

func TestLateFailuresOfEarlierDaysAreNoted(t *testing.T) {
	mock := start(t, 3, mockserver.AccountConfig{AwaitProvider: true})
	uncollected := pay(t, mock, "uncollected", 1200, mockserver.CardVisa)
	pay(t, mock, "error seen by the user", 1300, mockserver.CardProviderError)
	refunded := pay(t, mock, "refunded", 1400, mockserver.CardVisa)
	require.NoError(t, mock.ConfirmCapture(refunded))
	refund, err := mock.Client().Refunds.Create(t.Context(), refunded, govukpay.CreateRefundRequest{Amount: 500})
	require.NoError(t, err)
	mock.Advance(3 * 24 * time.Hour)
	require.NoError(t, mock.FailCapture(uncollected))
	require.NoError(t, mock.FailRefund(refund.ID))

	assert.Equal(t, `"uncollected" succeeded, but its £12.00 was never collected: withdraw it or ask again
a refund of £5.00 from payment ID failed, but may have reached the card: ask the provider before repeating it
`, withoutIDs(run(t, mock).notes))
}

func TestAPaymentThatWentFromErrorToSuccessIsNoted(t *testing.T) {
	for provider, daysBefore := range map[govukpay.Provider]int{govukpay.ProviderWorldpay: 3, govukpay.ProviderSandbox: 0} {
		mock := start(t, daysBefore, mockserver.AccountConfig{AwaitProvider: true, Archive: true, Provider: provider})
		id := pay(t, mock, "ORDER-1", 4500, mockserver.CardVisa)
		require.NoError(t, mock.FailCapture(id))
		mock.Advance(time.Duration(daysBefore) * 24 * time.Hour)
		require.NoError(t, mock.ConfirmCapture(id))

		assert.Equal(t, `"ORDER-1" went from error to success, so payment `+id+" took £45.00 after all: check that it was not paid again\n",
			run(t, mock, "-returned", file(t, "ORDER-1")).notes)
	}
}

func TestOnlyUnlikelyHistoriesGoUnread(t *testing.T) {
	captured := govukpay.SettlementSummary{CaptureSubmitTime: summerDay.In(time.UTC)}
	paid := govukpay.State{Status: govukpay.StatusSuccess}
	h := histories{report: &report{progress: cli.NewProgress(cli.Env{}, "", 0)}, unlikely: unlikelyHistories}
	for _, p := range []govukpay.Payment{
		{ID: "stripe", State: paid, Provider: govukpay.ProviderStripe, SettlementSummary: captured},
		{ID: "forced", State: paid, Provider: govukpay.ProviderStripe},
		{ID: "worldpay", State: paid, Provider: govukpay.ProviderWorldpay, SettlementSummary: captured},
		{ID: "error", State: govukpay.State{Status: govukpay.StatusError}, Provider: govukpay.ProviderStripe, SettlementSummary: captured},
	} {
		require.NoError(t, h.add(t.Context(), &p))
	}
	var ids []string
	for _, one := range h.waiting {
		ids = append(ids, one.payment.ID)
	}
	assert.Equal(t, []string{"forced", "worldpay", "error"}, ids)
}

func TestTheExtraPaymentOfAnOrderIsNamed(t *testing.T) {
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
	mock := start(t, 0, mockserver.AccountConfig{})
	payments := mock.Client().Payments
	agreements, err := mock.Account().SeedAgreements(mockserver.SeedAgreement{})
	require.NoError(t, err)
	_, err = payments.Create(t.Context(), govukpay.CreatePaymentRequest{
		Amount: 450, Reference: "recurring", Description: "Bill", AuthorisationMode: govukpay.ModeAgreement, AgreementID: agreements[0],
	})
	require.NoError(t, err)
	moto, err := payments.Create(t.Context(), govukpay.CreatePaymentRequest{Amount: 450, Reference: "moto", Description: "Bill", AuthorisationMode: govukpay.ModeMOTOAPI})
	require.NoError(t, err)
	require.NoError(t, payments.Authorise(t.Context(), govukpay.AuthoriseRequest{
		OneTimeToken: moto.OneTimeToken(), CardNumber: string(mockserver.CardVisa), CVC: "123", ExpiryDate: "12/35", CardholderName: "A Payer",
	}))
	refund(t, mock, pay(t, mock, "refunded", 450, mockserver.CardVisa), 450)
	refund(t, mock, pay(t, mock, "part refunded", 450, mockserver.CardVisa), 449)

	got := run(t, mock, "-returned", file(t))
	assert.Len(t, regexp.MustCompile(`(?m)^payment,.*,success,`).FindAllString(got.out, -1), 4)
	assert.Equal(t, `"part refunded" paid £4.50 but never came back: fulfil or refund it (payment ID)`+"\n", withoutIDs(got.notes))
}

func TestRecordsAreComparedBothWays(t *testing.T) {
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
	var stderr strings.Builder
	_, err := readRecords(file(t, "payment_id,amount_in_pence", "00000000000000000000000abc,100"), &stderr)
	require.NoError(t, err)
	assert.Contains(t, stderr.String(), "only payment IDs")
}

func TestNoReportIsWrittenAfterAFailure(t *testing.T) {
	mock := start(t, 0, mockserver.AccountConfig{})
	id := pay(t, mock, "ORDER-1", 4500, mockserver.CardVisa)
	assert.ErrorContains(t, run(t, mock, "-records", file(t, "payment_id", id, id)).err, "line 3: payment "+id+" is also on line 2")

	require.NoError(t, mock.AddFault(mockserver.Fault{Kind: mockserver.FaultError, Operation: mockserver.OpSearchDisputes, Code: govukpay.CodeSearchInvalid}))
	got := run(t, mock)
	assert.Equal(t, 1, cli.ExitStatus(got.err))
	assert.Empty(t, got.out)
}

func TestBadFlagsAreBadUsage(t *testing.T) {
	for _, args := range []string{"-payouts -1", "-days 0", "-day 01/06/2027", "-payouts 7 -days 2", "-payouts 7 -records x.csv", "-records x.csv -returned y.txt", "x.csv"} {
		assert.ErrorIs(t, run(t, nil, strings.Fields("-demo "+args)...).err, cli.ErrUsage, args)
	}
}
