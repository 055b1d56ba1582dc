package refund

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/cli"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/sheet"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

func TestAFileSavedAgainRepeatsNothing(t *testing.T) {
	d := newDesk(t, 2)
	first := d.run(head+"<0>,10,Item-1\n<0>,10,=item-2\n<1>,5,\n<1>,7.5,\n", "-yes")
	require.NoError(t, first.err)
	assert.Equal(t, "done done done done", first.outcomes())
	assert.Equal(t, []string{"Item-1", "'=item-2", "", ""}, first.column("key"))

	for _, text := range []string{
		"\uFEFFJune\r\nKey;Amount;Payment ID\r\n;£7.50;<1>\r\n;5.00;" + strings.ToUpper(d.ids[1]) +
			"\r\n=ITEM-2;10.0;<0>\r\nitem-1 ;10;<0>\r\n",
		first.out,
	} {
		again := d.run(text, "-yes")
		require.NoError(t, again.err)
		assert.ElementsMatch(t, first.column("refund_id"), again.column("refund_id"))
	}
	assert.Contains(t, d.run(first.out).out, "up to £0.00 to refund, in 0 of 4 rows")
	assert.Equal(t, pence{2000, 1250}, d.cards())
}

func TestABadRowStopsTheWholeFile(t *testing.T) {
	d := newDesk(t, 3)
	declined, err := d.mock.Seed(mockserver.SeedPayment{Status: govukpay.StatusFailed})
	require.NoError(t, err)
	require.NoError(t, d.run(head+"<2>,10,item-1\n", "-yes").err)
	for rows, want := range map[string]string{
		"<1>,10,\n<1>,£10.00,":              "line 4: it is the same as line 3, which is ambiguous",
		"<1>,10,a\n<1>,5,A":                 "line 4: it has the same payment and key as line 3",
		"<1>,30,\n<1>,20.01,":               "line 4: the amount is £20.01, but only £20.00 of the payment is left",
		"<1>,,":                             "line 3: there is no amount",
		"<1>,ten,":                          "line 3: the amount cannot be read",
		"<1>,10,\"a\nb\"":                   "line 3: the key must be one line",
		"<2>,12,item-1":                     "line 3: its key was used for £10.00, not £12.00",
		"00000000000000000000000abc,10,":    "line 3: GOV.UK Pay cannot find the payment in this test account",
		declined[0] + ",1,\n<1>,1000000.5,": "line 3: the payment's status is failed, so there is nothing to refund\nline 4: ",
	} {
		got := d.run(head+"<0>,10,\n"+rows, "-yes")
		assert.ErrorContains(t, got.err, want)
		assert.Equal(t, 1, got.status)
	}
	assert.ErrorContains(t, d.run(head, "-yes").err, "has no payments to refund")
	assert.Equal(t, pence{0, 0, 1000}, d.cards())
}

func TestADisputedPaymentStopsTheFile(t *testing.T) {
	d := newDesk(t, 1, mockserver.WithAccount(mockserver.AccountConfig{Provider: govukpay.ProviderStripe}))
	_, err := d.mock.OpenDispute(d.ids[0], govukpay.ReasonFraudulent)
	require.NoError(t, err)
	assert.ErrorContains(t, d.run(d.everyPayment(), "-yes").err, "line 2: the payment is disputed")
}

func TestOnlyTheExportsPaymentsAreRefunded(t *testing.T) {
	d := newDesk(t, 3)
	got := d.run(`Reference,Amount,State,GOV.UK Payment ID
A,50.00,Success,<0>
B,-20.00,Refund success,<1>
C,50.00,Dispute won in your favour,<2>
`, "-yes")
	require.NoError(t, got.err)
	assert.Equal(t, "done skipped skipped", got.outcomes())
	assert.Equal(t, pence{5000, 0, 0}, d.cards())
}

