package journal_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestASweepsOwnSaveDoesNotPutOffWhatACallerHasJustAskedFor(t *testing.T) {
	r := newRig(t)
	id := r.paid(day)
	waits["a revoked key"](r, id)
	revoked := r.withKey("api_test_revoked")
	r.beforeNextPost(func() { _, _ = revoked.Refund(t.Context(), id, "b", 1) })
	require.Equal(t, []string{"a done"}, r.sweep(0))
	assert.Equal(t, []string{"b done"}, r.sweep(0))
}
