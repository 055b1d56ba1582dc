// Package dynamostore keeps a journal's records in an Amazon DynamoDB table.
//
//	store, err := dynamostore.New(ctx, dynamodb.NewFromConfig(cfg), "govukpay-journal")
//	if err != nil {
//		return err
//	}
//	j := journal.New(client, store)
//
// It is tested on dynalite, an emulator, and has never met real DynamoDB. Run
// [github.com/govukpay/govukpay/journal/journaltest.TestStore] on a spare table
// before you rely on it.
//
// Every process must use the same table in the same region. The replicas of a global
// table, by default, each judge a conditional write alone, so two could both accept one.
// Do not give the table a time to live, and do not put DAX in front of it.
package dynamostore

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb/types"
	"github.com/aws/smithy-go/middleware"

	"github.com/govukpay/govukpay/journal"
)

// New returns a store on a table laid out as [CreateTable] describes. It reads the
// table and its index once each, so that a mistake shows at start-up.
//
// The store needs dynamodb:GetItem and dynamodb:PutItem on the table, and
// dynamodb:Query on its index. A record can be as large as DynamoDB's limit of 400 KB.
func New(ctx context.Context, client *dynamodb.Client, table string) (journal.Store, error) {
	if client == nil {
		return nil, errNoClient
	}
	s := store{client, table}
	const unused = "dynamostore-check"
	if _, err := s.Load(ctx, unused, unused); err != nil {
		return nil, fmt.Errorf("dynamostore: reading the table %q, which needs the string keys %s and %s: %w",
			table, accountName, keyName, err)
	}
	if _, err := s.Due(ctx, unused, time.Unix(1, 0)); err != nil {
		return nil, fmt.Errorf("dynamostore: reading the index %s of the table %q, which needs the string key %s and the number key %s: %w",
			dueIndex, table, accountName, dueName, err)
	}
	return s, nil
}

var errNoClient = errors.New("dynamostore: the DynamoDB client is nil")

type store struct {
	client *dynamodb.Client
	table  string
}

func (s store) Load(ctx context.Context, account, key string) (journal.Record, error) {
	out, err := s.client.GetItem(ctx, &dynamodb.GetItemInput{
		TableName:      &s.table,
		Key:            item{accountName: text(account), keyName: text(key)},
		ConsistentRead: aws.Bool(true),
	})
	if err != nil || len(out.Item) == 0 {
		return journal.Record{}, err
	}
	return item(out.Item).record()
}

// Save allows for the SDK, which sends a write again when its answer is lost. The second
// try would find the first one's version and lose to it. So each save has a random ID,
// and may overwrite the item that has that ID, with the very same item.
func (s store) Save(ctx context.Context, record journal.Record) (bool, error) {
	id := rand.Text()
	put := &dynamodb.PutItemInput{
		TableName:                 &s.table,
		Item:                      newItem(record, id),
		ConditionExpression:       aws.String("attribute_not_exists(#key) OR #id = :id"),
		ExpressionAttributeNames:  map[string]string{"#key": keyName, "#id": saveIDName},
		ExpressionAttributeValues: item{":id": text(id)},
	}
	if record.Version != 1 {
		put.ConditionExpression = aws.String("#version = :previous OR #id = :id")
		put.ExpressionAttributeNames = map[string]string{"#version": versionName, "#id": saveIDName}
		put.ExpressionAttributeValues[":previous"] = number(record.Version - 1)
	}
	var tries int
	_, err := s.client.PutItem(ctx, put, countTries(&tries))
	if refused := new(types.ConditionalCheckFailedException); !errors.As(err, &refused) {
		return err == nil, err
	}
	if tries == 1 {
		return false, nil
	}
	// An earlier try may have won, and been overwritten by a later version since.
	stored, err := s.Load(ctx, record.Account, record.Key)
	if err == nil && stored.Version > record.Version {
		err = fmt.Errorf("dynamostore: version %d may have been saved: it was sent again, and the record has moved on", record.Version)
	}
	return false, err
}

// countTries counts how often the SDK sends one call.
func countTries(tries *int) func(*dynamodb.Options) {
	count := middleware.FinalizeMiddlewareFunc("dynamostore.CountTries", func(
		ctx context.Context, in middleware.FinalizeInput, next middleware.FinalizeHandler,
	) (middleware.FinalizeOutput, middleware.Metadata, error) {
		*tries++
		return next.HandleFinalize(ctx, in)
	})
	return dynamodb.WithAPIOptions(func(stack *middleware.Stack) error {
		// The end of this step is inside the loop that retries.
		return stack.Finalize.Add(count, middleware.After)
	})
}

// Due reads an index that can lag a moment behind the table. That only delays a
// sweep, which loads each record before it acts.
func (s store) Due(ctx context.Context, account string, now time.Time) ([]string, error) {
	pages := dynamodb.NewQueryPaginator(s.client, &dynamodb.QueryInput{
		TableName:                 &s.table,
		IndexName:                 aws.String(dueIndex),
		KeyConditionExpression:    aws.String("#account = :account AND #due <= :now"),
		ExpressionAttributeNames:  map[string]string{"#account": accountName, "#due": dueName},
		ExpressionAttributeValues: item{":account": text(account), ":now": number(now.Unix())},
	})
	var keys []string
	seen := map[string]bool{} // a record that is saved meanwhile can be on two pages
	for pages.HasMorePages() {
		page, err := pages.NextPage(ctx)
		if err != nil {
			return nil, err
		}
		for _, entry := range page.Items {
			if key, ok := item(entry).text(keyName); ok && !seen[key] {
				keys, seen[key] = append(keys, key), true
			}
		}
	}
	return keys, nil
}
