package reconcile

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/govukpay/govukpay/mockserver"
)

func TestReturnedNotesWhatWasNeverPaid(t *testing.T) {
	t.Parallel()
	mock := start(t, 30, mockserver.AccountConfig{})
	pay(t, mock, "long ago", 100, mockserver.CardVisa)
	oldID := pay(t, mock, "by ID", 100, mockserver.CardVisa)
	mock.Advance(30 * day)
	pay(t, mock, "declined", 100, mockserver.CardDeclined)
	pay(t, mock, "second try", 100, mockserver.CardDeclined)
	pay(t, mock, "second try", 100, mockserver.CardVisa)
	declinedID := pay(t, mock, "declined by ID", 100, mockserver.CardDeclined)
	mock.Advance(day)
	pay(t, mock, "after midnight", 100, mockserver.CardVisa)

	got := run(t, mock, "-returned",
		file(t, "declined", "unheard of", "<no such>", declinedID, "long ago", oldID, "second try", "second try", "after midnight"))
	assert.Equal(t, `"declined" is on line 1 of your list, but was never paid: the status of its latest payment, ID, is failed
"unheard of" is on line 2 of your list, but was never paid: no payment in this account has that reference
"<no such>" is on line 3 of your list, but was never paid: no payment in this account has that reference
"ID" is on line 4 of your list, but was never paid: the status of its latest payment, ID, is failed
`, withoutIDs(got.notes))
	assert.Contains(t, got.remarks, "paid only outside the period, 3 in all")
}