func TestAddedColumnsSendNothingUntilTheyAreExplained(t *testing.T) {
	d := newDesk(t, 3)
	const file = `Amount,State,GOV.UK Payment ID,Give back,Refund?,Urgent
50.00,Success,<0>,10,Y,N
50.00,Success,<1>,10,N,Y
50.00,Success,<2>,,Y,N
`
	flags := []string{"-yes"}
	for _, flag := range []string{"-amount-column=Give back", "-only=Refund?", "-ignore-column=Urgent"} {
		got := d.run(file, flags...)
		assert.Equal(t, 1, got.status)
		assert.ErrorContains(t, got.err, strings.Replace(flag, "=", ` "`, 1))
		assert.Equal(t, pence{0, 0, 0}, d.cards())
		flags = append(flags, flag)
	}
	got := d.run(file, flags...)
	require.NoError(t, got.err)
	assert.Equal(t, "done skipped skipped", got.outcomes())
	assert.Contains(t, got.progress, `Amounts are from column D ("Give back").`)

	assert.Equal(t, "done skipped skipped", d.run(got.out, "-yes").outcomes())
	assert.Equal(t, pence{1000, 0, 0}, d.cards())
}

func TestThePaymentDecidesWhetherACommaMayMarkThousands(t *testing.T) {
	d := newDesk(t, 1).with(mockserver.SeedPayment{Amount: 125000})
	assert.ErrorContains(t, d.run(head+"<1>,1,250", "-yes").err,
		"line 2: the amount could be £1.00 or, with the next cell, £1,250.00")
	require.NoError(t, d.run(head+"<0>,1,250\n<1>,1,251", "-yes").err)
	assert.Equal(t, pence{100, 100}, d.cards())
}

func TestAFileOfBadRowsIsGivenUpEarly(t *testing.T) {
	d := newDesk(t, 1)
	assert.ErrorContains(t, d.run(head+strings.Repeat("<0>,1,\n", 500)).err, "only the first 50 are shown")
	assert.Empty(t, d.mock.Requests())

	file := head
	for i := range 500 {
		file += fmt.Sprintf("unknown-%d,1,\n", i)
	}
	assert.ErrorContains(t, d.run(file).err, "only the first 50 are shown")
	assert.Less(t, len(d.mock.Requests()), 100)
}

func unknownPayments(n int) string {
	var rows strings.Builder
	for i := range n {
		fmt.Fprintf(&rows, "a%025d,1,\n", i)
	}
	return rows.String()
}

func TestALongFileForAnotherAccountIsNotReadToItsEnd(t *testing.T) {
	d := newDesk(t, 1)
	got := d.run(head+"<0>,10,\n"+unknownPayments(3*spotCheckEvery), "-yes")
	assert.EqualError(t, got.err,
		"nothing was sent, and reading stopped at line 1001: GOV.UK Pay cannot find the payment in this test account")
	assert.Len(t, d.mock.Requests(), 1)

	got = d.run(head+unknownPayments(spotCheckEvery-1)+"<0>,10,\n", "-yes")
	assert.ErrorContains(t, got.err, "line 2: GOV.UK Pay cannot find the payment")
	assert.Equal(t, pence{0}, d.cards())
}

func TestNeitherASkippedRowNorADemosIsLookedUpWhileReading(t *testing.T) {
	d := newDesk(t, 0)
	for _, j := range []*job{ // which have no account to look in
		{path: d.file(head + unknownPayments(spotCheckEvery)), demo: true},
		{path: d.file(head + unknownPayments(spotCheckEvery-1) + "other,,\n"), choices: sheet.Choices{Amount: "amount"}},
	} {
		_, err := j.read(t.Context())
		require.NoError(t, err)
		assert.Len(t, j.rows, spotCheckEvery)
	}
}

func BenchmarkSevenMegabytesOfUnknownPayments(b *testing.B) {
	d, file := newDesk(b, 1), head+unknownPayments(7<<20/30)
	b.ReportAllocs()
	for b.Loop() {
		require.Error(b, d.run(file).err)
	}
}

