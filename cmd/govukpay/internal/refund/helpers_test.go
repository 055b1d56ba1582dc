package refund

import (
	"context"
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/cli"
	"github.com/govukpay/govukpay/mockserver"
)

// desk is one person's machine. Its files write <0> for the first payment's ID, and so on.
type desk struct {
	t    testing.TB
	mock *mockserver.Server
	ids  []string
	// address is where it reaches the mock, and state is its state folder.
	address, state string
}

// newDesk starts a mock with n payments of £50.
func newDesk(tb testing.TB, n int, options ...mockserver.Option) desk {
	tb.Helper()
	mock := mockserver.Start(tb, options...)
	seeds := make([]mockserver.SeedPayment, n)
	for i := range seeds {
		seeds[i] = mockserver.SeedPayment{
			Status:      govukpay.StatusSuccess,
			Amount:      5000,
			Reference:   fmt.Sprint("ORDER-", i),
			CreatedDate: mock.Now().AddDate(0, 0, -7),
		}
	}
	ids, err := mock.Seed(seeds...)
	require.NoError(tb, err)
	return desk{tb, mock, ids, mock.URL(), tb.TempDir()}
}

// with adds successful payments.
func (d desk) with(seeds ...mockserver.SeedPayment) desk {
	for _, seed := range seeds {
		seed.Status = govukpay.StatusSuccess
		ids, err := d.mock.Seed(seed)
		require.NoError(d.t, err)
		d.ids = append(d.ids, ids...)
	}
	return d
}

// stored lists the journal's files, of which every save adds one.
func (d desk) stored() []string {
	files, err := filepath.Glob(filepath.Join(d.state, "govukpay", "journal", "*", "*"))
	require.NoError(d.t, err)
	require.NotEmpty(d.t, files)
	return files
}

// oneLine undoes wrapping.
func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

func (d desk) colleague() desk { return desk{d.t, d.mock, d.ids, d.address, d.t.TempDir()} }

func (d desk) vars() map[string]string {
	return map[string]string{"GOVUK_PAY_API_KEY": d.mock.APIKey(), "GOVUK_PAY_BASE_URL": d.address, "XDG_STATE_HOME": d.state}
}

// file has a new name each time.
func (d desk) file(text string) string {
	for i, id := range d.ids {
		text = strings.ReplaceAll(text, fmt.Sprintf("<%d>", i), id)
	}
	path := filepath.Join(d.t.TempDir(), "refunds.csv")
	require.NoError(d.t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

const head = "payment_id,amount,key\n"

// everyPayment is a file that refunds £10 of each payment.
func (d desk) everyPayment() string { return head + strings.Join(d.ids, ",10,\n") + ",10,\n" }

type result struct {
	out, progress string
	err           error
	status        int
}

// run runs the command on a file that holds text, without its pauses.
func (d desk) run(text string, flags ...string) result {
	return d.runContext(d.t.Context(), text, flags...)
}

func (d desk) runContext(ctx context.Context, text string, flags ...string) result {
	var out, progress strings.Builder
	env := cli.Env{Stdout: &out, Stderr: &progress, Getenv: func(name string) string { return d.vars()[name] }}
	quick := []govukpay.Option{
		govukpay.WithLimiter(govukpay.NewLimiter(govukpay.Rates{})),
		govukpay.WithRetry(govukpay.Retry{MinWait: time.Millisecond, MaxWait: time.Millisecond}),
	}
	err := (&job{env: env, pause: time.Millisecond, options: quick}).run(ctx, append(flags, d.file(text)))
	return result{out.String(), progress.String(), err, cli.ExitStatus(err)}
}

// column returns the cells of the outcomes under a heading.
func (r result) column(heading string) (cells []string) {
	rows, _ := csv.NewReader(strings.NewReader(r.out)).ReadAll()
	for i := 1; i < len(rows); i++ {
		for j, cell := range rows[i] {
			if rows[0][j] == heading {
				cells = append(cells, cell)
			}
		}
	}
	return cells
}

func (r result) outcomes() string { return strings.Join(r.column("outcome"), " ") }

// resolve is the flag that gives a finding on the first row.
func (r result) resolve(finding string) string {
	return "-resolve=" + r.column("ticket")[0] + "=" + finding
}

// cards returns what has really been refunded to each payment's card.
func (d desk) cards() (refunded []govukpay.Pence) {
	for _, id := range d.ids {
		card, err := d.mock.CardRecord(id)
		require.NoError(d.t, err)
		refunded = append(refunded, card.Refunded)
	}
	return refunded
}

func (d desk) fault(kind mockserver.FaultKind, times int) {
	fault := mockserver.Fault{Kind: kind, Operation: mockserver.OpCreateRefund, Times: times}
	if kind == mockserver.FaultTransferFailure {
		fault.Operation = ""
	}
	require.NoError(d.t, d.mock.AddFault(fault))
}

type pence = []govukpay.Pence
