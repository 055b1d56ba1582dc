package journal_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

func TestAnUnreadableRecordIsNamedAndLeftAlone(t *testing.T) {
	for name, c := range map[string]struct {
		spoil func(string) string
		want  string
	}{
		"emptied":        {func(string) string { return "" }, "damaged"},
		"an empty value": {func(string) string { return "{}" }, "damaged"},
		"cut short":      {func(s string) string { return s[:len(s)/2] }, "damaged"},
		"edited":         {strings.NewReplacer(`"open"`, `"unpaid"`, `"attempts"`, `"tries"`).Replace, "damaged"},
		"later":          {func(string) string { return `{"format":3,"changed":7}` }, "format 3"},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			id := r.paid(day)
			r.pay(request)
			r.refund(id, "a", ten)
			for key, use := range map[string]func() error{
				"order/17":      func() error { _, err := r.Pay(t.Context(), "17", request); return err },
				"refunds/" + id: func() error { _, err := r.Refund(t.Context(), id, "a", ten); return err },
			} {
				record, err := r.store.Load(t.Context(), "default", key)
				require.NoError(t, err)
				record.Version, record.Data = record.Version+1, c.spoil(record.Data)
				_, err = r.store.Save(t.Context(), record)
				require.NoError(t, err)

				r.srv.Advance(time.Hour)
				for _, err := range []error{use(), r.Sweep(t.Context(), ignore)} {
					assert.ErrorIs(t, err, journal.ErrUnreadable)
					assert.ErrorContains(t, err, key)
					assert.ErrorContains(t, err, c.want)
				}
				after, err := r.store.Load(t.Context(), "default", key)
				require.NoError(t, err)
				assert.Equal(t, record, after)
			}
			assert.Equal(t, 1, r.requests(mockserver.OpCreatePayment))
			assert.Equal(t, 1, r.requests(mockserver.OpCreateRefund))
		})
	}
}

func TestARecordUnderAnotherKeyIsDamaged(t *testing.T) {
	r := newRig(t)
	r.pay(request)
	record, err := r.store.Load(t.Context(), "default", "order/17")
	require.NoError(t, err)
	record.Key = "order/18"
	_, err = r.store.Save(t.Context(), record)
	require.NoError(t, err)
	_, err = r.Order(t.Context(), "18")
	assert.ErrorIs(t, err, journal.ErrUnreadable)
}

func TestAStoreThatForgetsDuringACallIsAnError(t *testing.T) {
	r := newRig(t)
	r.beforeNextPost(func() { r.store.Store = journal.NewMemoryStore() })
	_, err := r.Refund(t.Context(), r.paid(day), "a", ten)
	assert.ErrorContains(t, err, "lost a save")
}
