package govukpay_test

import (
	"math"
	"math/big"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
)

func TestPencePrintAndParseBack(t *testing.T) {
	for pence, text := range map[govukpay.Pence]string{
		0: "£0.00", 5: "£0.05", -5: "-£0.05", 99999: "£999.99", 100000: "£1,000.00", 123456789: "£1,234,567.89",
		math.MinInt64: "-£92,233,720,368,547,758.08",
	} {
		assert.Equal(t, text, pence.String())
		parsed, err := govukpay.ParsePounds(text)
		require.NoError(t, err)
		assert.Equal(t, pence, parsed)
	}
}

func TestParsePoundsIsExact(t *testing.T) {
	for text, want := range map[string]govukpay.Pence{
		"12": 1200, "19.99": 1999, "0.5": 50, ".07": 7, "\t£ 1234.50\n": 123450, "1.15": 115, "007": 700,
	} {
		got, err := govukpay.ParsePounds(text)
		require.NoError(t, err, text)
		assert.Equal(t, want, got, text)
	}
}

func TestParsePoundsRefusesWhatItWouldHaveToGuess(t *testing.T) {
	for want, texts := range map[string][]string{
		"not an amount":  {"", "£", ".", "1.", "$5", "50p", "1e3", "+1", "--1", "1.2.3", "1 000", "1.234,50", "١٢"},
		"comma":          {"1,50", "1234,567", ",100", "0,500", "1,000,"},
		"decimal places": {"1.005"},
		"too large":      {"92233720368547758.08"},
	} {
		for _, text := range texts {
			assert.ErrorContains(t, errOf(govukpay.ParsePounds(text)), want, text)
		}
	}
}

func FuzzParsePounds(f *testing.F) {
	for _, seed := range []string{"£1,234.50", "-0.5", "12", "1,50", ".07"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		pence, err := govukpay.ParsePounds(text)
		if err != nil {
			return
		}
		pounds, ok := new(big.Rat).SetString(strings.NewReplacer("£", "", ",", "").
			Replace(strings.Join(strings.Fields(text), "")))
		require.True(t, ok)
		assert.Zero(t, pounds.Cmp(big.NewRat(int64(pence), 100)))
		again, err := govukpay.ParsePounds(pence.String())
		require.NoError(t, err)
		assert.Equal(t, pence, again)
	})
}
