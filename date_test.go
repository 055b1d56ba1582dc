package govukpay_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/govukpay/govukpay"
)

func TestADateStartsAtMidnightAndNoDateAtTheZeroTime(t *testing.T) {
	summer := time.FixedZone("BST", 3600)
	assert.Equal(t, utc("2027-05-31T23:00:00Z"), govukpay.Date{Year: 2027, Month: time.June, Day: 1}.In(summer).UTC())
	assert.Zero(t, govukpay.Date{}.In(time.UTC))
	assert.Zero(t, govukpay.Date{}.In(summer))
}
