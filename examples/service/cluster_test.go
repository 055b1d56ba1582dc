package main

import (
	"bufio"
	"bytes"
	"io"
	"log"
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
)

// TestMain turns the test binary into the program when program runs it.
func TestMain(m *testing.M) {
	if os.Getenv("RUN_SERVICE") == "" {
		os.Exit(m.Run())
	}
	go func() {
		_, _ = io.Copy(io.Discard, os.Stdin)
		log.Fatal("the test has gone")
	}()
	sweepEvery = 200 * time.Millisecond
	main()
}

func program(t *testing.T, key, apiURL string, args ...string) *exec.Cmd {
	t.Helper()
	self, err := os.Executable()
	require.NoError(t, err)
	cmd := exec.Command(self, args...)
	cmd.Env = append(os.Environ(), "RUN_SERVICE=1",
		"GOVUK_PAY_API_KEY="+key, "GOVUK_PAY_BASE_URL="+apiURL, "STAFF_PASSWORD="+staffPassword)
	_, err = cmd.StdinPipe()
	require.NoError(t, err)
	return cmd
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
	case strings.HasSuffix(r.URL.Path, "/capture"):
		return "capture"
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

// kill sends SIGKILL once the mock has finished with the process's requests, so
// that none arrives after the test has moved the clock on.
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
	p := new(process)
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

	p.cmd = program(c.t, c.mock.APIKey(), api.URL, "-addr", "127.0.0.1:0", "-url", "http://localhost/", "-db", c.database)
	p.cmd.Stderr = &p.log
	out, err := p.cmd.StdoutPipe()
	require.NoError(c.t, err)
	p.gate.Lock() // its first request may spring a trap
	err = p.cmd.Start()
	p.gate.Unlock()
	require.NoError(c.t, err)
	c.t.Cleanup(func() { p.reap(c.t) })
	line, err := bufio.NewReader(out).ReadString('\n')
	require.NoError(c.t, err)
	p.address = "http://" + strings.TrimSpace(strings.TrimPrefix(line, "Listening on "))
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
