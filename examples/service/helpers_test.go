package main

import (
	"crypto/rand"
	"database/sql"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

const (
	staffPassword = "staff_test_password"
	seededAmount  = 5000
)

// fixture is a mock, and two replicas that share an empty database.
type fixture struct {
	t        *testing.T
	mock     *mockserver.Server
	database string
	a, b     *service
}

// onBothDatabases runs test on SQLite and on PostgreSQL.
func onBothDatabases(t *testing.T, test func(*testing.T, *fixture), opts ...mockserver.Option) {
	t.Helper()
	t.Parallel()
	for name, create := range map[string]func(*testing.T) string{"SQLite": newSQLite, "PostgreSQL": newPostgres} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := &fixture{t: t, database: create(t), mock: mockserver.Start(t, opts...)}
			// They start together, as replicas do.
			together(func() { f.a = f.newReplica() }, func() { f.b = f.newReplica() })
			require.False(t, t.Failed())
			test(t, f)
		})
	}
}

func (f *fixture) newReplica() *service {
	s := &service{client: f.mock.Client(), url: "https://service.example.org", signedIn: password(staffPassword)}
	assert.NoError(f.t, s.open(f.t.Context(), f.database))
	f.t.Cleanup(func() { assert.NoError(f.t, s.db.Close()) })
	return s
}

func newSQLite(t *testing.T) string {
	t.Helper()
	return filepath.Join(t.TempDir(), "service.db")
}

func newPostgres(t *testing.T) string {
	t.Helper()
	address := os.Getenv("GOVUKPAY_TEST_POSTGRES_URL")
	if address == "" {
		require.NotEqual(t, "true", os.Getenv("CI"), "CI must set GOVUKPAY_TEST_POSTGRES_URL")
		t.Skip("needs PostgreSQL: source .ci/services, which sets GOVUKPAY_TEST_POSTGRES_URL")
	}
	u, err := url.Parse(address)
	require.NoError(t, err)
	server, err := sql.Open("pgx", address)
	require.NoError(t, err)
	name := "service_" + strings.ToLower(rand.Text())
	_, err = server.Exec("CREATE DATABASE " + name)
	require.NoError(t, err)
	t.Cleanup(func() {
		_, err := server.Exec("DROP DATABASE " + name + " WITH (FORCE)")
		assert.NoError(t, err)
		assert.NoError(t, server.Close())
	})
	u.Path = name
	return u.String()
}

func together(jobs ...func()) {
	var group sync.WaitGroup
	for _, job := range jobs {
		group.Go(job)
	}
	group.Wait()
}

func (f *fixture) addFault(fault mockserver.Fault) { require.NoError(f.t, f.mock.AddFault(fault)) }

// sweepAfter has both replicas sweep at once, when some time has passed.
func (f *fixture) sweepAfter(d time.Duration) {
	f.mock.Advance(d)
	sweep := func(s *service) func() {
		return func() { assert.NoError(f.t, s.journal.Sweep(f.t.Context(), s.record)) }
	}
	together(sweep(f.a), sweep(f.b))
}

// states returns what the sweeps have recorded of every order and refund.
func (f *fixture) states() (states []string) {
	rows, err := f.a.db.Query(`SELECT state FROM statuses ORDER BY refund_key`)
	require.NoError(f.t, err)
	defer rows.Close()
	for rows.Next() {
		var state string
		require.NoError(f.t, rows.Scan(&state))
		states = append(states, state)
	}
	require.NoError(f.t, rows.Err())
	return states
}

func (f *fixture) seedPayment() string {
	ids, err := f.mock.Seed(mockserver.SeedPayment{
		Status: govukpay.StatusSuccess, Amount: seededAmount, CreatedDate: f.mock.Now().Add(-time.Hour),
	})
	require.NoError(f.t, err)
	return ids[0]
}

func (f *fixture) card(paymentID string) mockserver.CardRecord {
	card, err := f.mock.CardRecord(paymentID)
	require.NoError(f.t, err)
	return card
}

// taken is what all the cards are down by.
func (f *fixture) taken() (total govukpay.Pence) {
	for _, payment := range f.mock.Account().Payments() {
		card := f.card(payment.ID)
		total += card.Charged - card.Refunded
	}
	return total
}
