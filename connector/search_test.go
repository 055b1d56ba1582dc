package connector_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/govukpay/govukpay/connector"
)

func TestAFilterOfOnlySpacesIsRefused(t *testing.T) {
	assert.EqualError(t, connector.ChargeFilter{Reference: " ", Email: "\t"}.Validate(),
		"invalid request: reference must not be only spaces; email must not be only spaces")
	assert.NoError(t, connector.ChargeFilter{Reference: " a "}.Validate())
}
