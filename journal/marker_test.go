package journal_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

func TestARefundInDoubtIsListedThoughNoSweepCanRun(t *testing.T) {
	r := newRig(t)
	r.fault(mockserver.FaultDropBefore, mockserver.OpCreateRefund)
	require.Equal(t, journal.ReasonNoAnswer, r.refund(r.paid(day), "a", ten).Code)
	r.srv.Advance(time.Hour)
	assert.Equal(t, 1, r.stats().Waiting)
}
