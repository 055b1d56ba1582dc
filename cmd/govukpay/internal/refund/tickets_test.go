package refund

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

// held returns a desk whose n rows of £10 are all in review, and their outcomes.
func held(t *testing.T, n int) (desk, result) {
	t.Helper()
	d := newDesk(t, 0)
	for range n {
		d = d.with(mockserver.SeedPayment{Amount: 5000, Refunds: pence{1000}})
	}
	got := d.run(d.everyPayment(), "-yes")
	require.Equal(t, n, strings.Count(got.outcomes(), "review"))
	return d, got
}

func TestAFindingCanBePreviewedAndCountsInTheTotal(t *testing.T) {
	for finding, want := range map[string][2]string{
		"send": {"send", "£10.00"}, "made": {"done", "£0.00"}, "drop": {"skipped", "£0.00"},
	} {
		d, first := held(t, 1)
		stored := d.stored()
		preview := d.run(d.everyPayment(), first.resolve(finding))
		require.NoError(t, preview.err)
		assert.Contains(t, preview.out, "  "+want[0]+"\n")
		assert.Contains(t, preview.out, "up to "+want[1])
		assert.Equal(t, stored, d.stored())
		assert.Equal(t, pence{1000}, d.cards())

		got := d.run(d.everyPayment(), "-yes", first.resolve(finding))
		assert.Contains(t, got.progress, "up to "+want[1])
		assert.NotContains(t, got.progress, "does nothing")

		again := d.run(d.everyPayment(), "-yes", first.resolve(finding))
		require.NoError(t, again.err)
		assert.Contains(t, again.progress, "up to £0.00")
		assert.Contains(t, again.progress, "Line 2: the ticket "+first.column("ticket")[0]+" is used")
	}
}

func TestAWordToHoldBackIsHeededThoughTheReviewHasCleared(t *testing.T) {
	for finding, want := range map[string]string{"drop": "skipped", "made": "done"} {
		// Someone has refunded £30, which may include this £10 until the list of refunds shows otherwise.
		d := newDesk(t, 1, mockserver.WithFrozenClock(time.Now()), mockserver.WithSearchLag(3*time.Hour))
		d.mock.Advance(4 * time.Hour)
		require.NoError(t, d.colleague().run(head+"<0>,30,", "-yes").err)
		require.Equal(t, "pending", d.run(d.everyPayment(), "-yes").outcomes())
		d.mock.Advance(2 * time.Hour)
		first := d.run(d.everyPayment(), "-yes")
		require.Equal(t, "review", first.outcomes())

		d.mock.Advance(2 * time.Hour)
		assert.Contains(t, d.run(d.everyPayment()).out, "up to £10.00")
		assert.ErrorContains(t, d.colleague().run(d.everyPayment(), "-yes", first.resolve(finding)).err,
			"would be sent, though a ticket says")
		assert.Equal(t, want, d.run(d.everyPayment(), "-yes", first.resolve(finding)).outcomes())
		assert.Equal(t, pence{3000}, d.cards())
	}
}

func TestManyReviewsAreSettledFromOneFile(t *testing.T) {
	d, first := held(t, 4)
	lines := strings.Split(first.out, "\n")
	for i, finding := range []string{"Finding", "made", " SEND", "drop", ""} {
		lines[i] += "," + finding
	}
	edited := strings.Join(lines, "\r\n")
	assert.ErrorContains(t, d.run(edited, "-yes").err, "has findings, which are read only from the file that -resolve-file names")
	assert.Equal(t, "done done skipped review", d.run(d.everyPayment(), "-yes", "-resolve-file", d.file(edited)).outcomes())
	assert.Equal(t, "done done skipped review", d.run(edited, "-yes", "-resolve-file", d.file(edited)).outcomes())
	assert.Equal(t, pence{1000, 2000, 1000, 1000}, d.cards())
}