func TestAFileWhoseRowsAreAllSkippedSaysWhy(t *testing.T) {
	got := newDesk(t, 1).run("payment_id,amount,Decision\n<0>,10,Repay", "-only", "Decision=Rpay")
	assert.ErrorContains(t, got.err, `every row is skipped, line 2 because it is not picked in column C ("Decision")`)
}

func TestEveryOnlyFlagCountsAndATotalIsNotARefund(t *testing.T) {
	d := newDesk(t, 3)
	got := d.run("payment_id,amount,Agreed,Cheque\n<0>,10,Y,\n<1>,10,Y,Y\n<2>,10,N,\nTotal,30,,",
		"-yes", "-only", "Agreed", "-only", "Cheque=")
	require.NoError(t, got.err)
	assert.Contains(t, got.progress, "Line 5 is taken for a total")
	assert.Equal(t, pence{1000, 0, 0}, d.cards())
}

func TestAnOutcomeThatIsEditedIsNotSentAgain(t *testing.T) {
	d := newDesk(t, 1)
	edited := strings.Replace(d.run(d.everyPayment(), "-yes").out, ",10.00,", ",12.00,", 1)
	for _, outcome := range []string{"done", "Submitted", "review"} {
		got := d.run(strings.Replace(edited, ",done,", ","+outcome+",", 1), "-yes")
		assert.ErrorContains(t, got.err, "line 2: its outcome is "+strings.ToLower(outcome)+", but this journal has no such row")
	}
	assert.Equal(t, pence{1000}, d.cards())
	require.NoError(t, d.run(strings.Replace(edited, ",done,", ",,", 1), "-yes").err)
	assert.Equal(t, pence{2200}, d.cards())
}

func TestAColleagueDoesNotSendWhatTheOutcomesSayWasRepaidAnotherWay(t *testing.T) {
	d := newDesk(t, 1)
	d.fault(mockserver.FaultDropBefore, 1)
	d.run(d.everyPayment(), "-yes")
	d.mock.Advance(2 * time.Hour)
	made := d.run(d.everyPayment(), "-yes", d.run(d.everyPayment(), "-yes").resolve("made"))
	require.Equal(t, "done", made.outcomes())
	assert.ErrorContains(t, d.colleague().run(made.out, "-yes").err, "its outcome is done")
	assert.Equal(t, pence{0}, d.cards())
}

func TestAColleaguesRefundIsHeldUntilAPersonDecides(t *testing.T) {
	const file = head + "<0>,10,\n<1>,50,\n"
	for finding, want := range map[string]struct {
		outcomes string
		cards    pence
	}{
		"made": {"done review", pence{1000, 5000}}, "drop": {"skipped review", pence{1000, 5000}},
		"send": {"done review", pence{2000, 5000}},
	} {
		d := newDesk(t, 2)
		require.NoError(t, d.colleague().run(file, "-yes").err)
		preview := d.run(file)
		assert.Equal(t, 2, strings.Count(preview.out, "  review\n"))
		assert.Equal(t, 3, preview.status)

		held := d.run(file, "-yes")
		require.Equal(t, "review review", held.outcomes())
		assert.Equal(t, 3, held.status)
		assert.Contains(t, preview.out, "ticket "+held.column("ticket")[0])
		assert.Equal(t, preview.out, d.run(file).out)
		assert.Equal(t, pence{1000, 5000}, d.cards())

		for range 2 {
			assert.Equal(t, want.outcomes, d.run(file, "-yes", held.resolve(finding)).outcomes(), finding)
		}
		assert.NoError(t, d.run(head+"<0>,10,", "-yes").err, finding)
		assert.Equal(t, want.cards, d.cards(), finding)
	}
}

func TestATicketDoesNotReleaseAColleaguesRowToo(t *testing.T) {
	d := newDesk(t, 1)
	require.NoError(t, d.colleague().run(d.everyPayment(), "-yes").err)
	release := d.run(d.everyPayment(), "-yes").resolve("send")
	require.NoError(t, d.run(d.everyPayment(), "-yes", release).err)
	assert.Equal(t, "review", d.colleague().run(d.everyPayment(), "-yes", release).outcomes())
	assert.Equal(t, pence{2000}, d.cards())
}

