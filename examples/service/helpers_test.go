package main

import (
	"context"
	"crypto/rand"
	"database/sql"
	"log/slog"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

const (
	returnURL    = "https://service.example.org/return"
	seededAmount = 5000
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
			f.a, f.b = f.newReplica(), f.newReplica()
			test(t, f)
		})
	}
}

func (f *fixture) newReplica() *service {
	db, err := openDatabase(f.t.Context(), f.database)
	require.NoError(f.t, err)
	f.t.Cleanup(func() { assert.NoError(f.t, db.Close()) })
	client := f.mock.Client(govukpay.WithLedgerLag(10 * time.Millisecond))
	return &service{db, client, slog.New(slog.DiscardHandler), returnURL, schedule{}}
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

// atOnce runs work on both replicas together.
func (f *fixture) atOnce(work func(*service, context.Context) error) error {
	return forEach(f.t.Context(), []*service{f.a, f.b}, func(ctx context.Context, s *service) error { return work(s, ctx) })
}

func (f *fixture) addFault(fault mockserver.Fault) { require.NoError(f.t, f.mock.AddFault(fault)) }

// column returns the results of a query for one column.
func (f *fixture) column(query string) []string {
	values, err := list(f.t.Context(), f.a.db, func(value *string) []any { return []any{value} }, query)
	require.NoError(f.t, err)
	return values
}

func (f *fixture) seedPayment() string {
	ids, err := f.mock.Seed(mockserver.SeedPayment{Status: govukpay.StatusSuccess, Amount: seededAmount, CreatedDate: f.mock.Now().Add(-time.Hour)})
	require.NoError(f.t, err)
	return ids[0]
}

func (f *fixture) seedAgreement() string {
	ids, err := f.mock.SeedAgreements(mockserver.SeedAgreement{})
	require.NoError(f.t, err)
	return ids[0]
}

func (f *fixture) card(paymentID string) mockserver.CardRecord {
	card, err := f.mock.CardRecord(paymentID)
	require.NoError(f.t, err)
	return card
}

// charged sums what has left the cards under an agreement, or outside any if that is empty.
func (f *fixture) charged(agreementID string) (total govukpay.Pence) {
	for _, payment := range f.mock.Account().Payments() {
		if payment.AgreementID == agreementID {
			total += f.card(payment.ID).Charged
		}
	}
	return total
}
