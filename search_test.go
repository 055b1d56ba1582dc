package govukpay_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/govukpay/govukpay"
)

func TestResultWithoutAnIDSpoilsItsPage(t *testing.T) {
	_, err := giving(t, `{"total":1,"results":[{"code":"P0498"}]}`).Payments.Search(t.Context(), govukpay.PaymentFilter{})
	assert.ErrorContains(t, err, "no payment_id in a result")
}
