package outbox

import (
	"context"
	"fmt"
	"io"
	"log"
	"log/slog"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"runtime"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

// shortInterval stands for an hour in worker processes.
const shortInterval = 3 * time.Second

// shortTiming leaves the window at 72 hours, so that nothing expires however slow the machine is.
func shortTiming() *timing {
	short := realTiming()
	short.interval, short.lease = shortInterval, 2*time.Second
	return short
}

// stamper notes when a request was sent. A busy service may read it much later, and so see two too close together.
type stamper struct{}

func (stamper) RoundTrip(r *http.Request) (*http.Response, error) {
	r = r.Clone(r.Context())
	r.Header.Set(sentHeader, time.Now().Format(time.RFC3339Nano))
	return http.DefaultTransport.RoundTrip(r)
}

// TestMain turns the test binary into a worker process when startWorker runs it.
func TestMain(m *testing.M) {
	database := os.Getenv("OUTBOX_WORKER_DATABASE")
	if database == "" {
		os.Exit(m.Run())
	}
	if err := runWorker(database, os.Getenv("OUTBOX_WORKER_URL"), os.Getenv("OUTBOX_WORKER_KEY")); err != nil {
		log.Fatal(err)
	}
}

func runWorker(database, url, apiKey string) error {
	ctx, stop := context.WithCancel(context.Background())
	go func() {
		_, _ = io.Copy(io.Discard, os.Stdin) // ends if the parent dies
		stop()
	}()
	client, err := govukpay.NewClient(apiKey, govukpay.WithBaseURL(url), govukpay.WithoutRateLimit(),
		govukpay.WithHTTPClient(&http.Client{Transport: stamper{}}))
	if err != nil {
		return err
	}
	config := Config{
		Accounts: map[string]*govukpay.Client{account: client},
		Logger:   slog.New(slog.NewTextHandler(os.Stderr, &slog.HandlerOptions{Level: slog.LevelError})),
		timing:   shortTiming(),
	}
	var box anyOutbox
	if isPostgres(database) {
		var pool *pgxpool.Pool
		if pool, err = pgxpool.New(ctx, database); err != nil {
			return err
		}
		box, err = OpenPostgres(ctx, pool, config)
	} else {
		box, err = OpenSQLite(ctx, database, config)
	}
	if err != nil {
		return err
	}
	return box.Run(ctx)
}

// startWorker returns a function that sends the new process SIGKILL.
func startWorker(t *testing.T, database, url, apiKey string) (kill func()) {
	t.Helper()
	self, err := os.Executable()
	require.NoError(t, err)
	cmd := exec.Command(self)
	cmd.Env = append(os.Environ(), "OUTBOX_WORKER_DATABASE="+database, "OUTBOX_WORKER_URL="+url, "OUTBOX_WORKER_KEY="+apiKey)
	cmd.Stdout, cmd.Stderr = t.Output(), t.Output()
	_, err = cmd.StdinPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	kill = func() {
		if cmd.ProcessState == nil {
			assert.NoError(t, cmd.Process.Kill())
			assert.Error(t, cmd.Wait())
			if runtime.GOOS != "windows" {
				assert.False(t, cmd.ProcessState.Exited(), "the worker had stopped by itself")
			}
		}
	}
	t.Cleanup(kill)
	return kill
}

func TestAThousandNotificationsSurviveKilledWorkersAndAFailingService(t *testing.T) {
	if testing.Short() {
		t.Skip("waits for River to rescue jobs")
	}
	onBothDatabases(t, func(t *testing.T, database string) {
		const total, rounds, callsPerRound = 1000, 5, 150
		box, _ := openDatabase(t, database, enqueueOnly)
		for i := range total {
			require.NoError(t, box.Enqueue(t.Context(), account, notification(fmt.Sprint("order-", i))))
		}

		s := newService(t, time.Now)
		kinds := []mockserver.FaultKind{mockserver.FaultError, mockserver.FaultErrorAfter, mockserver.FaultDropAfter}
		for _, kind := range kinds {
			// Two calls in three get past all three faults.
			fault := mockserver.Fault{Kind: kind, Operation: mockserver.OpSendNotification, Probability: 1 - math.Cbrt(2.0/3)}
			require.NoError(t, s.mock.AddFault(fault))
		}
		// One call in each round is handled and left unanswered until its sender dies, so every round kills mid-send.
		var received atomic.Int64
		held := make(chan struct{}, rounds)
		s.setIntercept(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
			if n := received.Add(1); n%callsPerRound == 0 && n <= rounds*callsPerRound {
				w = httptest.NewRecorder()
				defer func() {
					held <- struct{}{}
					<-r.Context().Done()
				}()
			}
			next.ServeHTTP(w, r)
		})

		workers := 1
		if isPostgres(database) {
			workers = 3
		}
		startWorkers := func() (kills []func()) {
			for range workers {
				kills = append(kills, startWorker(t, database, s.url, s.mock.APIKey()))
			}
			return kills
		}
		for range rounds {
			kills := startWorkers()
			eventually(t, "a call is held", func() bool { return len(held) > 0 })
			<-held
			for _, kill := range kills {
				kill()
			}
		}
		cutShort := 0
		for _, record := range records(t, box, StatePending) {
			if record.LastError == interrupted {
				cutShort++
			}
		}
		assert.Positive(t, cutShort, "no worker was killed mid-send")

		startWorkers()
		eventually(t, "nothing is pending", func() bool {
			for _, err := range box.Records(t.Context(), RecordFilter{State: StatePending}) {
				require.NoError(t, err)
				time.Sleep(500 * time.Millisecond) // listing competes with the workers
				return false
			}
			return true
		})

		payments := s.payments(t)
		assert.Len(t, payments, total)
		paymentIDs := map[string]string{}
		for _, payment := range payments {
			paymentIDs[payment.Reference] = payment.ID
		}
		delivered := records(t, box, StateDelivered)
		assert.Len(t, delivered, total)

		closest := time.Hour
		for _, record := range delivered {
			assert.Equal(t, paymentIDs[record.Request.Reference], record.PaymentID)
			arrivals := s.attempts(record.Request.ProviderID)
			assert.LessOrEqual(t, len(arrivals), record.Attempts, "an attempt was sent without being recorded")
			for i := 1; i < len(arrivals); i++ {
				closest = min(closest, arrivals[i].Sub(arrivals[i-1]))
			}
		}
		assert.GreaterOrEqual(t, closest, shortInterval)
		assert.Greater(t, received.Load(), int64(total*21/20), "calls that were turned away are sent again")
		assert.Less(t, received.Load(), int64(total*4/3), "calls whose answers were lost are found instead")
		t.Logf("%d calls, %d cut short by %d kills, closest attempts %s apart",
			received.Load(), cutShort, rounds*workers, closest)
	})
}
