package journal_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

func TestAWaitingRefundCanBeDroppedOrCalledMadeDuringAnOutage(t *testing.T) {
	for finding, want := range map[journal.Finding]string{journal.Dropped: "a refused", journal.Made: "a done"} {
		r := newRig(t)
		id := r.paid(day)
		waits["a revoked key"](r, id)
		waiting := r.stored(id, "a")
		require.True(t, waiting.Unsent)
		r.fail(mockserver.FaultDropBefore, "")
		_, err := r.Resolve(t.Context(), waiting, journal.NotMade)
		require.ErrorIs(t, err, govukpay.ErrInvalid)

		settled := r.resolve(waiting, finding)
		assert.False(t, settled.Unsent)
		assert.Equal(t, settled, r.resolve(waiting, journal.Dropped), "the form was sent twice")
		r.srv.ClearFaults()
		assert.Equal(t, []string{want}, r.sweep(time.Minute))
		assert.Equal(t, settled, r.refund(id, "a", ten))
		assert.Zero(t, r.refunded(id))
	}
}

func TestAReleasedRefundCanBeDroppedDuringAnOutage(t *testing.T) {
	r := newRig(t)
	released := r.resolve(r.inReview(r.paid(day)), journal.NotMade)
	r.fail(mockserver.FaultDropBefore, "")
	assert.Equal(t, journal.ReasonDropped, r.resolve(released, journal.Dropped).Code)
}

func TestAFindingOnASentRefundNeedsGOVUKPay(t *testing.T) {
	r := newRig(t)
	id := r.paid(day)
	review := r.inReview(id)
	r.fail(mockserver.FaultError, mockserver.OpListRefunds)
	_, err := r.Resolve(t.Context(), review, journal.NotMade)
	require.ErrorIs(t, err, govukpay.ErrUnavailable)
	assert.Equal(t, review, r.stored(id, "a"))
}

func TestARefundThatHasBeenSentCannotBeDropped(t *testing.T) {
	for name, send := range map[string]func(r *rig){
		"in doubt":          func(r *rig) { r.fault(mockserver.FaultDropBefore, mockserver.OpCreateRefund) },
		"with the provider": func(*rig) {},
	} {
		r := newRig(t, mockserver.WithRefundDelay(time.Hour))
		id := r.paid(day)
		waits["a revoked key"](r, id)
		waiting := r.stored(id, "a")
		send(r)
		assert.False(t, r.refund(id, "a", ten).Unsent, name)
		for _, finding := range []journal.Finding{journal.Dropped, journal.Made} {
			_, err := r.Resolve(t.Context(), waiting, finding)
			assert.ErrorIs(t, err, govukpay.ErrInvalid, name)
		}
	}
}

func TestADropThatRacesTheSendWins(t *testing.T) {
	r := newRig(t)
	id := r.paid(day)
	r.atSave("attempts", func(save func() (bool, error)) (bool, error) {
		_, err := r.process().Resolve(t.Context(), r.stored(id, "a"), journal.Dropped)
		require.NoError(t, err)
		return save()
	})
	assert.Equal(t, journal.RefundRefused, r.refund(id, "a", ten).State)
	assert.Zero(t, r.requests(mockserver.OpCreateRefund))
}

func TestADropDoesNotWaitForACallThatIsStuckOnGOVUKPay(t *testing.T) {
	r := newRig(t)
	id := r.paid(day)
	r.onRequest = func(*http.Request) error {
		r.onRequest = nil
		r.resolve(r.stored(id, "a"), journal.Dropped)
		return nil
	}
	assert.Equal(t, journal.RefundRefused, r.refund(id, "a", ten).State)
	assert.Zero(t, r.refunded(id))
}
