package journal_test

import (
	"bytes"
	"log/slog"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
)

func TestAnOrdersLinkAndPayerStayOutOfLogsAndRecords(t *testing.T) {
	r := newRig(t)
	personal := request
	personal.Email = "payer@example.org"
	order := r.pay(personal)
	var log bytes.Buffer
	slog.New(slog.NewJSONHandler(&log, nil)).Info("", "order", order, "change", journal.Change{Order: &order})
	record, err := r.store.Load(t.Context(), "default", "order/17")
	require.NoError(t, err)
	for _, text := range []string{log.String(), record.Data} {
		assert.Contains(t, text, "open")
		assert.NotContains(t, text, "http")
		assert.NotContains(t, text, "@")
	}
}

func TestAStoredOrderIsReadWithoutGOVUKPay(t *testing.T) {
	r := newRig(t)
	id := r.complete(r.pay(request).Payment.ID)
	revision := r.order().Revision
	r.srv.ClearRequests()

	for key, want := range map[string]journal.Order{
		"17": {Key: "17", State: journal.OrderPaid, PaidBy: []string{id}, Revision: revision},
		"18": {Key: "18", State: journal.OrderUnpaid},
	} {
		order, err := r.StoredOrder(t.Context(), key)
		require.NoError(t, err)
		assert.Equal(t, want, order)
	}
	assert.Empty(t, r.srv.Requests())
	_, err := r.StoredOrder(t.Context(), "")
	assert.ErrorIs(t, err, govukpay.ErrInvalid)
}