func TestABadFindingStopsEverything(t *testing.T) {
	d, first := held(t, 1)
	d = d.with(mockserver.SeedPayment{Amount: 5000})
	ticket := first.column("ticket")[0]
	for rows, want := range map[string]string{
		ticket + ",yes":                       "line 2: the finding must be made, send or drop",
		",send":                               "line 2: a finding needs the ticket",
		ticket + ",send\n" + ticket + ",drop": "line 3: the ticket is given twice",
		ticket + ",":                          `has nothing under the heading "finding"`,
		ticket + ",send\nr0000000000,send":    "no row of this file has the ticket r0000000000:",
	} {
		assert.ErrorContains(t, d.run(d.everyPayment(), "-yes", "-resolve-file", d.file("ticket,finding\n"+rows)).err, want)
	}
	assert.Equal(t, 2, d.run(d.everyPayment(), "-yes", "-resolve", "r12=send").status)
	assert.Equal(t, 2, d.run(head+"<1>,10,", "-yes", first.resolve("send")).status)
	assert.Equal(t, pence{1000, 0}, d.cards())
}

func TestATicketForARowThatIsSkippedStopsEverything(t *testing.T) {
	d := newDesk(t, 1).with(mockserver.SeedPayment{Amount: 5000, Refunds: pence{1000}})
	send := d.run(head+"<1>,10,a", "-yes").resolve("send")
	assert.Equal(t, 2, d.run("payment_id,amount,key,Go\n<0>,10,,Y\n<1>,10,a,N", "-yes", "-only=Go", send).status)
	assert.Equal(t, pence{0, 1000}, d.cards())
}

func TestTheCurrentTicketOutranksAnOldOneForItsRow(t *testing.T) {
	d, first := held(t, 1)
	old := "-resolve=" + first.column("ticket")[0][:rowPartLength] + "000000=drop"
	assert.Equal(t, "done", d.run(d.everyPayment(), "-yes", old, first.resolve("send")).outcomes())
	assert.Equal(t, pence{2000}, d.cards())
}

func TestATicketDoesNotDependOnTheOrderOfThePaymentsRefunds(t *testing.T) {
	d := newDesk(t, 0).with(mockserver.SeedPayment{Amount: 5000, Refunds: pence{1000, 300}})
	mock, err := url.Parse(d.address)
	require.NoError(t, err)
	proxy := httputil.NewSingleHostReverseProxy(mock)
	reversing := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !strings.HasSuffix(r.URL.Path, "/refunds") {
			proxy.ServeHTTP(w, r)
			return
		}
		var list struct {
			PaymentID string                       `json:"payment_id"`
			Embedded  map[string][]json.RawMessage `json:"_embedded"`
		}
		answer := httptest.NewRecorder()
		proxy.ServeHTTP(answer, r)
		assert.NoError(t, json.Unmarshal(answer.Body.Bytes(), &list))
		slices.Reverse(list.Embedded["refunds"])
		w.Header().Set("Content-Type", "application/json")
		assert.NoError(t, json.NewEncoder(w).Encode(list))
	}))
	defer reversing.Close()

	ticket := d.run(d.everyPayment(), "-yes").column("ticket")[0]
	require.NotEmpty(t, ticket)
	d.address = reversing.URL
	assert.Equal(t, []string{ticket}, d.run(d.everyPayment(), "-yes").column("ticket"))
}

func TestATicketFollowsTheFactsAndNotTheirWording(t *testing.T) {
	base := row{refund: journal.Refund{State: journal.RefundReview, Code: journal.ReasonRefundError, Revision: 2, ID: "a"}}
	base.PaymentID, base.Amount = "p", 1000
	reworded := base
	reworded.refund.Reason = "a person dropped in to reword this"
	assert.Equal(t, base.ticket(), reworded.ticket())
	for name, change := range map[string]func(*row){
		"revision": func(r *row) { r.refund.Revision++ },
		"code":     func(r *row) { r.refund.Code = journal.ReasonOverturned },
		"refund":   func(r *row) { r.refund.ID = "b" },
		"payment":  func(r *row) { r.PaymentID = "q" },
		"key":      func(r *row) { r.Key = "k" },
	} {
		changed := base
		change(&changed)
		assert.NotEqual(t, base.ticket(), changed.ticket(), name)
	}

	reworded.refund.State, reworded.refund.Code = journal.RefundRefused, journal.ReasonRejected
	assert.Equal(t, refused, reworded.outcome())
	reworded.refund.Code, reworded.refund.Reason = journal.ReasonDropped, ""
	assert.Equal(t, skipped, reworded.outcome())
}

