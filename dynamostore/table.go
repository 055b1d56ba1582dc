package dynamostore

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb/types"
)

const dueIndex = "due"

// CreateTable creates the table that [New] needs, billed on demand, and waits up to five
// minutes until it is ready. It leaves a table of that name as it is, so several
// processes can call it together. It needs dynamodb:CreateTable and dynamodb:DescribeTable.
//
// To make the table with your own tools instead, give it:
//
//   - the partition key "account" and the sort key "record_key", both strings
//   - a global secondary index named "due", with the partition key "account" and the
//     sort key "due", a number, which need project only the keys
func CreateTable(ctx context.Context, client *dynamodb.Client, table string) error {
	if client == nil {
		return errNoClient
	}
	_, err := client.CreateTable(ctx, definition(table))
	if exists := new(types.ResourceInUseException); err != nil && !errors.As(err, &exists) {
		return fmt.Errorf("dynamostore: creating the table %q: %w", table, err)
	}
	waiter := dynamodb.NewTableExistsWaiter(client, func(o *dynamodb.TableExistsWaiterOptions) {
		o.MinDelay, o.MaxDelay = 200*time.Millisecond, 5*time.Second // by default it would first wait 20 seconds
	})
	if err := waiter.Wait(ctx, &dynamodb.DescribeTableInput{TableName: &table}, 5*time.Minute); err != nil {
		return fmt.Errorf("dynamostore: waiting for the table %q: %w", table, err)
	}
	return nil
}

func definition(table string) *dynamodb.CreateTableInput {
	byAccountAnd := func(sortKey string) []types.KeySchemaElement {
		return []types.KeySchemaElement{
			{AttributeName: aws.String(accountName), KeyType: types.KeyTypeHash},
			{AttributeName: &sortKey, KeyType: types.KeyTypeRange},
		}
	}
	return &dynamodb.CreateTableInput{
		TableName:   &table,
		BillingMode: types.BillingModePayPerRequest,
		AttributeDefinitions: []types.AttributeDefinition{
			{AttributeName: aws.String(accountName), AttributeType: types.ScalarAttributeTypeS},
			{AttributeName: aws.String(keyName), AttributeType: types.ScalarAttributeTypeS},
			{AttributeName: aws.String(dueName), AttributeType: types.ScalarAttributeTypeN},
		},
		KeySchema: byAccountAnd(keyName),
		GlobalSecondaryIndexes: []types.GlobalSecondaryIndex{{
			IndexName:  aws.String(dueIndex),
			KeySchema:  byAccountAnd(dueName),
			Projection: &types.Projection{ProjectionType: types.ProjectionTypeKeysOnly},
		}},
	}
}
