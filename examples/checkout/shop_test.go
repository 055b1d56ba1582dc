package main

import (
	"net/url"
	"path"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

func TestPaidOrderIsBookedOnceWhateverFollows(t *testing.T) {
	f := newFixture(t)
	assert.Equal(t, pagePaid, f.pay().finish().heading())
	assert.Equal(t, 1, f.sweepAfter(0))

	f.deliverWebhooks()
	for _, again := range []tab{f.look(), f.get(f.shop.url), f.pay(), f.payFor("3")} {
		assert.Equal(t, pagePaid, again.heading())
	}
	assert.Equal(t, 1, f.sweepAfter(time.Hour))
	assert.Equal(t, 1, f.log.count("collection booked"))
	assert.Len(t, f.mock.Account().Payments(), 1)
	assert.Equal(t, pricePerBin, f.taken())
}

func TestDoubleClickMakesOnePayment(t *testing.T) {
	f := newFixture(t)
	f.addFault(mockserver.Fault{Kind: mockserver.FaultLatency, Latency: 20 * time.Millisecond})
	var clicks sync.WaitGroup
	for range 4 {
		clicks.Go(func() { assert.Equal(t, "Enter card details", f.pay().heading()) })
	}
	clicks.Wait()
	assert.Len(t, f.mock.Account().Payments(), 1)
}

func TestAnUnfinishedPaymentIsStartedAgain(t *testing.T) {
	f := newFixture(t)
	f.payFor("2").enterCard(mockserver.CardVisa)
	back := f.get(f.shop.url)
	assert.Equal(t, pageUnfinished, back.heading())
	assert.Equal(t, "2", back.match(`<option selected>(\d)`))
	assert.Zero(t, f.sweepAfter(time.Minute), "reaching the return URL proves nothing")

	again := f.payFor("2")
	assert.Equal(t, "Enter card details", again.heading(), "whoever has the address must not see the first card")
	assert.Equal(t, pagePaid, again.finish().heading())
	assert.Equal(t, 2*pricePerBin, f.taken())
}

func TestAbandonedTabCannotPayAfterAnotherHas(t *testing.T) {
	f := newFixture(t)
	abandoned := f.pay()
	assert.Equal(t, pagePaid, f.pay().finish().heading())
	assert.Equal(t, pagePaid, abandoned.enterCard(mockserver.CardVisa).backToShop().heading())
	assert.Equal(t, pricePerBin, f.taken())
}

func TestReturnURLFindsTheOrderWithoutACookie(t *testing.T) {
	f := newFixture(t)
	f.pay().finish()
	other := newUser(t, f.shop.url)
	assert.Equal(t, pageStart, other.look().heading())
	assert.Equal(t, pagePaid, other.get(f.payment(0).ReturnURL).heading())
	f.client.Jar = nil
	assert.Equal(t, pagePaid, f.pay().heading())
	assert.Equal(t, pricePerBin, f.taken())
}

func TestOrdersAddressIsNeitherInItsReferenceNorInTheLog(t *testing.T) {
	f := newFixture(t)
	f.pay().finish()
	f.sweepAfter(0)
	f.addFault(mockserver.Fault{Kind: mockserver.FaultError})
	f.look()
	assert.Equal(t, 2, f.log.count(f.payment(0).Reference))
	assert.Zero(t, f.log.count(path.Base(f.orderURL)))
}

func TestBadInputIsExplainedAndStartsNothing(t *testing.T) {
	f := newFixture(t)
	for _, bins := range []string{"", "0", "-1", "4", "1.5", "<b>"} {
		assert.Equal(t, "Go back and choose 1, 2 or 3 bins.\n", f.payFor(bins).body)
	}
	f.orderURL = f.orderURL[:len(f.orderURL)-1]
	assert.Contains(t, f.pay().body, "Part of this address is missing")
	assert.Empty(t, f.mock.Requests())
}

func TestAnotherOrderIsPaidForSeparately(t *testing.T) {
	f := newFixture(t)
	next := f.get(f.shop.url + f.pay().finish().match(`id="another" href="(.*?)"`))
	assert.Equal(t, pageStart, next.heading())
	f.orderURL = next.url.String()
	f.pay().finish()
	assert.Equal(t, 2, f.sweepAfter(0))
	assert.Equal(t, 2*pricePerBin, f.taken())
}

func TestChangedFeeReplacesThePaymentInAnotherTab(t *testing.T) {
	f := newFixture(t)
	oldFee := f.pay().enterCard(mockserver.CardVisa)
	newFee := f.payFor("2")
	assert.Equal(t, govukpay.StatusCancelled, f.payment(0).State.Status)
	oldFee.confirm()
	assert.Equal(t, "£90.00", newFee.finish().match(`id="paid">(.*?)<`))
	assert.Equal(t, 2, f.sweepAfter(0))
	assert.Equal(t, 2*pricePerBin, f.taken())
}

func TestFailedPaymentIsExplainedAndCanBeTriedAgain(t *testing.T) {
	for want, fail := range map[string]func(*fixture, tab) tab{
		"Your card was declined":     func(_ *fixture, b tab) tab { return b.enterCard(mockserver.CardDeclined) },
		pageFailed:                   func(_ *fixture, b tab) tab { return b.enterCard(mockserver.CardProviderError) },
		"Your payment was cancelled": func(_ *fixture, b tab) tab { return b.submit("cancel", url.Values{}) },
		"Your payment ran out of time": func(f *fixture, b tab) tab {
			f.mock.Advance(2 * time.Hour)
			return b.enterCard(mockserver.CardVisa)
		},
	} {
		t.Run(want, func(t *testing.T) {
			f := newFixture(t)
			result := fail(f, f.pay()).backToShop()
			assert.Equal(t, want, result.heading())
			assert.True(t, result.offersToPay())
			assert.Zero(t, f.sweepAfter(0))

			assert.Equal(t, pagePaid, f.pay().finish().heading())
			f.deliverWebhooks() // the first payment's failure is heard of last
			assert.Equal(t, 1, f.sweepAfter(0))
			assert.Equal(t, pricePerBin, f.taken())
		})
	}
}

func TestOutageNeverInvitesASecondPayment(t *testing.T) {
	for name, fault := range map[string]mockserver.Fault{
		"an error":            {Kind: mockserver.FaultError},
		"a bad gateway":       {Kind: mockserver.FaultBadGateway},
		"a lost request":      {Kind: mockserver.FaultDropBefore},
		"half an answer":      {Kind: mockserver.FaultCutOffBody},
		"an old state":        {Kind: mockserver.FaultStaleRead, Lag: time.Minute},
		"a ledger without it": {Kind: mockserver.FaultStaleRead, Lag: 24 * time.Hour},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t)
			form := f.pay()
			f.mock.Advance(2 * time.Minute)
			fault.Operation = mockserver.OpGetPayment
			f.addFault(fault)
			for _, result := range []tab{form.finish(), f.pay(), f.payFor("2")} {
				assert.Equal(t, pageUnknown, result.heading())
				assert.False(t, result.offersToPay())
			}
			assert.Len(t, f.mock.Account().Payments(), 1)

			f.mock.ClearFaults()
			assert.Equal(t, pagePaid, f.look().heading())
			assert.Equal(t, pricePerBin, f.taken())
		})
	}
}

func TestLostAnswerToCreateIsSafeToTryAgain(t *testing.T) {
	f := newFixture(t)
	f.addFault(mockserver.Fault{Kind: mockserver.FaultDropAfter, Operation: mockserver.OpCreatePayment, Times: 1})
	assert.Equal(t, pageUnknown, f.pay().heading())
	require.True(t, f.look().offersToPay())
	f.pay().finish()

	f.mock.Advance(2 * time.Hour)
	f.deliverWebhooks()
	assert.Equal(t, govukpay.CodePaymentExpired, f.payment(0).State.Code)
	assert.Equal(t, 1, f.sweepAfter(0))
	assert.Equal(t, pricePerBin, f.taken())
}