func TestATicketChangesOnceAColleagueHasUsedItEvenIfTheListLags(t *testing.T) {
	d := newDesk(t, 0, mockserver.WithFrozenClock(time.Now()), mockserver.WithSearchLag(time.Minute)).
		with(mockserver.SeedPayment{Amount: 5000, Refunds: pence{1000}})
	d.mock.Advance(time.Hour)
	colleague := d.colleague()
	release := colleague.run(d.everyPayment(), "-yes").resolve("send")
	require.NoError(t, d.run(d.everyPayment(), "-yes", release).err)
	assert.Equal(t, "review", colleague.run(d.everyPayment(), "-yes", release).outcomes())
	assert.Equal(t, pence{2000}, d.cards())
}

func TestATicketChangesOnceAColleagueHasUsedItEvenIfTheRefundFailed(t *testing.T) {
	d := newDesk(t, 0, mockserver.WithAccount(mockserver.AccountConfig{Provider: govukpay.ProviderStripe})).
		with(mockserver.SeedPayment{Amount: 5000, Refunds: pence{1000}})
	colleague := d.colleague()
	release := colleague.run(d.everyPayment(), "-yes").resolve("send")
	d.fault(mockserver.FaultTransferFailure, 1)
	require.Equal(t, "review", d.run(d.everyPayment(), "-yes", release).outcomes())
	assert.Equal(t, "review", colleague.run(d.everyPayment(), "-yes", release).outcomes())
	assert.Equal(t, pence{2000}, d.cards())
}

func TestARefundThatSucceededCanOnlyBeMade(t *testing.T) {
	d := newDesk(t, 1, mockserver.WithAccount(mockserver.AccountConfig{Provider: govukpay.ProviderStripe}))
	d.fault(mockserver.FaultRepeat, 1)
	d.fault(mockserver.FaultTransferFailure, 1)
	d.run(d.everyPayment(), "-yes")
	twice := d.run(d.everyPayment(), "-yes")
	require.Equal(t, "review", twice.outcomes())
	assert.ErrorIs(t, d.run(d.everyPayment(), "-yes", twice.resolve("send")).err, errFinding)
	assert.Equal(t, "done", d.run(d.everyPayment(), "-yes", twice.resolve("made")).outcomes())
}

func TestARefundSentAgainAfterAnErrorIsInTheTotalAndIsThisRunsOwn(t *testing.T) {
	for finding, total := range map[string]string{"send": "£10.00", "made": "£0.00"} {
		d := newDesk(t, 1, mockserver.WithAccount(mockserver.AccountConfig{Provider: govukpay.ProviderStripe}))
		d.fault(mockserver.FaultTransferFailure, 1)
		got := d.run(d.everyPayment(), "-yes", d.run(d.everyPayment(), "-yes").resolve(finding))
		assert.Contains(t, got.progress, "up to "+total)
		assert.Equal(t, []string{""}, got.column("note"))
	}
}

func TestAFindingCannotChangeTheAmount(t *testing.T) {
	d, first := held(t, 1)
	edited := d.file("ticket,amount,finding\n" + first.column("ticket")[0] + ",6.00,send")
	assert.ErrorContains(t, d.run(d.everyPayment(), "-yes", "-resolve-file", edited).err,
		"line 2: the amount is £6.00, but the ticket is for £10.00")
	assert.Equal(t, pence{1000}, d.cards())
}
