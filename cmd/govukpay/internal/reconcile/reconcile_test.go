package reconcile

import (
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/cli"
	"github.com/govukpay/govukpay/mockserver"
)

func TestADayIsReportedInUKTime(t *testing.T) {
	t.Parallel()
	got := run(t, nil, "-demo")
	assert.Equal(t, 3, cli.ExitStatus(got.err))
	assert.Equal(t, "type,created,pounds,status,reference,payment_id,refund_id,dispute_id,fee,settled,provider_id,"+
		`ledger_code (metadata),provider,captured,surcharge,net
payment,2027-06-01T23:59:00+01:00,10.00,started,CT-4,ID,,,0.00,,,,stripe,,0.00,0.00
payment,2027-06-01T22:00:00+01:00,30.00,error,CT-3,ID,,,0.05,,ID,,stripe,,0.00,-0.05
payment,2027-06-01T12:00:00+01:00,10.00,failed,'=1+1,ID,,,0.05,,ID,,stripe,,0.00,-0.05
payment,2027-06-01T09:00:00+01:00,99.50,success,CT-2,ID,,,1.20,,ID,AB100,stripe,2027-06-01,0.00,98.30
payment,2027-06-01T00:00:00+01:00,1450.00,success,CT-1,ID,,,14.70,,ID,AB100,stripe,2027-05-31,0.00,1435.30
refund,2027-06-01T00:00:00+01:00,20.00,success,CT-1,ID,ID,,0.00,,,AB100,stripe,,0.00,-20.00
dispute,2027-06-01T22:00:00+01:00,70.00,needs_response,PK-1,ID,,ID,0.00,,,,stripe,,0.00,0.00
`, withoutIDs(got.out))
	assert.Equal(t, `"CT-4" is still started: look again later
"CT-2" paid £99.50 but never came back: fulfil or refund it (payment ID)
"CT-3" succeeded, but its £30.00 was never collected: withdraw it or ask again
£70.00 of payment ID is disputed: send evidence by 2027-06-09T00:59:59+01:00
`, withoutIDs(got.notes))
	assert.Equal(t, "Totals for 2027-06-01: payments £1,549.50, refunds £20.00, disputes £0.00, fees £16.00, net £1,513.50\n",
		got.remarks)
}

func TestAPeriodEndsWithTheDay(t *testing.T) {
	t.Parallel()
	assert.Equal(t, []string{"CT-4", "CT-3", "'=1+1", "CT-2", "CT-1", "CT-0", "PK-3", "CT-1", "PK-1"},
		run(t, nil, "-demo", "-days", "6").column(t, "reference"))
}

func TestALiveAccountWithNothingAmissExitsZero(t *testing.T) {
	t.Parallel()
	mock := start(t, 0, mockserver.AccountConfig{
		Live: true, APIKey: "api_live_0123456789abcdefghijklmnop", Provider: govukpay.ProviderWorldpay,
	})
	id := pay(t, mock, "ORDER-1", 4500, mockserver.CardVisa)
	got := run(t, mock)
	require.NoError(t, got.err)
	assert.Contains(t, got.out, id)
	assert.Empty(t, got.notes)
}

var disputesFail = mockserver.Fault{
	Kind: mockserver.FaultError, Operation: mockserver.OpSearchDisputes, Code: govukpay.CodeSearchInvalid,
}

func TestNoReportIsWrittenAfterAFailure(t *testing.T) {
	t.Parallel()
	mock := start(t, 0, mockserver.AccountConfig{})
	id := pay(t, mock, "ORDER-1", 4500, mockserver.CardVisa)
	assert.ErrorContains(t, run(t, mock, "-records", file(t, "payment_id", id, id)).err,
		"line 3: payment "+id+" is also on line 2")

	require.NoError(t, mock.AddFault(disputesFail))
	got := run(t, mock)
	assert.Equal(t, 1, cli.ExitStatus(got.err))
	assert.Empty(t, got.out)
}

func TestBadFlagsAreBadUsage(t *testing.T) {
	t.Parallel()
	for _, args := range []string{
		"-payouts -1", "-days 0", "-day 01/06/2027", "-payouts 7 -days 2", "-payouts 7 -records x.csv",
		"-records x.csv -returned y.txt", "-itemise", "x.csv",
	} {
		assert.ErrorIs(t, run(t, nil, strings.Fields("-demo "+args)...).err, cli.ErrUsage, args)
	}
}

func TestTheFutureIsJudgedByTheServicesClock(t *testing.T) {
	t.Parallel()
	mock := start(t, 1, mockserver.AccountConfig{Provider: govukpay.ProviderStripe})
	for _, args := range [][]string{nil, {"-payouts", "1"}} {
		got := run(t, mock, args...)
		assert.ErrorIs(t, got.err, cli.ErrAttention)
		assert.Equal(t, "2027-06-01 is in the future: today is 2027-05-31\n", got.notes)
	}

	got := run(t, mock, "-days", "2")
	assert.NoError(t, got.err)
	assert.Contains(t, got.remarks, "has not ended")

	mock.Advance(47 * time.Hour) // to midnight in the UK
	assert.NotContains(t, run(t, mock).remarks, "has not ended")
}

func TestOnlyAFileIsMarkedForExcel(t *testing.T) {
	t.Parallel()
	mock := start(t, 0, mockserver.AccountConfig{})
	assert.NotContains(t, run(t, mock).remarks, "-out")
	pay(t, mock, "Siân Glyndŵr", 100, mockserver.CardVisa)
	plain := run(t, mock)
	assert.Regexp(t, `(?s)^type,.*Siân Glyndŵr`, plain.out)
	assert.Contains(t, plain.remarks, "-out FILE")
	assert.Equal(t, plain.out, run(t, mock, "-out", "-").out)

	path := file(t, strings.Repeat("an older report\n", 100))
	written := func() string {
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		return string(text)
	}
	got := run(t, mock, "-out", path)
	require.NoError(t, got.err)
	assert.Empty(t, got.out)
	assert.NotContains(t, got.remarks, "-out")
	assert.Equal(t, "\xEF\xBB\xBF"+plain.out, written())

	assert.ErrorIs(t, run(t, mock, "-out", path, "-records", path).err, cli.ErrUsage)
	assert.NotEmpty(t, written())

	require.NoError(t, mock.AddFault(disputesFail))
	assert.ErrorIs(t, run(t, mock, "-out", path).err, govukpay.CodeSearchInvalid)
	assert.Empty(t, written())
}
