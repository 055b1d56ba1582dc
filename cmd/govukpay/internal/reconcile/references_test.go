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
		file(t, "declined", "unheard of", "<no such>", declinedID, "long ago", oldID,
			"second try", "second try", "after midnight"))
	assert.Equal(t, `"declined" is on line 1 of your list, but was never paid: the status of its latest payment, ID, is failed
"unheard of" is on line 2 of your list, but was never paid: no payment in this account has that reference
"<no such>" is on line 3 of your list, but was never paid: no payment in this account has that reference
"ID" is on line 4 of your list, but was never paid: the status of its latest payment, ID, is failed
`, withoutIDs(got.notes))
	assert.Contains(t, got.remarks, "paid only outside the period, 3 in all")
}

func TestRecordsAreComparedByReference(t *testing.T) {
	t.Parallel()
	mock := start(t, 30, mockserver.AccountConfig{Surcharges: mockserver.Surcharges{Credit: 250}})
	pay(t, mock, "monthly", 100, mockserver.CardVisa)
	pay(t, mock, "old", 300, mockserver.CardVisa)
	mock.Advance(30 * day)
	pay(t, mock, "monthly", 100, mockserver.CardDeclined)
	pay(t, mock, "pcn 1", 100, mockserver.CardCorporateCredit)
	pay(t, mock, "short", 4000, mockserver.CardVisa)
	pay(t, mock, "two parts", 100, mockserver.CardVisa)
	pay(t, mock, "two parts", 200, mockserver.CardVisa)
	pay(t, mock, "twice", 500, mockserver.CardVisa)
	pay(t, mock, "twice", 500, mockserver.CardVisa)
	pay(t, mock, "once", 600, mockserver.CardVisa)
	pay(t, mock, "unrecorded", 700, mockserver.CardVisa)
	refund(t, mock, pay(t, mock, "refunded", 800, mockserver.CardVisa), 800)

	got := run(t, mock, "-records", file(t, "Reference,Amount", "monthly,1", "short,45", "twice,5", "once,6", "once,6",
		"unpaid,1", "PCN 1,1", "two parts,2", "two parts,1", "old,3", "refunded,8"))
	assert.Equal(t, `"unrecorded" paid £7.00, but payment ID is not in your records: record or refund it
"monthly" is paid on line 2 of your records, but was last paid on 2027-05-02: the status of its latest payment, ID, is failed
"short" is £45.00 on line 3 of your records, but payment ID took £40.00
"twice" was paid more often than you list it: payment ID is extra, after ID
"once" is paid on line 6 of your records, but was paid less often than you list it
"unpaid" is paid on line 7 of your records, but was never paid: no payment in this account has that reference
`, withoutIDs(got.notes))
}

func TestOnePaymentCannotStandForAnIDAndAReference(t *testing.T) {
	t.Parallel()
	mock := start(t, 0, mockserver.AccountConfig{})
	id := pay(t, mock, "CT-1", 100, mockserver.CardVisa)
	assert.Equal(t, `"CT-1" is paid on line 3 of your records, but was paid less often than you list it`+"\n",
		run(t, mock, "-records", file(t, "payment_id,reference", id+",CT-1", ",CT-1")).notes)
	assert.NoError(t, run(t, mock, "-returned", file(t, id, "CT-1")).err)
}
