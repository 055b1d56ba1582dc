package reconcile

import (
	"encoding/csv"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/cli"
	"github.com/govukpay/govukpay/mockserver"
)

var summerDay = govukpay.Date{Year: 2027, Month: 6, Day: 1}

type result struct {
	// remarks are the lines of standard error that need nobody's attention.
	out, notes, remarks string
	err                 error
}

// run reports on summerDay, unless args name another.
func run(t *testing.T, mock *mockserver.Server, args ...string) result {
	t.Helper()
	vars := map[string]string{}
	if mock != nil {
		vars = map[string]string{"GOVUK_PAY_API_KEY": mock.APIKey(), "GOVUK_PAY_BASE_URL": mock.URL()}
	}
	var out, stderr strings.Builder
	env := cli.Env{Stdout: &out, Stderr: &stderr, Getenv: func(name string) string { return vars[name] }}
	var got result
	got.err = Run(t.Context(), env, append([]string{"-day", summerDay.String()}, args...))
	got.out = out.String()
	for line := range strings.Lines(stderr.String()) {
		switch {
		case strings.HasPrefix(line, "Reading "):
		case line[0] >= 'A' && line[0] <= 'Z':
			got.remarks += line
		default:
			got.notes += line
		}
	}
	return got
}

// column returns the cells under a heading.
func (r result) column(t *testing.T, heading string) []string {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(r.out)).ReadAll()
	require.NoError(t, err)
	require.NotEmpty(t, rows, "%v", r.err)
	require.Contains(t, rows[0], heading)
	var cells []string
	for _, row := range rows[1:] {
		cells = append(cells, row[slices.Index(rows[0], heading)])
	}
	return cells
}

func (r result) sum(t *testing.T, heading string) (sum govukpay.Pence) {
	t.Helper()
	for _, cell := range r.column(t, heading) {
		amount, err := govukpay.ParsePounds(cell)
		require.NoError(t, err, r.notes)
		sum += amount
	}
	return sum
}

func start(t *testing.T, daysBefore int, account mockserver.AccountConfig) *mockserver.Server {
	t.Helper()
	clock := mockserver.WithFrozenClock(summerDay.In(time.UTC).AddDate(0, 0, -daysBefore))
	return mockserver.Start(t, clock, mockserver.WithAccount(account))
}

func startStripe(t *testing.T, start time.Time) *mockserver.Server {
	t.Helper()
	return mockserver.Start(t, mockserver.WithFrozenClock(start), mockserver.WithAccount(mockserver.AccountConfig{
		Provider: govukpay.ProviderStripe, Surcharges: mockserver.Surcharges{Credit: 250},
	}))
}

func pay(t *testing.T, mock *mockserver.Server, reference string, amount govukpay.Pence, card mockserver.Card) string {
	t.Helper()
	payment, err := mock.Client().Payments.Create(t.Context(), govukpay.CreatePaymentRequest{
		Amount: amount, Reference: reference, Description: "Parking", ReturnURL: "https://service.example.org/paid",
	})
	require.NoError(t, err)
	require.NoError(t, mock.Pay(payment.ID, card))
	return payment.ID
}

func refund(t *testing.T, mock *mockserver.Server, paymentID string, amount govukpay.Pence) string {
	t.Helper()
	made, err := mock.Client().Refunds.Create(t.Context(), paymentID, govukpay.CreateRefundRequest{Amount: amount})
	require.NoError(t, err)
	return made.ID
}

func dispute(t *testing.T, mock *mockserver.Server, paymentID string, result govukpay.DisputeStatus) {
	t.Helper()
	opened, err := mock.OpenDispute(paymentID, "")
	require.NoError(t, err)
	require.NoError(t, mock.UpdateDispute(opened.ID, result))
}

func file(tb testing.TB, lines ...string) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "list")
	require.NoError(tb, os.WriteFile(path, []byte(strings.Join(lines, "\n")), 0o600))
	return path
}

func withoutIDs(s string) string {
	return regexp.MustCompile(`pi_\w+|[0-9a-v]{26}`).ReplaceAllString(s, "ID")
}

// runUnlimited is run without the rate limit, which would make a busy account slow to test.
func runUnlimited(t *testing.T, mock *mockserver.Server, p period, o options) result {
	t.Helper()
	var out, stderr strings.Builder
	r := reportOn(mock)
	r.env, r.period = cli.Env{Stdout: &out, Stderr: &stderr}, p
	err := r.run(t.Context(), o)
	return result{out: out.String(), notes: stderr.String(), err: err}
}

func reportOn(mock *mockserver.Server) *report {
	return &report{client: mock.Client(), zone: time.UTC, progress: cli.NewProgress(cli.Env{Stderr: io.Discard}, "", 0)}
}

func switchTo(t *testing.T, mock *mockserver.Server, provider govukpay.Provider) {
	t.Helper()
	require.NoError(t, mock.Account().Update(func(c *mockserver.AccountConfig) { c.Provider = provider }))
}
