package journal_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
)

func TestALateCaptureNeedsNoDate(t *testing.T) {
	r := newRig(t, account(govukpay.ProviderWorldpay))
	require.NoError(t, r.srv.ConfirmCapture(r.failLate()))
	r.rewrite(`"captured_date"`, `"other"`, `"status":"available"`, `"status":"unavailable"`)
	assert.Equal(t, []string{"17 paid"}, r.sweep(3*day))
}
