package wire_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/internal/wire"
)

var spellings = map[string]string{
	"2027-03-04T05:06:07.089Z":     "2027-03-04T05:06:07.089Z",
	"2027-03-04T05:06:07Z":         "2027-03-04T05:06:07Z",
	"2027-06-04T00:06:07+01:00":    "2027-06-03T23:06:07Z",
	"2027-06-04T00:06:07.5+0100":   "2027-06-03T23:06:07.5Z",
	"2027-03-04T05:06:07.089":      "2027-03-04T05:06:07.089Z",
	"2027-03-04T05:06Z":            "2027-03-04T05:06:00Z",
	"2016-01-13 17:42:16":          "2016-01-13T17:42:16Z",
	"2019-07-12T17:15:000Z":        "2019-07-12T17:15:00Z",
	"04-03-2027 05:06:07":          "2027-03-04T05:06:07Z",
	"2027-03-04T05:06:07.0000001Z": "2027-03-04T05:06:07.0000001Z",
}

func TestEverySpellingIsReadAsUTC(t *testing.T) {
	for text, want := range spellings {
		got, err := wire.ParseTime(text)
		require.NoError(t, err, text)
		assert.Equal(t, want, got.Format(time.RFC3339Nano))
	}
}

func TestOtherTextIsNotATimestamp(t *testing.T) {
	for _, text := range []string{"yesterday", "2027-02-30T00:00:00Z", "2027-03-04", "9999-12-31T23:59:59-01:00"} {
		_, err := wire.ParseTime(text)
		assert.Error(t, err, text)
	}
}

func FuzzParseTime(f *testing.F) {
	for text := range spellings {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		parsed, err := wire.ParseTime(text)
		if err != nil {
			return
		}
		written, err := parsed.MarshalText()
		require.NoError(t, err)
		again, err := wire.ParseTime(string(written))
		require.NoError(t, err)
		assert.Equal(t, parsed, again)
	})
}
