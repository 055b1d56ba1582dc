package main

import (
	"bufio"
	"context"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/internal/demo"
)

func TestTourMovesEachSumOnce(t *testing.T) {
	var out strings.Builder
	require.NoError(t, flags{}.run(t.Context(), &out, demo.Env{}))
	assert.Equal(t, `A user double-clicks, pays and never comes back. Charged so far: £45.00. Refunded: £0.00.
The mop-up job finds the payment. Charged so far: £45.00. Refunded: £0.00.
Both replicas queue and send a £10 refund. Charged so far: £45.00. Refunded: £10.00.
Both replicas add and collect a £4.50 bill. Charged so far: £49.50. Refunded: £10.00.
`, out.String())
}

// listeningAt reads a replica's address from its output.
func listeningAt(t *testing.T, out io.Reader) string {
	t.Helper()
	line, err := bufio.NewReader(out).ReadString('\n')
	require.NoError(t, err)
	return "http://" + strings.TrimSpace(strings.TrimPrefix(line, "Listening on "))
}

func TestReplicaServesUntilItIsStopped(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		ctx, stop := context.WithCancel(t.Context())
		defer stop()
		reader, writer := io.Pipe()
		replica := flags{addr: "127.0.0.1:0", publicURL: "http://localhost/", database: f.database}
		go func() {
			writer.CloseWithError(replica.run(ctx, writer, demo.Env{APIKey: f.mock.APIKey(), BaseURL: f.mock.URL()}))
		}()
		address, user := listeningAt(t, reader), newUser(t)
		assert.Contains(t, user.press(address), pageNoOrder)
		assert.Contains(t, user.open(address), pageUnpaid)
		assert.Contains(t, user.press(address), "/secure/")
		assert.Equal(t, "http://localhost/return", f.mock.Account().Payments()[0].ReturnURL)

		stop()
		_, err := io.ReadAll(reader)
		assert.NoError(t, err)
	})
}

func TestReplicaWithoutAKeyIsRefused(t *testing.T) {
	err := flags{addr: "127.0.0.1:0", database: newSQLite(t)}.run(t.Context(), io.Discard, demo.Env{})
	assert.ErrorContains(t, err, "GOVUK_PAY_API_KEY")
}

func TestLaterDatabaseIsRefused(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		_, err := f.a.db.Exec(`INSERT INTO schema_version VALUES (2)`)
		require.NoError(t, err)
		_, err = openDatabase(t.Context(), f.database)
		assert.ErrorContains(t, err, "it has version 2")
	})
}

func TestFileThatIsNoDatabaseIsRefusedAndLeftAlone(t *testing.T) {
	path, content := newSQLite(t), strings.Repeat("a shopping list\n", 100)
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	_, err := openDatabase(t.Context(), path)
	assert.ErrorContains(t, err, "not a database")
	after, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, content, string(after))
}
