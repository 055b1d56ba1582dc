package dynamostore

import (
	"fmt"
	"strconv"
	"time"

	"github.com/aws/aws-sdk-go-v2/service/dynamodb/types"

	"github.com/govukpay/govukpay/journal"
)

// The names of an item's attributes.
const (
	accountName = "account"
	keyName     = "record_key"
	versionName = "version"
	dueName     = "due" // in seconds since 1970; an item without it stays out of the index
	dataName    = "data"
	saveIDName  = "save_id"
	formatName  = "format"
)

// format is the version of an item's layout. The journal has its own, inside the data.
const format = 1

type item map[string]types.AttributeValue

func text(s string) types.AttributeValue { return &types.AttributeValueMemberS{Value: s} }

func number(n int64) types.AttributeValue {
	return &types.AttributeValueMemberN{Value: strconv.FormatInt(n, 10)}
}

func newItem(r journal.Record, saveID string) item {
	it := item{
		accountName: text(r.Account),
		keyName:     text(r.Key),
		versionName: number(r.Version),
		dataName:    text(r.Data),
		saveIDName:  text(saveID),
		formatName:  number(format),
	}
	if !r.Due.IsZero() {
		it[dueName] = number(r.Due.Unix())
	}
	return it
}

func (it item) record() (journal.Record, error) {
	layout, _ := it.number(formatName)
	if layout > format {
		return journal.Record{}, fmt.Errorf("%w: its item has format %d, and this release reads up to %d",
			journal.ErrUnreadable, layout, format)
	}
	account, _ := it.text(accountName)
	key, _ := it.text(keyName)
	version, _ := it.number(versionName)
	data, hasData := it.text(dataName)
	due, hasDue := it.number(dueName)
	if layout < 1 || version < 1 || !hasData || (!hasDue && it[dueName] != nil) {
		return journal.Record{}, fmt.Errorf("%w: its item is damaged", journal.ErrUnreadable)
	}
	r := journal.Record{Account: account, Key: key, Version: version, Data: data}
	if hasDue {
		r.Due = time.Unix(due, 0).UTC()
	}
	return r, nil
}

func (it item) text(name string) (string, bool) {
	value, ok := it[name].(*types.AttributeValueMemberS)
	if !ok {
		return "", false
	}
	return value.Value, true
}

func (it item) number(name string) (int64, bool) {
	value, ok := it[name].(*types.AttributeValueMemberN)
	if !ok {
		return 0, false
	}
	n, err := strconv.ParseInt(value.Value, 10, 64)
	return n, err == nil
}
