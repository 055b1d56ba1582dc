package dynamostore

import (
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb/types"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/journal"
)

func TestReplicasCanCreateTheTableTogether(t *testing.T) {
	client := startDynalite(t, 300*time.Millisecond).client(nil)
	var replicas sync.WaitGroup
	for range 4 {
		replicas.Go(func() {
			assert.NoError(t, CreateTable(t.Context(), client, table))
			_, err := New(t.Context(), client, table) // which fails until the table is ready
			assert.NoError(t, err)
		})
	}
	replicas.Wait()
}

func TestCreatingTheTableAgainKeepsItsRecords(t *testing.T) {
	db := newDatabase(t)
	record := journal.Record{Account: "default", Key: "order/1", Version: 1, Data: "{}"}
	mustSave(t, db.store(t, nil), record)
	require.NoError(t, CreateTable(t.Context(), db.client(nil), table))
	stored, err := db.store(t, nil).Load(t.Context(), record.Account, record.Key)
	require.NoError(t, err)
	assert.Equal(t, record, stored)
}

func TestAWrongTableIsRefusedAtStartUp(t *testing.T) {
	const wrongTable, wrongIndex = "needs the string keys account and record_key", "reading the index due"
	client := startDynalite(t, 0).client(nil)
	for _, c := range []struct {
		name, want string
		change     func(*dynamodb.CreateTableInput)
	}{
		{"no sort key", wrongTable, func(in *dynamodb.CreateTableInput) { in.KeySchema = in.KeySchema[:1] }},
		{"a binary sort key", wrongTable, func(in *dynamodb.CreateTableInput) {
			in.AttributeDefinitions[1].AttributeType = types.ScalarAttributeTypeB
		}},
		{"another index", wrongIndex, func(in *dynamodb.CreateTableInput) { in.GlobalSecondaryIndexes[0].IndexName = aws.String("other") }},
		{"due as a string", wrongIndex, func(in *dynamodb.CreateTableInput) {
			in.AttributeDefinitions[2].AttributeType = types.ScalarAttributeTypeS
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			name := strings.ReplaceAll(c.name, " ", "-")
			wrong := definition(name)
			c.change(wrong)
			_, err := client.CreateTable(t.Context(), wrong)
			require.NoError(t, err)
			require.NoError(t, CreateTable(t.Context(), client, name)) // which waits for it

			_, err = New(t.Context(), client, name)
			assert.ErrorContains(t, err, c.want)
			assert.ErrorContains(t, err, "ValidationException")
		})
	}

	_, err := New(t.Context(), client, "missing")
	assert.ErrorAs(t, err, new(*types.ResourceNotFoundException))
	assert.ErrorContains(t, CreateTable(t.Context(), client, "no spaces allowed"), `creating the table "no spaces allowed"`)
}

func TestANilClientIsAnError(t *testing.T) {
	_, err := New(t.Context(), nil, table)
	assert.ErrorContains(t, err, "client is nil")
	assert.ErrorContains(t, CreateTable(t.Context(), nil, table), "client is nil")
}