func TestAColleaguesRefundThatIsNotYetListedIsNotRepeated(t *testing.T) {
	d := newDesk(t, 1, mockserver.WithFrozenClock(time.Now()), mockserver.WithSearchLag(time.Minute))
	d.mock.Advance(time.Hour)
	require.NoError(t, d.colleague().run(d.everyPayment(), "-yes").err)
	preview := d.run(d.everyPayment())
	assert.Contains(t, preview.out, "  pending\n")
	assert.Equal(t, 3, preview.status)
	assert.Equal(t, "pending", d.run(d.everyPayment(), "-yes").outcomes())
	d.mock.Advance(time.Minute)
	assert.Equal(t, "review", d.run(d.everyPayment(), "-yes").outcomes())
	assert.Equal(t, pence{1000}, d.cards())
}

func TestARefundInErrorIsNotSentAgainUnlessAPersonSays(t *testing.T) {
	for finding, want := range map[string]govukpay.Pence{"made": 1000, "drop": 1000, "send": 2000} {
		d := newDesk(t, 1, mockserver.WithAccount(mockserver.AccountConfig{Provider: govukpay.ProviderStripe}))
		d.fault(mockserver.FaultTransferFailure, 1)
		got := d.run(d.everyPayment(), "-yes")
		require.Equal(t, "review", got.outcomes())
		assert.Equal(t, "review", d.colleague().run(d.everyPayment(), "-yes").outcomes())
		assert.ErrorContains(t, d.run(head+"<0>,3,", "-yes").err, "which is in review: add that row")

		assert.NoError(t, d.run(d.everyPayment(), "-yes", got.resolve(finding)).err, finding)
		assert.Equal(t, pence{want}, d.cards(), finding)
	}
}

func TestATicketReleasesOneAttemptOnly(t *testing.T) {
	d := newDesk(t, 1)
	file := d.everyPayment()
	d.fault(mockserver.FaultDropBefore, 2)
	got := d.run(file, "-yes")
	assert.Equal(t, "pending", got.outcomes())
	assert.Equal(t, 1, got.status)

	d.mock.Advance(2 * time.Hour)
	release := d.run(file, "-yes").resolve("send")
	assert.Equal(t, "pending", d.run(file, "-yes", release).outcomes())
	d.mock.Advance(2 * time.Hour)
	got = d.run(file, "-yes", release)
	require.Equal(t, "review", got.outcomes())
	assert.Equal(t, pence{0}, d.cards())

	require.NoError(t, d.run(file, "-yes", got.resolve("send")).err)
	assert.Equal(t, pence{1000}, d.cards())
}

func TestALostAnswerIsFoundInTheSameRun(t *testing.T) {
	for _, kind := range []mockserver.FaultKind{mockserver.FaultDropAfter, mockserver.FaultErrorAfter, mockserver.FaultRepeat} {
		d := newDesk(t, 1)
		d.fault(kind, 2) // a third would pause the run
		require.NoError(t, d.run(head+"<0>,10,a\n<0>,10,b\n<0>,10,c\n<0>,10,d\n<0>,10,e\n", "-yes").err, kind)
		assert.Equal(t, pence{5000}, d.cards(), kind)
	}
}

func TestALateFailureShowsOnTheNextRun(t *testing.T) {
	d := newDesk(t, 2, mockserver.WithAccount(mockserver.AccountConfig{AwaitProvider: true}))
	got := d.run(d.everyPayment(), "-yes")
	require.NoError(t, got.err)
	assert.Equal(t, "submitted submitted", got.outcomes())
	require.NoError(t, d.mock.FailRefund(got.column("refund_id")[0]))
	require.NoError(t, d.mock.ConfirmRefund(got.column("refund_id")[1]))
	assert.Equal(t, "review done", d.run(d.everyPayment(), "-yes").outcomes())
	assert.Equal(t, pence{0, 1000}, d.cards())
}

