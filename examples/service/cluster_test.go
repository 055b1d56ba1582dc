package main

import (
	"bytes"
	"context"
	"io"
	"log"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
)

// mockLag is how far the mock's ledger is behind in the kill test.
const mockLag = 100 * time.Millisecond

// TestMain turns the test binary into a replica when startProcess runs it.
func TestMain(m *testing.M) {
	database := os.Getenv("REPLICA_DATABASE")
	if database == "" {
		os.Exit(m.Run())
	}
	go func() {
		_, _ = io.Copy(io.Discard, os.Stdin)
		log.Fatal("the test has gone")
	}()
	db, err := openDatabase(context.Background(), database)
	if err != nil {
		log.Fatal(err)
	}
	client, err := govukpay.NewClient(os.Getenv("REPLICA_KEY"), govukpay.WithBaseURL(os.Getenv("REPLICA_API")),
		govukpay.WithLedgerLag(3*mockLag), govukpay.WithoutRateLimit(), govukpay.WithRetry(govukpay.Retry{MinWait: 10 * time.Millisecond}))
	if err != nil {
		log.Fatal(err)
	}
	s := &service{db, client, slog.Default(), returnURL, schedule{queuesEvery: 100 * time.Millisecond, mopUpEvery: 300 * time.Millisecond}}
	log.Fatal(s.serve(context.Background(), os.Stdout, "127.0.0.1:0"))
}

// trap kills the next replica to send one kind of request, which never gets its answer.
type trap struct {
	request string
	// arrives says whether the mock acts on the request first.
	arrives bool
}

func kindOf(r *http.Request) string {
	switch {
	case r.Method == http.MethodGet:
		return "read"
	case strings.HasSuffix(r.URL.Path, "/refunds"):
		return "refund"
	case r.Header.Get("Idempotency-Key") != "":
		return "charge"
	case r.URL.Path == "/v1/payments":
		return "checkout"
	}
	return "other"
}

// cluster is two replicas in processes of their own.
type cluster struct {
	*fixture
	processes [2]atomic.Pointer[process]
	armed     atomic.Pointer[trap]
	kills     int
}

type process struct {
	cmd     *exec.Cmd
	log     bytes.Buffer
	address string
	// gate is held for reading by each of its requests to the mock.
	gate sync.RWMutex
	dead atomic.Bool
}

// kill sends SIGKILL once the mock has finished with the process's requests.
// Apply assumes that none arrives later than the ledger's lag, and on a busy
// machine one could, since the lag here is so short.
func (p *process) kill() {
	p.gate.Lock()
	defer p.gate.Unlock()
	if !p.dead.Swap(true) {
		_ = p.cmd.Process.Kill() // reap notices a process that ended in any other way
	}
}

func (p *process) reap(t *testing.T) {
	t.Helper()
	p.kill()
	_ = p.cmd.Wait()
	if runtime.GOOS != "windows" {
		assert.False(t, p.cmd.ProcessState.Exited(), "a replica stopped by itself")
	}
	if t.Failed() {
		t.Log(p.log.String())
	}
}

func (c *cluster) startProcess() *process {
	self, err := os.Executable()
	require.NoError(c.t, err)
	p := &process{cmd: exec.Command(self)}
	pass := func(w http.ResponseWriter, r *http.Request) {
		p.gate.RLock()
		defer p.gate.RUnlock()
		if !p.dead.Load() {
			c.mock.Handler().ServeHTTP(w, r)
		}
	}
	api := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		trap := c.armed.Load()
		if trap == nil || trap.request != kindOf(r) || p.dead.Load() || !c.armed.CompareAndSwap(trap, nil) {
			pass(w, r)
			return
		}
		defer p.kill()
		if trap.arrives {
			pass(httptest.NewRecorder(), r)
		}
	}))
	c.t.Cleanup(api.Close)

	p.cmd.Env = append(os.Environ(), "REPLICA_DATABASE="+c.database, "REPLICA_API="+api.URL, "REPLICA_KEY="+c.mock.APIKey())
	p.cmd.Stderr = &p.log
	_, err = p.cmd.StdinPipe()
	require.NoError(c.t, err)
	out, err := p.cmd.StdoutPipe()
	require.NoError(c.t, err)
	p.gate.Lock() // its first request may spring a trap
	err = p.cmd.Start()
	p.gate.Unlock()
	require.NoError(c.t, err)
	c.t.Cleanup(func() { p.reap(c.t) })
	p.address = listeningAt(c.t, out)
	return p
}

// waitFor keeps two replicas running until done.
func (c *cluster) waitFor(what string, done func() bool) {
	for deadline := time.Now().Add(2 * time.Minute); ; time.Sleep(20 * time.Millisecond) {
		for i := range c.processes {
			switch p := c.processes[i].Load(); {
			case p == nil:
			case p.dead.Load():
				c.kills++
			default:
				continue
			}
			c.processes[i].Store(c.startProcess())
		}
		if done() {
			return
		}
		require.True(c.t, time.Now().Before(deadline), "gave up waiting until %s", what)
	}
}
