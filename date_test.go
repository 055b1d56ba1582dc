package govukpay_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
)

func TestADateStartsAtMidnightAndNoDateAtTheZeroTime(t *testing.T) {
	summer := time.FixedZone("BST", 3600)
	assert.Equal(t, utc("2027-05-31T23:00:00Z"), govukpay.Date{Year: 2027, Month: time.June, Day: 1}.In(summer).UTC())
	assert.Zero(t, govukpay.Date{}.In(time.UTC))
	assert.Zero(t, govukpay.Date{}.In(summer))
}

func TestDateScansWhatDriversGive(t *testing.T) {
	day := govukpay.Date{Year: 2027, Month: 6, Day: 30}
	for _, src := range []any{"2027-06-30", []byte("2027-06-30"), "2027-06-30 00:00:00", day.In(time.FixedZone("BST", 3600))} {
		var got govukpay.Date
		require.NoError(t, got.Scan(src))
		assert.Equal(t, day, got, src)
	}
	assert.ErrorContains(t, day.Scan(int64(20270630)), "int64")
	assert.ErrorContains(t, day.Scan("30/06/2027"), "YYYY-MM-DD")
	assert.ErrorContains(t, errOf(govukpay.Date{Year: 2027, Month: 2, Day: 30}.Value()), "2027-02-30 is not a day")
}
