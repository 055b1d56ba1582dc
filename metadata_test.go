package govukpay_test

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/govukpay/govukpay"
)

func TestArrayOrObjectIsRefusedAsAMetadataValue(t *testing.T) {
	for value, want := range map[string]string{`["a"]`: "not an array", `{"a":1}`: "not an object"} {
		var req govukpay.CreatePaymentRequest
		assert.ErrorContains(t, json.Unmarshal([]byte(`{"metadata":{"tags":`+value+`}}`), &req), want)
	}
}
