package reconcile

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/cli"
	"github.com/govukpay/govukpay/mockserver"
)

// TestMain lets the test binary be the command, so that its memory is apart from the mock's.
func TestMain(m *testing.M) {
	if os.Getenv("MEASURE_RECONCILE") == "" {
		os.Exit(m.Run())
	}
	err := Run(context.Background(), cli.Env{Stdout: io.Discard, Stderr: io.Discard, Getenv: os.Getenv}, os.Args[1:])
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	fmt.Print(stats.Sys)
	os.Exit(cli.ExitStatus(err))
}

// BenchmarkMemory reports all the memory that the Go runtime took from the system.
func BenchmarkMemory(b *testing.B) {
	for _, n := range []int{10_000, 100_000} {
		midnight := summerDay.In(time.UTC)
		mock := mockserver.Start(b, mockserver.WithFrozenClock(midnight.Add(day)),
			mockserver.WithAccount(mockserver.AccountConfig{Provider: govukpay.ProviderStripe}))
		seeds := make([]mockserver.SeedPayment, n)
		references := []string{"reference"}
		for i := range seeds {
			seeds[i] = mockserver.SeedPayment{
				Status: govukpay.StatusSuccess, CreatedDate: midnight.Add(20 * time.Hour / time.Duration(n) * time.Duration(i)),
				Reference: fmt.Sprintf("CT-%08d", i), Metadata: govukpay.Metadata{"ledger_code": govukpay.IntValue(int64(i))},
			}
			references = append(references, seeds[i].Reference)
		}
		ids, err := mock.Seed(seeds...)
		require.NoError(b, err)
		lists := map[string]string{
			"payment_id": file(b, append([]string{"payment_id"}, ids...)...),
			"reference":  file(b, references...),
		}

		for _, by := range []string{"none", "payment_id", "reference"} {
			b.Run(fmt.Sprintf("payments=%d/records=%s", n, by), func(b *testing.B) {
				for b.Loop() {
					command := exec.CommandContext(b.Context(), os.Args[0], "-day", summerDay.String(), "-records", lists[by])
					command.Env = append(os.Environ(), "MEASURE_RECONCILE=1",
						"GOVUK_PAY_API_KEY="+mock.APIKey(), "GOVUK_PAY_BASE_URL="+mock.URL())
					out, err := command.Output()
					require.NoError(b, err)
					bytes, err := strconv.ParseFloat(string(out), 64)
					require.NoError(b, err)
					b.ReportMetric(bytes/1e6, "MB")
				}
			})
		}
	}
}
