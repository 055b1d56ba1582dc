package dynamostore

import (
	"testing"
	"time"

	"github.com/aws/aws-sdk-go-v2/service/dynamodb/types"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/journal"
)

// formatOne is an item as users' tables hold it. Every later release must read it.
func formatOne() item {
	return item{
		"account":    &types.AttributeValueMemberS{Value: "permits"},
		"record_key": &types.AttributeValueMemberS{Value: "order/17"},
		"version":    &types.AttributeValueMemberN{Value: "3"},
		"due":        &types.AttributeValueMemberN{Value: "1800000000"},
		"data":       &types.AttributeValueMemberS{Value: "{}"},
		"save_id":    &types.AttributeValueMemberS{Value: "ID"},
		"format":     &types.AttributeValueMemberN{Value: "1"},
	}
}

func TestTheStoredFormatStaysAsItIs(t *testing.T) {
	want := journal.Record{Account: "permits", Key: "order/17", Version: 3, Due: time.Unix(1_800_000_000, 0).UTC(), Data: "{}"}
	got, err := formatOne().record()
	require.NoError(t, err)
	assert.Equal(t, want, got)
	assert.Equal(t, formatOne(), newItem(want, "ID"))
}

func TestADamagedOrLaterItemIsUnreadable(t *testing.T) {
	for _, c := range []struct {
		attribute string
		value     types.AttributeValue
		want      string
	}{
		{"format", number(2), "has format 2"},
		{"format", nil, "damaged"},
		{"version", nil, "damaged"},
		{"version", text("3"), "damaged"},
		{"data", nil, "damaged"},
		{"due", &types.AttributeValueMemberN{Value: "1.5"}, "damaged"},
	} {
		it := formatOne()
		it[c.attribute] = c.value
		_, err := it.record()
		assert.ErrorIs(t, err, journal.ErrUnreadable, c.attribute)
		assert.ErrorContains(t, err, c.want, c.attribute)
	}
}
