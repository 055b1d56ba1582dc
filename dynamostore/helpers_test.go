package dynamostore

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/aws/retry"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/journal"
)

const table = "journal"

// serve runs dynalite on a free loopback port until its input closes, so it cannot outlive the tests.
const serve = `
const server = require(process.env.DYNALITE)({createTableMs: Number(process.argv[1])})
server.listen(0, '127.0.0.1', () => console.log(server.address().port))
process.stdin.on('end', () => process.exit()).resume()`

// database is the address of a dynalite.
type database string

// startDynalite starts an empty database, in which a table takes the given time to create.
func startDynalite(t *testing.T, creation time.Duration) database {
	t.Helper()
	if os.Getenv("DYNALITE") == "" {
		const reason = "DYNALITE is not set; install the npm package dynalite, and set it to the full path of node_modules/dynalite"
		if os.Getenv("CI") == "true" {
			t.Fatal(reason)
		}
		t.Skip(reason)
	}
	cmd := exec.Command("node", "-e", serve, fmt.Sprint(creation.Milliseconds()))
	cmd.Stderr = os.Stderr
	in, err := cmd.StdinPipe()
	require.NoError(t, err)
	out, err := cmd.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	t.Cleanup(func() {
		_ = in.Close()
		_ = cmd.Wait()
	})
	var port int
	_, err = fmt.Fscanln(out, &port)
	require.NoError(t, err)
	return database(fmt.Sprint("http://127.0.0.1:", port))
}

// newDatabase starts a database that has the table.
func newDatabase(t *testing.T) database {
	t.Helper()
	db := startDynalite(t, 0)
	require.NoError(t, CreateTable(t.Context(), db.client(nil), table))
	return db
}

// network stands between a client and the database. It is given each request's
// operation and body, and a function that delivers the request.
type network func(operation, body string, deliver func() (*http.Response, error)) (*http.Response, error)

func (n network) Do(r *http.Request) (*http.Response, error) {
	body, err := io.ReadAll(r.Body)
	if err != nil {
		return nil, err
	}
	r.Body = io.NopCloser(bytes.NewReader(body))
	_, operation, _ := strings.Cut(r.Header.Get("X-Amz-Target"), ".")
	deliver := func() (*http.Response, error) { return http.DefaultClient.Do(r) }
	if n == nil {
		return deliver()
	}
	return n(operation, string(body), deliver)
}

// client is built from options alone, so it looks for no credentials, configuration or
// metadata service. It retries as the SDK does by default, but without pausing.
func (db database) client(via network, options ...func(*dynamodb.Options)) *dynamodb.Client {
	return dynamodb.New(dynamodb.Options{
		Region:       "eu-west-2",
		BaseEndpoint: aws.String(string(db)),
		HTTPClient:   via,
		Credentials: aws.CredentialsProviderFunc(func(context.Context) (aws.Credentials, error) {
			return aws.Credentials{AccessKeyID: "dummy", SecretAccessKey: "dummy"}, nil
		}),
		Retryer: retry.NewStandard(func(o *retry.StandardOptions) {
			o.Backoff = retry.BackoffDelayerFunc(func(int, error) (time.Duration, error) { return 0, nil })
		}),
	}, options...)
}

func (db database) store(t *testing.T, via network, options ...func(*dynamodb.Options)) journal.Store {
	t.Helper()
	s, err := New(t.Context(), db.client(via, options...), table)
	require.NoError(t, err)
	return s
}

func mustSave(t *testing.T, s journal.Store, record journal.Record) {
	t.Helper()
	saved, err := s.Save(t.Context(), record)
	require.NoError(t, err)
	require.True(t, saved)
}
