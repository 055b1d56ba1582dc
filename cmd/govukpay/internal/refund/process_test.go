package refund

import (
	"context"
	"io"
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
	"github.com/govukpay/govukpay/cmd/govukpay/internal/cli"
	"github.com/govukpay/govukpay/mockserver"
)

// TestMain lets the test binary be the command, so that a test can kill it.
func TestMain(m *testing.M) {
	if os.Getenv("BE_THE_REFUND_COMMAND") == "" {
		os.Exit(m.Run())
	}
	j := job{env: cli.Env{Stdout: os.Stdout, Stderr: os.Stderr, Getenv: os.Getenv}, pause: 100 * time.Millisecond}
	os.Exit(cli.ExitStatus(j.run(context.Background(), os.Args[1:])))
}

// process is killed when ctx ends.
func (d desk) process(ctx context.Context, text string) *exec.Cmd {
	command := exec.CommandContext(ctx, os.Args[0], "-yes", d.file(text))
	command.Env = append(os.Environ(), "BE_THE_REFUND_COMMAND=1")
	for name, value := range d.vars() {
		command.Env = append(command.Env, name+"="+value)
	}
	return command
}

// through puts a function between the desk and its mock, for refund requests only.
func (d desk) through(intercept func(forward func())) desk {
	return d.behind(func(w http.ResponseWriter, r *http.Request) {
		forward := func() { d.mock.Handler().ServeHTTP(w, r) }
		if r.Method == http.MethodPost {
			intercept(forward)
		} else {
			forward()
		}
	})
}

// behind makes the desk reach handler in place of its mock.
func (d desk) behind(handler http.HandlerFunc) desk {
	server := httptest.NewServer(handler)
	d.t.Cleanup(server.Close)
	d.address = server.URL
	return d
}

func each(n int, amount govukpay.Pence) pence { return slices.Repeat(pence{amount}, n) }

func TestKilledRunsRepeatNothing(t *testing.T) {
	t.Parallel()
	const rows, kills = 24, 9
	var kill atomic.Pointer[func(forward func())]
	d := newDesk(t, rows).through(func(forward func()) { (*kill.Load())(forward) })
	file := d.everyPayment()
	random := rand.New(rand.NewPCG(1, 2))
	for round := range kills {
		ctx, stop := context.WithCancel(t.Context())
		dead, delay := make(chan struct{}), time.Duration(random.IntN(150))*time.Millisecond
		atRequest := func(forward func()) {
			switch round % 3 {
			case 0: // the request is lost with the process
				stop()
				<-dead
			case 1: // the refund is made, and the answer is lost
				forward()
				stop()
				<-dead
			default: // at some instant among its reads and saves
				time.AfterFunc(delay, stop)
				forward()
			}
		}
		kill.Store(&atRequest)
		assert.Error(t, d.process(ctx, file).Run())
		assert.Error(t, ctx.Err(), "the run ended before it was killed")
		close(dead)
		stop()
	}
	pass := func(forward func()) { forward() }
	kill.Store(&pass)
	d.run(file, "-yes")
	d.mock.Advance(2 * time.Hour)

	// A person releases just the rows that the cards show to be unpaid.
	got, cards := d.run(file, "-yes"), d.cards()
	flags := []string{"-yes"}
	for i, outcome := range got.column("outcome") {
		assert.Equal(t, map[govukpay.Pence]string{0: "review", 1000: "done"}[cards[i]], outcome)
		if outcome == "review" {
			flags = append(flags, "-resolve="+got.column("ticket")[i]+"=send")
		}
	}
	assert.GreaterOrEqual(t, len(flags)-1, kills/3)
	require.NoError(t, d.run(file, flags...).err)
	assert.Equal(t, each(rows, 1000), d.cards())
}

func TestRunsAtOnceRepeatNothing(t *testing.T) {
	t.Parallel()
	const rows = 20
	d := newDesk(t, rows)
	require.NoError(t, d.mock.AddFault(mockserver.Fault{Kind: mockserver.FaultRace, Operation: mockserver.OpCreateRefund}))
	var runs sync.WaitGroup
	for range 3 {
		command := d.process(t.Context(), d.everyPayment())
		runs.Go(func() { _ = command.Run() }) // one may end while another has a row in flight
	}
	runs.Wait()
	assert.Equal(t, each(rows, 1000), d.cards())
	assert.NoError(t, d.run(d.everyPayment(), "-yes").err)
}

func TestAColleagueWhoOvertakesARunIsNotRepeated(t *testing.T) {
	t.Parallel()
	const rows = 25 // more than are under way at once
	var overtake sync.Once
	colleague := newDesk(t, rows)
	d := colleague.colleague().through(func(forward func()) {
		overtake.Do(func() { assert.NoError(t, colleague.run(colleague.everyPayment(), "-yes").err) })
		forward()
	})
	assert.Equal(t, 3, d.run(d.everyPayment(), "-yes").status)
	assert.Equal(t, each(rows, 1000), d.cards())
}

func TestAnInterruptedRunLeavesNothingInDoubt(t *testing.T) {
	t.Parallel()
	const rows = 10
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	d := newDesk(t, rows).through(func(forward func()) {
		interrupt()
		forward()
	})
	got := d.runContext(ctx, d.everyPayment(), "-yes")
	assert.Equal(t, 1, got.status)
	assert.Contains(t, got.outcomes(), "done")
	for i, refunded := range d.cards() {
		assert.Equal(t, map[govukpay.Pence]string{0: "pending", 1000: "done"}[refunded], got.column("outcome")[i])
	}
	require.NoError(t, d.run(d.everyPayment(), "-yes").err)
	assert.Equal(t, each(rows, 1000), d.cards())
}

// BenchmarkThousandRows runs in real time, with the command's own pauses and a journal on disk.
func BenchmarkThousandRows(b *testing.B) {
	stripe := mockserver.WithAccount(mockserver.AccountConfig{Provider: govukpay.ProviderStripe, Archive: true})
	for _, name := range []string{"yes alone", "previewed and sent"} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				d := newDesk(b, 1000, mockserver.Realistic(), stripe)
				d.mock.Advance(time.Minute)
				run := func(flags ...string) result {
					var out strings.Builder
					env := cli.Env{Stdout: &out, Stderr: io.Discard, Getenv: func(name string) string { return d.vars()[name] }}
					require.NoError(b, Run(b.Context(), env, append(flags, d.file(d.everyPayment()))))
					return result{out: out.String()}
				}
				flags := []string{"-yes"}
				if name != "yes alone" {
					flags = append(flags, "-as-previewed", run().previewCode())
				}
				require.Equal(b, 1000, strings.Count(run(flags...).out, ",done,"))
				require.Equal(b, each(1000, 1000), d.cards())
			}
		})
	}
}
