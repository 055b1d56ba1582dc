// Package releases runs an earlier release of the journal beside this one, on one store, as a
// rolling deploy or a rollback does. The earlier release is built from the repository's history.
package releases

import (
	"archive/zip"
	"bytes"
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

// earlierRelease is the first that had a journal.
const earlierRelease = "c8b3eab"

// drivers are the paths of testdata/driver, built in each release.
type drivers struct{ earlier, current string }

func buildDrivers(t *testing.T) drivers {
	t.Helper()
	archive, err := exec.CommandContext(t.Context(), "git", "-C", "../..", "archive", "--format=zip", "-0", earlierRelease).Output()
	if err != nil && os.Getenv("CI") != "true" {
		t.Skipf("it needs git, and a clone whose history has %s: %v", earlierRelease, err)
	}
	require.NoError(t, err, "the clone's history must have %s", earlierRelease)
	files, err := zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
	require.NoError(t, err)
	tree := t.TempDir()
	require.NoError(t, os.CopyFS(tree, files))
	require.NoError(t, os.CopyFS(filepath.Join(tree, "testdata/driver"), os.DirFS("testdata/driver")))

	build := func(dir string) string {
		path := filepath.Join(t.TempDir(), "driver")
		cmd := exec.CommandContext(t.Context(), "go", "build", "-trimpath", "-buildvcs=false", "-o", path, "./testdata/driver")
		cmd.Dir, cmd.Env = dir, append(os.Environ(), "GOWORK=off")
		output, err := cmd.CombinedOutput()
		require.NoError(t, err, "%s", output)
		return path
	}
	return drivers{earlier: build(tree), current: build(".")}
}

// deploy is both releases on one store and one mock.
type deploy struct {
	*testing.T
	srv   *mockserver.Server
	store journal.Store
	// first and second are earlier and current, in either order.
	earlier, current, first, second release
	// settings are passed with every call.
	settings call
}

// call and result mirror the driver's.
type call struct {
	PayURL, APIKey, StoreURL string
	DuplicateReview          bool

	Method, Key, PaymentID string
	Amount                 govukpay.Pence
	Reviewed               journal.Refund
	Finding                journal.Finding
}

type result struct {
	Order      journal.Order
	Refund     journal.Refund
	Changes    []journal.Change
	Error      string
	Unreadable bool
}

func (built drivers) deploy(t *testing.T) *deploy {
	t.Helper()
	d := &deploy{T: t, store: journal.NewMemoryStore()}
	d.srv = mockserver.Start(t, mockserver.WithFrozenClock(time.Now()),
		mockserver.WithAccount(mockserver.AccountConfig{Provider: govukpay.ProviderAdyen}))
	store := httptest.NewServer(http.HandlerFunc(d.serveStore))
	t.Cleanup(store.Close)
	d.settings = call{PayURL: d.srv.URL(), APIKey: d.srv.APIKey(), StoreURL: store.URL}
	d.earlier, d.current = release{d, built.earlier}, release{d, built.current}
	return d
}

// bothWays runs a test twice, with each release going first.
func (built drivers) bothWays(t *testing.T, name string, test func(*deploy)) {
	t.Helper()
	t.Run(name+", begun by the earlier release", func(t *testing.T) {
		d := built.deploy(t)
		d.first, d.second = d.earlier, d.current
		test(d)
	})
	t.Run(name+", begun by this release", func(t *testing.T) {
		d := built.deploy(t)
		d.first, d.second = d.current, d.earlier
		test(d)
	})
}

func (d *deploy) serveStore(w http.ResponseWriter, r *http.Request) {
	var record journal.Record
	assert.NoError(d, json.NewDecoder(r.Body).Decode(&record))
	answer := func(value any, err error) {
		assert.NoError(d, err)
		assert.NoError(d, json.NewEncoder(w).Encode(value))
	}
	switch r.URL.Path {
	case "/load":
		answer(d.store.Load(r.Context(), record.Account, record.Key))
	case "/save":
		answer(d.store.Save(r.Context(), record))
	case "/due":
		answer(d.store.Due(r.Context(), record.Account, record.Due))
	}
}

// journal is for the calls that only this release has.
func (d *deploy) journal() *journal.Journal { return journal.New(d.srv.Client(), d.store) }

// release makes each call in a new process.
type release struct {
	d      *deploy
	driver string
}

func (r release) try(c call) (got result) {
	r.d.Helper()
	s := r.d.settings
	c.PayURL, c.APIKey, c.StoreURL, c.DuplicateReview = s.PayURL, s.APIKey, s.StoreURL, s.DuplicateReview
	argument, err := json.Marshal(c)
	require.NoError(r.d, err)
	cmd := exec.CommandContext(r.d.Context(), r.driver, string(argument))
	cmd.Stderr = os.Stderr
	output, err := cmd.Output()
	require.NoError(r.d, err)
	require.NoError(r.d, json.Unmarshal(output, &got))
	return got
}

func (r release) do(c call) result {
	r.d.Helper()
	got := r.try(c)
	require.Empty(r.d, got.Error)
	return got
}

func (r release) pay(amount govukpay.Pence) journal.Order {
	r.d.Helper()
	return r.do(call{Method: "Pay", Key: "17", Amount: amount}).Order
}

func (r release) order() journal.Order {
	r.d.Helper()
	return r.do(call{Method: "Order", Key: "17"}).Order
}

func (r release) refund(paymentID string, amount govukpay.Pence) journal.Refund {
	r.d.Helper()
	return r.do(call{Method: "Refund", PaymentID: paymentID, Key: "a", Amount: amount}).Refund
}

func (r release) resolve(reviewed journal.Refund, finding journal.Finding) journal.Refund {
	r.d.Helper()
	return r.do(call{Method: "Resolve", Reviewed: reviewed, Finding: finding}).Refund
}

// sweep advances the clock, sweeps, and returns what was reported as "key state".
func (r release) sweep(after time.Duration) (reports []string) {
	r.d.Helper()
	r.d.srv.Advance(after)
	for _, change := range r.do(call{Method: "Sweep"}).Changes {
		if change.Order != nil {
			reports = append(reports, change.Order.Key+" "+string(change.Order.State))
		} else {
			reports = append(reports, change.Refund.Key+" "+string(change.Refund.State))
		}
	}
	return reports
}
