package databases

import (
	"bufio"
	"context"
	"database/sql"
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

const (
	workerDatabase = "JOURNAL_TEST_WORKER_DATABASE"
	apiKey         = "api_test_journal"
	payments       = 60
)

// refundKeys are two refunds of each payment. They are equal, which is the hard case.
var refundKeys = []string{"item-1", "item-2"}

func paymentID(n int) string { return fmt.Sprint("payment-", n) }

func TestMain(m *testing.M) {
	if address := os.Getenv(workerDatabase); address != "" {
		if err := work(context.Background(), address, os.Args[1]); err != nil {
			fmt.Fprintln(os.Stderr, err)
			os.Exit(1)
		}
		return
	}
	m.Run()
}

// work is a worker process. It asks for every refund and every order, in an order of
// its own, and prints the ID of each payment whose link it would give out.
func work(ctx context.Context, address, baseURL string) error {
	db, err := sql.Open(driver(address), address)
	if err != nil {
		return err
	}
	store, err := journal.NewSQLStore(ctx, db)
	if err != nil {
		return err
	}
	client, err := govukpay.NewClient(apiKey, govukpay.WithBaseURL(baseURL), govukpay.WithoutRateLimit())
	if err != nil {
		return err
	}
	j := journal.New(client, store)
	var wg sync.WaitGroup
	for share := range slices.Chunk(rand.Perm(payments), payments/4) {
		wg.Go(func() {
			for _, n := range share {
				for _, key := range refundKeys {
					_, _ = j.Refund(ctx, paymentID(n), key, 1000)
				}
				key := fmt.Sprint("order-", n)
				if order, err := j.Pay(ctx, key, orderRequest(key)); err == nil && order.NextURL != "" {
					fmt.Println(order.Payment.ID)
				}
			}
		})
	}
	wg.Wait()
	return nil
}

// runWorker runs a worker, and pays at each link that it gives out. If lives is
// positive, it kills the worker at that many changing requests, and reports true.
// The worker's other goroutines are then at any point, such as inside a save.
func runWorker(t *testing.T, srv *mockserver.Server, address string, lives int64, delivered bool) (killed bool) {
	ctx, kill := context.WithCancel(t.Context())
	defer kill()
	var posts atomic.Int64
	gone := make(chan struct{})
	front := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method != http.MethodPost || posts.Add(1) != lives {
			srv.Handler().ServeHTTP(w, r)
			return
		}
		if delivered {
			srv.Handler().ServeHTTP(httptest.NewRecorder(), r)
		}
		kill()
		<-gone
	}))
	defer front.Close()
	defer close(gone)

	cmd := exec.CommandContext(ctx, os.Args[0], front.URL)
	cmd.Env, cmd.Stderr = append(os.Environ(), workerDatabase+"="+address), os.Stderr
	links, err := cmd.StdoutPipe()
	if !assert.NoError(t, err) || !assert.NoError(t, cmd.Start()) {
		return false
	}
	for lines := bufio.NewScanner(links); lines.Scan(); {
		_ = srv.Pay(lines.Text(), mockserver.CardVisa) // which fails if another worker's link has been used
	}
	if err := cmd.Wait(); ctx.Err() == nil {
		assert.NoError(t, err)
	}
	return ctx.Err() != nil
}

func TestKilledProcessesMoveMoneyOnce(t *testing.T) {
	if testing.Short() {
		t.Skip("it starts dozens of processes")
	}
	onEach(t, func(t *testing.T, address string) {
		srv := mockserver.Start(t, mockserver.WithAPIKey(apiKey), mockserver.WithSearchLag(10*time.Minute))
		for n := range payments {
			_, err := srv.Seed(mockserver.SeedPayment{ID: paymentID(n), Status: govukpay.StatusSuccess, Amount: 5000})
			require.NoError(t, err)
		}

		var kills atomic.Int64
		var machines sync.WaitGroup
		for machine := range uint64(3) {
			machines.Go(func() {
				luck := rand.New(rand.NewPCG(machine, 0))
				for runWorker(t, srv, address, 1+luck.Int64N(6), luck.IntN(2) == 0) {
					kills.Add(1)
				}
			})
		}
		machines.Wait()
		assert.Greater(t, kills.Load(), int64(10))

		// Two hours on, the ledger has caught up, so a refund in review was never made.
		j, reviews := journal.New(srv.Client(), newStore(t, open(t, address))), 0
		for range 3 {
			runWorker(t, srv, address, 0, false)
			srv.Advance(2 * time.Hour)
			require.NoError(t, j.Sweep(t.Context(), func(ctx context.Context, change journal.Change) (err error) {
				if change.Refund != nil && change.Refund.State == journal.RefundReview {
					reviews++
					_, err = j.Resolve(ctx, *change.Refund, journal.NotMade)
				}
				return err
			}))
		}
		t.Logf("%d kills, and %d of %d refunds reviewed", kills.Load(), reviews, payments*len(refundKeys))

		charges := map[string]int{}
		for _, payment := range srv.Account().Payments() {
			card, err := srv.CardRecord(payment.ID)
			require.NoError(t, err)
			if strings.HasPrefix(payment.Reference, "order-") {
				charges[payment.Reference] += int(card.Charged / 4500)
				continue
			}
			refunds, err := j.Refunds(t.Context(), payment.ID)
			require.NoError(t, err)
			require.Len(t, refunds, 2)
			assert.Equal(t, journal.RefundDone, refunds[0].State)
			assert.Equal(t, journal.RefundDone, refunds[1].State)
			assert.ElementsMatch(t, card.RefundIDs, []string{refunds[0].ID, refunds[1].ID})
		}
		assert.Len(t, charges, payments)
		for key, n := range charges {
			assert.Equal(t, 1, n, key)
		}
	})
}
