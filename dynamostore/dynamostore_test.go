package dynamostore

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb"
	"github.com/aws/smithy-go/middleware"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/journal/journaltest"
	"github.com/govukpay/govukpay/mockserver"
)

var errCutOff = errors.New("read: connection reset by peer")

// pagesOf ends each page of a query early, as DynamoDB does at 1 MB.
func pagesOf(n int32) func(*dynamodb.Options) {
	limit := middleware.InitializeMiddlewareFunc("limit", func(
		ctx context.Context, in middleware.InitializeInput, next middleware.InitializeHandler,
	) (middleware.InitializeOutput, middleware.Metadata, error) {
		if query, ok := in.Parameters.(*dynamodb.QueryInput); ok {
			query.Limit = aws.Int32(n)
		}
		return next.HandleInitialize(ctx, in)
	})
	return dynamodb.WithAPIOptions(func(stack *middleware.Stack) error { return stack.Initialize.Add(limit, middleware.Before) })
}

func TestItPassesTheStoreTestInSmallPages(t *testing.T) {
	assert.NoError(t, journaltest.TestStore(t.Context(), newDatabase(t).store(t, nil, pagesOf(50))))
}

// dynalite is always consistent, so only the request can show this.
func TestLoadsAskForAConsistentRead(t *testing.T) {
	var last string
	s := newDatabase(t).store(t, func(_, body string, deliver func() (*http.Response, error)) (*http.Response, error) {
		last = body
		return deliver()
	})
	_, err := s.Load(t.Context(), "default", "order/1")
	require.NoError(t, err)
	assert.Contains(t, last, `"ConsistentRead":true`)
}

// breakingPuts cuts off each write for which broken is true, after delivering it or not.
func breakingPuts(delivered bool, broken func() bool) network {
	return func(operation, _ string, deliver func() (*http.Response, error)) (*http.Response, error) {
		if operation != "PutItem" || !broken() {
			return deliver()
		}
		if delivered {
			if response, err := deliver(); err == nil {
				_ = response.Body.Close()
			}
		}
		return nil, errCutOff
	}
}

func TestASaveThatTheSDKSendsAgainTellsTheTruth(t *testing.T) {
	db := newDatabase(t)
	rival := db.store(t, nil)
	for _, c := range []struct {
		name       string
		delivered  bool
		rivalSaves int // between the two tries
		saved      bool
		unknown    bool
	}{
		{name: "its answer was lost", delivered: true, saved: true},
		{name: "it never arrived", saved: true},
		{name: "it never arrived, and a rival saved the very same record", rivalSaves: 1},
		{name: "its answer was lost, and a rival built on it", delivered: true, rivalSaves: 1, unknown: true},
	} {
		for _, version := range []int64{1, 2} {
			t.Run(fmt.Sprint(c.name, " at version ", version), func(t *testing.T) {
				record := journal.Record{Account: "default", Key: t.Name(), Data: "{}"}
				advance := func() {
					stored, err := rival.Load(t.Context(), record.Account, record.Key)
					require.NoError(t, err)
					mustSave(t, rival, journal.Record{Account: record.Account, Key: record.Key, Version: stored.Version + 1, Data: "{}"})
				}
				for range version - 1 {
					advance()
				}
				tries := 0
				s := db.store(t, breakingPuts(c.delivered, func() bool {
					if tries++; tries == 2 {
						for range c.rivalSaves {
							advance()
						}
					}
					return tries == 1
				}))

				record.Version = version
				saved, err := s.Save(t.Context(), record)
				assert.Equal(t, 2, tries)
				assert.Equal(t, c.saved, saved)
				if c.unknown {
					assert.ErrorContains(t, err, "may have been saved")
				} else {
					assert.NoError(t, err)
				}
			})
		}
	}
}

func TestASaveThatIsNeverAnsweredIsAnError(t *testing.T) {
	s := newDatabase(t).store(t, breakingPuts(true, func() bool { return true }))
	_, err := s.Save(t.Context(), journal.Record{Account: "default", Key: "order/1", Version: 1, Data: "{}"})
	assert.ErrorIs(t, err, errCutOff)
}

func TestARefundIsMadeOnceThoughEverySaveLosesAnAnswer(t *testing.T) {
	puts := 0
	s := newDatabase(t).store(t, breakingPuts(true, func() bool { puts++; return puts%2 == 1 }))
	srv := mockserver.Start(t)
	ids, err := srv.Seed(mockserver.SeedPayment{Status: govukpay.StatusSuccess})
	require.NoError(t, err)

	for range 2 {
		refund, err := journal.New(srv.Client(), s).Refund(t.Context(), ids[0], "item-1", 100)
		require.NoError(t, err)
		assert.Equal(t, journal.RefundDone, refund.State)
	}
	assert.Len(t, srv.Account().Refunds(), 1)
}

func TestARecordThatIsTooLargeIsAnError(t *testing.T) {
	record := journal.Record{Account: "default", Key: "order/1", Version: 1, Data: strings.Repeat("x", 400<<10)}
	_, err := newDatabase(t).store(t, nil).Save(t.Context(), record)
	assert.ErrorContains(t, err, "Item size has exceeded")
}

func TestDueBetweenPages(t *testing.T) {
	db := newDatabase(t)
	writer := db.store(t, nil)
	save := func(key string, version, due int64) {
		mustSave(t, writer, journal.Record{Account: "default", Key: key, Version: version, Due: time.Unix(due, 0), Data: "{}"})
	}
	for i, key := range []string{"a", "b", "c"} {
		save(key, 1, int64(i+1))
	}
	due := func(t *testing.T, beforeSecondPage func() error) ([]string, error) {
		return db.store(t, func(_, body string, deliver func() (*http.Response, error)) (*http.Response, error) {
			if strings.Contains(body, "ExclusiveStartKey") && strings.Contains(body, `"b"`) {
				if err := beforeSecondPage(); err != nil {
					return nil, err
				}
			}
			return deliver()
		}, pagesOf(2)).Due(t.Context(), "default", time.Unix(10, 0))
	}

	t.Run("a failure is not a short list", func(t *testing.T) {
		_, err := due(t, func() error { return errCutOff })
		assert.ErrorIs(t, err, errCutOff)
	})
	t.Run("a record that moves is listed once", func(t *testing.T) {
		keys, err := due(t, func() error { save("a", 2, 9); return nil })
		require.NoError(t, err)
		assert.Equal(t, []string{"a", "b", "c"}, keys)
	})
}
