package staff

import (
	"context"
	"fmt"
	"net/http"
	"regexp"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

func TestListIsOldestFirstInPages(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		var keys []string
		for i := range pageSize + 1 {
			keys = append(keys, fmt.Sprint("order-", 99-i))
			r.paidTwice(keys[i])
		}
		listed := func(page tab) []string { return regexp.MustCompile(`order-\d+`).FindAllString(page.text(), -1) }
		first := r.replica("sam")
		assert.Equal(t, keys[:pageSize], listed(first))
		assert.NotContains(t, first.text(), "Previous page")
		second := first.follow("Next page")
		assert.Equal(t, keys[pageSize:], listed(second))
		assert.NotContains(t, second.text(), "Next page")
		assert.Equal(t, listed(first), listed(second.follow("Previous page")))
		for _, page := range []string{"3", "0", "-1", "two", "9223372036854775807"} {
			assert.Equal(t, listed(first), listed(first.open("?page="+page)), page)
		}
	})
}

func TestTimesAreByTheClockInTheUK(t *testing.T) {
	if london() == nil {
		t.Skip("this machine has no time zone database")
	}
	assert.Equal(t, "2 July 2027 at 12:30am", when(time.Date(2027, 7, 1, 23, 30, 0, 0, time.UTC)))
	assert.Equal(t, "1 January 2027 at 11:30pm", when(time.Date(2027, 1, 1, 23, 30, 0, 0, time.UTC)))
}

func TestFindTakesAnOrderKeyOrAPaymentID(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		payment := r.neverAppeared("item-3")
		r.pay("order-17", mockserver.CardDeclined)
		front := r.replica("sam")
		assert.Equal(t, "Refunds of this payment", front.find(" "+payment+"\t").heading())
		assert.Contains(t, front.find("order-17 ").text(), "order-17")
		assert.Contains(t, front.find(" ").text(), "Enter an order key or a payment ID")
		for _, text := range []string{"ORDER-17", "item-3", "\x00", `"><b>`} {
			page := front.find(text)
			assert.Contains(t, page.text(), "No order has that key")
			assert.Contains(t, page.text(), "the payment may still exist")
			assert.NotContains(t, page.markup, "<b>")
		}

		r.pay(payment, mockserver.CardVisa)
		both := front.find(payment)
		assert.Contains(t, both.follow("An order").text(), "Order key")
		assert.Equal(t, "Refunds of this payment", both.follow("A payment").heading())
	})
}

func TestStoreThatIsDownIsNotMistakenForAnEmptyOne(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		r.neverAppeared("item-3")
		front := r.replica("sam")
		confirmation := front.follow(notAppeared).choose("Yes")
		r.store.down.Store(true)
		for _, page := range []tab{front.open("?"), front.find("order-17"), front.follow(notAppeared), confirmation.confirm()} {
			assert.Equal(t, http.StatusServiceUnavailable, page.status)
			assert.NotContains(t, page.text(), allClear)
			assert.Contains(t, page.text(), "tell your developers")
		}
		assert.Contains(t, r.log.String(), errStore.Error())
	})
}

func TestListWarnsWhenTheSweepHasStopped(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		r.pay("order-17", mockserver.CardVisa)
		assert.NotContains(t, r.replica("sam").text(), "may be out of date")
		r.mock.Advance(time.Hour)
		assert.Contains(t, r.replica("sam").text(), "This list may be out of date")
	})
}

func TestListSaysWhenRefundsArePaused(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		r.fault(mockserver.Fault{Kind: mockserver.FaultError, Operation: mockserver.OpCreateRefund})
		for range 4 {
			_, _ = r.j.Refund(t.Context(), r.seedPayment(), "item-3", 2000)
		}
		assert.Contains(t, r.replica("sam").text(), "Refunds are paused")
	})
}

func TestRecordsThatKeepFailingAreExplainedWithoutTheirErrors(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		r.pay("order-17", mockserver.CardVisa)
		r.pay("damaged", mockserver.CardVisa)
		_, err := r.j.Refund(t.Context(), r.seedPayment(), "item-3", 2000)
		require.NoError(t, err)
		r.damage("damaged")
		for range 10 {
			r.mock.Advance(time.Hour)
			_ = r.j.Sweep(t.Context(), func(context.Context, journal.Change) error { return errStore })
		}

		front := r.replica("sam")
		assert.Equal(t, "This service cannot read its own record", front.follow("This service cannot read").heading())
		assert.Equal(t, "This service cannot read its own record", front.find("damaged").heading())
		const notActed = "This service has not acted on a change"
		var pages []tab
		for _, a := range anchors.FindAllStringSubmatch(front.markup, -1) {
			if a[2] == notActed {
				pages = append(pages, front.open(plain(a[1])))
				assert.Equal(t, notActed, pages[len(pages)-1].heading())
			}
		}
		require.Len(t, pages, 2)
		r.sweepAfter(2 * time.Hour)
		for _, page := range pages {
			assert.NotEqual(t, notActed, page.open(page.url.String()).heading(), "it has been put right")
		}
	})
}

// damage spoils the stored record whose name ends with key.
func (r *rig) damage(key string) {
	names, err := r.store.Due(r.t.Context(), "default", r.mock.Now().Add(time.Hour))
	require.NoError(r.t, err)
	for _, name := range names {
		if regexp.MustCompile(key + "$").MatchString(name) {
			record, err := r.store.Load(r.t.Context(), "default", name)
			require.NoError(r.t, err)
			record.Version, record.Data = record.Version+1, "{"
			_, err = r.store.Save(r.t.Context(), record)
			require.NoError(r.t, err)
		}
	}
}