func TestARefusalNeedsAPerson(t *testing.T) {
	d := newDesk(t, 1)
	require.NoError(
		t,
		d.mock.AddFault(
			mockserver.Fault{
				Kind:      mockserver.FaultError,
				Operation: mockserver.OpCreateRefund,
				Code:      govukpay.CodeRefundInvalidField,
			},
		),
	)
	got := d.run(d.everyPayment(), "-yes")
	assert.Equal(t, "refused", got.outcomes())
	assert.Equal(t, 3, got.status)
}

func TestAMockAndALiveAccountShareNoRecords(t *testing.T) {
	d := newDesk(t, 1, mockserver.WithRandomSeed(1))
	other := newDesk(t, 1, mockserver.WithRandomSeed(1))
	require.Equal(t, d.ids, other.ids)
	other.state = d.state
	for _, desk := range []desk{d, other} {
		require.NoError(t, desk.run(d.everyPayment(), "-yes", "-demo").err)
		require.NoError(t, desk.run(d.everyPayment(), "-yes").err)
		assert.Equal(t, pence{1000}, desk.cards())
	}

	name := func(mode, address string) string {
		env := cli.Env{Getenv: func(string) string { return address }}
		return (&job{account: &cli.Account{Mode: mode}, env: env}).accountName()
	}
	assert.Equal(t, "live https://publicapi.payments.service.gov.uk", name("live", ""))
	assert.Equal(t, "test https://publicapi.payments.service.gov.uk", name("test", govukpay.DefaultBaseURL+"/"))
	assert.Equal(t, name("live", ""), name("live", govukpay.DefaultBaseURL+"/v1"))
}

func TestNothingIsSentWithoutASoundJournal(t *testing.T) {
	d := newDesk(t, 2)
	assert.Equal(t, 1, d.run(d.everyPayment(), "-yes", "-journal", d.file("not a folder")).status)

	folder := t.TempDir()
	require.NoError(t, d.run(head+"<0>,10,", "-yes", "-journal", folder).err)
	versions, err := filepath.Glob(filepath.Join(folder, "*", "*"))
	require.NoError(t, err)
	newest := slices.Max(versions)
	sound, err := os.ReadFile(newest)
	require.NoError(t, err)
	for _, text := range []string{
		"", strings.Replace(string(sound), `"Format":1`, `"Format":2`, 1),
		strings.Replace(string(sound), ":1000,", ":1001,", 1),
	} {
		require.NoError(t, os.WriteFile(newest, []byte(text), 0o600))
		assert.ErrorIs(t, d.run(d.everyPayment(), "-yes", "-journal", folder).err, journal.ErrUnreadable)
	}
	assert.Equal(t, pence{1000, 0}, d.cards())
}

func TestBadFlagsAreBadUsage(t *testing.T) {
	d := newDesk(t, 1)
	for _, flags := range []string{
		"-resolve r1=yes", "-resolve =send", "-resolve r1=send -resolve R1=drop", "-only=", "other.csv",
	} {
		got := d.run(d.everyPayment(), strings.Fields("-yes "+flags)...)
		assert.Equal(t, 2, got.status, flags)
		assert.NotContains(t, got.err.Error(), "no row of this file")
	}
	assert.ErrorContains(t, (&job{}).parse([]string{"-resolve-file", "-", "-"}), "only one file can be standard input")
	assert.ErrorIs(t, (&job{}).parse([]string{"-yes"}), cli.ErrUsage)
	assert.Equal(t, pence{0}, d.cards())
}

func TestTheDemoShowsAHeldRow(t *testing.T) {
	var out strings.Builder
	env := cli.Env{Stdout: &out, Stderr: new(strings.Builder), Getenv: func(string) string { return "" }}
	assert.ErrorIs(t, Run(t.Context(), env, []string{"-demo", "-yes"}), cli.ErrAttention)
	got := result{out: out.String()}
	assert.Equal(t, "done done done review", got.outcomes())
	assert.NoError(t, Run(t.Context(), env, []string{"-demo", "-yes", "-resolve", got.column("ticket")[3] + "=made"}))
}
