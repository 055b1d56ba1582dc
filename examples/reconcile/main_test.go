package main

import (
	"encoding/csv"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/internal/demo"
	"github.com/govukpay/govukpay/mockserver"
)

var summerDay = govukpay.Date{Year: 2027, Month: 6, Day: 1}

func TestADayIsReportedInUKTime(t *testing.T) {
	var out, notes strings.Builder
	require.NoError(t, job{day: summerDay, notes: &notes}.run(t.Context(), &out, demo.Env{}))
	assert.Equal(t, `type,created,pounds,status,reference,payment_id,refund_id,dispute_id,fee,settled
payment,2027-06-01T23:59:00+01:00,10.00,started,CT-4,ID,,,0.00,
payment,2027-06-01T22:00:00+01:00,30.00,error,CT-3,ID,,,0.05,
payment,2027-06-01T12:00:00+01:00,10.00,failed,'=1+1,ID,,,0.05,
payment,2027-06-01T09:00:00+01:00,99.50,success,CT-2,ID,,,1.20,
payment,2027-06-01T00:00:00+01:00,1450.00,success,CT-1,ID,,,14.70,
refund,2027-06-01T00:00:00+01:00,20.00,success,,ID,ID,,0.00,
dispute,2027-06-01T22:00:00+01:00,70.00,needs_response,,ID,,ID,0.00,
`, withoutIDs(out.String()))
	assert.Equal(t, `"CT-4" is still started: look again later
"CT-2" paid £99.50 but never came back: fulfil or refund it
"CT-3" succeeded, but its £30.00 was never collected: withdraw it or ask again
£70.00 of payment ID is disputed: send evidence by 2027-06-09T00:59:59+01:00
`, withoutIDs(notes.String()))
}

func withoutIDs(s string) string { return regexp.MustCompile(`[0-9a-v]{26}`).ReplaceAllString(s, "ID") }

func TestLateFailuresOfEarlierDaysAreNoted(t *testing.T) {
	mock := mockserver.Start(t, mockserver.WithFrozenClock(summerDay.In(time.UTC).AddDate(0, 0, -3)),
		mockserver.WithAccount(mockserver.AccountConfig{AwaitProvider: true}))
	uncollected := pay(t, mock, "uncollected", 1200, mockserver.CardVisa)
	pay(t, mock, "error seen by the user", 1300, mockserver.CardProviderError)
	refunded := pay(t, mock, "refunded", 1400, mockserver.CardVisa)
	require.NoError(t, mock.ConfirmCapture(refunded))
	refund, err := mock.Client().Refunds.Create(t.Context(), refunded, govukpay.CreateRefundRequest{Amount: 500})
	require.NoError(t, err)
	mock.Advance(3 * 24 * time.Hour)
	require.NoError(t, mock.FailCapture(uncollected))
	require.NoError(t, mock.FailRefund(refund.ID))

	var notes strings.Builder
	require.NoError(t, job{day: summerDay, notes: &notes}.run(t.Context(), io.Discard, demo.Env{APIKey: mock.APIKey(), BaseURL: mock.URL()}))
	assert.Equal(t, `"uncollected" succeeded, but its £12.00 was never collected: withdraw it or ask again
a refund of £5.00 from payment ID failed, but may have reached the card: ask the provider before repeating it
`, withoutIDs(notes.String()))
}

func TestReturnedUsersAreReadFromAFile(t *testing.T) {
	var notes strings.Builder
	j := job{day: summerDay, notes: &notes, returnedFile: filepath.Join(t.TempDir(), "returned.txt")}
	require.NoError(t, os.WriteFile(j.returnedFile, []byte("\uFEFFCT-2 \r\n\r\nCT-4"), 0o600))
	require.NoError(t, j.run(t.Context(), io.Discard, demo.Env{}))
	assert.NotRegexp(t, "CT-[24]", notes.String())

	require.NoError(t, os.WriteFile(j.returnedFile, []byte("C\x00T\x00"), 0o600))
	assert.ErrorContains(t, j.run(t.Context(), io.Discard, demo.Env{}), "not UTF-8")
}

func TestUsersTextStaysText(t *testing.T) {
	for _, formula := range []string{"=1", "+1", "-1", "@SUM(A1)", "  =1", "\u200b=1", "\tx", "\rx", "＝1", `=A("b",1)`} {
		row, err := csv.NewReader(strings.NewReader(string(text(formula)))).Read()
		require.NoError(t, err)
		assert.Equal(t, []string{"'" + formula}, row)
	}
	for value, want := range map[string]cell{"CT-1=2": "CT-1=2", "a;=1": `"a;=1"`, "a\t=1": "\"a\t=1\"", "a\n=1": "\"a\n=1\""} {
		assert.Equal(t, want, text(value))
	}
}
