package main

import (
	"bufio"
	"context"
	"io"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/internal/demo"
	"github.com/govukpay/govukpay/mockserver"
)

func TestPaidOrderIsFulfilledOnceWhateverFollows(t *testing.T) {
	f := newFixture(t)
	assert.Equal(t, pagePaid.Heading, f.pay().finish().heading())
	assert.EqualValues(t, 1, f.fulfilled.Load())

	f.deliverWebhooks()
	for _, again := range []tab{f.get("/return"), f.get("/"), f.pay()} {
		assert.Equal(t, pagePaid.Heading, again.heading())
	}
	assert.EqualValues(t, 1, f.fulfilled.Load())
	assert.Len(t, f.mock.Account().Payments(), 1)
}

func TestWebhookFulfilsBeforeTheUserReturns(t *testing.T) {
	f := newFixture(t)
	f.payWithoutReturning()
	f.deliverWebhooks()
	assert.EqualValues(t, 1, f.fulfilled.Load())

	f.addFault(mockserver.FaultError, mockserver.OpGetPayment)
	assert.Equal(t, pagePaid.Heading, f.get("/return").heading(), "the result is already known")
	assert.EqualValues(t, 1, f.fulfilled.Load())
}

func TestWebhookAndReturningTabsRaceToOneFulfilment(t *testing.T) {
	f := newFixture(t)
	f.payWithoutReturning()
	require.NoError(t, f.mock.AddFault(mockserver.Fault{Kind: mockserver.FaultLatency, Latency: 20 * time.Millisecond}))
	var tabs sync.WaitGroup
	for range 4 {
		tabs.Go(func() { assert.Equal(t, pagePaid.Heading, f.get("/return").heading()) })
	}
	f.deliverWebhooks()
	tabs.Wait()
	assert.EqualValues(t, 1, f.fulfilled.Load())
}

func TestDoubleSubmitMakesOnePayment(t *testing.T) {
	f := newFixture(t)
	require.NoError(t, f.mock.AddFault(mockserver.Fault{Kind: mockserver.FaultLatency, Latency: 20 * time.Millisecond}))
	var clicks sync.WaitGroup
	for range 4 {
		clicks.Go(func() { assert.Equal(t, "Enter card details", f.pay().heading()) })
	}
	clicks.Wait()
	assert.Len(t, f.mock.Account().Payments(), 1)
}

func TestAbandonedClickStillLeavesAPaymentToResume(t *testing.T) {
	mock := mockserver.Start(t)
	book := newOrderBook(mock.Client(), "https://service.example.org/return", nil)
	abandoned, abandon := context.WithCancel(t.Context())
	abandon()
	first, err := book.pay(abandoned, "session", govukpay.LanguageEnglish)
	require.NoError(t, err)
	second, err := book.pay(t.Context(), "session", govukpay.LanguageEnglish)
	require.NoError(t, err)
	assert.Equal(t, first.ID, second.ID)
}

func TestReloadResumesAnUnfinishedPayment(t *testing.T) {
	f := newFixture(t)
	f.pay().enterCard(mockserver.CardVisa)
	assert.Equal(t, pageUnfinished.Heading, f.get("/").heading())
	assert.Equal(t, pageUnfinished.Heading, f.get("/return").heading(), "reaching the return URL proves nothing")
	assert.Zero(t, f.fulfilled.Load())

	assert.Equal(t, pagePaid.Heading, f.pay().confirm().heading())
	assert.Len(t, f.mock.Account().Payments(), 1)
}

func TestAbandonedTabCannotPayAfterAnotherHas(t *testing.T) {
	f := newFixture(t)
	abandoned := f.pay()
	assert.Equal(t, pagePaid.Heading, f.pay().finish().heading())

	late := abandoned.enterCard(mockserver.CardVisa)
	assert.Equal(t, "Your payment was successful", late.heading())
	assert.Equal(t, pagePaid.Heading, late.backToShop().heading())
	assert.Len(t, f.mock.Account().Payments(), 1)
	assert.EqualValues(t, 1, f.fulfilled.Load())
}

func TestFailedPaymentIsExplainedAndCanBeTriedAgain(t *testing.T) {
	for want, fail := range map[page]func(*fixture, tab) tab{
		pageDeclined:  func(_ *fixture, b tab) tab { return b.enterCard(mockserver.CardDeclined) },
		pageFailed:    func(_ *fixture, b tab) tab { return b.enterCard(mockserver.CardProviderError) },
		pageCancelled: func(_ *fixture, b tab) tab { return b.submit("cancel", url.Values{}) },
		pageExpired: func(f *fixture, b tab) tab {
			f.mock.Advance(2 * time.Hour)
			return b.enterCard(mockserver.CardVisa)
		},
	} {
		t.Run(want.Heading, func(t *testing.T) {
			f := newFixture(t)
			result := fail(f, f.pay()).backToShop()
			assert.Equal(t, want.Heading, result.heading())
			assert.True(t, result.offersToPay())
			assert.Zero(t, f.fulfilled.Load())

			f.pay().finish()
			f.deliverWebhooks() // the first payment's failure is heard of last
			assert.Equal(t, pagePaid.Heading, f.get("/").heading())
			assert.EqualValues(t, 1, f.fulfilled.Load())
		})
	}
}

func TestUnreadablePaymentIsUnknownNotFailed(t *testing.T) {
	for _, kind := range []mockserver.FaultKind{mockserver.FaultError, mockserver.FaultBadGateway, mockserver.FaultDropBefore, mockserver.FaultCutOffBody} {
		t.Run(string(kind), func(t *testing.T) {
			f := newFixture(t)
			form := f.pay()
			f.addFault(kind, mockserver.OpGetPayment)
			for _, result := range []tab{form.finish(), f.pay(), f.post("/new")} {
				assert.Equal(t, pageUnknown.Heading, result.heading())
				assert.False(t, result.offersToPay())
			}
			assert.Len(t, f.mock.Account().Payments(), 1)

			f.mock.ClearFaults()
			assert.Equal(t, pagePaid.Heading, f.get("/return").heading())
		})
	}
}

func TestLostAnswerToCreateIsSafeToTryAgain(t *testing.T) {
	f := newFixture(t)
	f.addFault(mockserver.FaultDropAfter, mockserver.OpCreatePayment)
	assert.Equal(t, pageNotStarted.Heading, f.pay().heading())
	f.mock.ClearFaults()
	f.pay().finish()

	f.mock.Advance(2 * time.Hour)
	f.deliverWebhooks()
	payments := f.mock.Account().Payments()
	require.Len(t, payments, 2)
	assert.Equal(t, govukpay.CodePaymentExpired, payments[0].State.Code)
	assert.Equal(t, govukpay.StatusSuccess, payments[1].State.Status)
	assert.EqualValues(t, 1, f.fulfilled.Load())
}

func TestFailedFulfilmentIsFinishedByTheWebhooksRetry(t *testing.T) {
	f := newFixture(t)
	f.officeDown.Store(true)
	assert.Equal(t, pageUnknown.Heading, f.pay().finish().heading())
	f.deliverWebhooks()

	f.officeDown.Store(false)
	f.mock.Advance(time.Minute)
	f.deliverWebhooks()
	assert.EqualValues(t, 1, f.fulfilled.Load())
}

func TestOrderIsFoundOnlyByItsCookie(t *testing.T) {
	f := newFixture(t)
	f.pay().finish()
	stranger := newUser(t, f.baseURL)
	assert.Equal(t, pageNoOrder.Heading, stranger.get("/return").heading())
	assert.Equal(t, pageNoOrder.Heading, stranger.pay().heading())
	assert.Equal(t, pageStart.Heading, stranger.get("/").heading())
	assert.Len(t, f.mock.Account().Payments(), 1)
}

func TestAnotherOrderStartsOnlyAfterPaying(t *testing.T) {
	f := newFixture(t)
	form := f.pay()
	assert.Equal(t, pageUnfinished.Heading, f.post("/new").heading())
	form.finish()
	assert.Equal(t, pageStart.Heading, f.post("/new").heading())
	f.pay().finish()
	assert.EqualValues(t, 2, f.fulfilled.Load())
}

func TestLiveKeyIsRefused(t *testing.T) {
	service := mockserver.Start(t)
	err := run(t.Context(), io.Discard, demo.Env{APIKey: "api_live_abc", BaseURL: service.URL()}, "127.0.0.1:0", "")
	assert.ErrorContains(t, err, "refuse a live key")
}

func TestProgramTakesAPaymentWithOrWithoutAKey(t *testing.T) {
	service := mockserver.Start(t)
	for _, env := range []demo.Env{{}, {APIKey: service.APIKey(), BaseURL: service.URL()}} {
		ctx, stop := context.WithCancel(t.Context())
		reader, writer := io.Pipe()
		go func() { writer.CloseWithError(run(ctx, writer, env, "127.0.0.1:0", "")) }()
		output := bufio.NewReader(reader)
		first, err := output.ReadString('\n')
		require.NoError(t, err)

		var rest []byte
		var reading sync.WaitGroup
		reading.Go(func() { rest, err = io.ReadAll(output) })
		u := newUser(t, strings.TrimSpace(strings.TrimPrefix(first, "Open ")))
		u.get("/")
		form := u.load(http.MethodPost, u.baseURL+"/pay", url.Values{"language": {"cy"}})
		assert.Equal(t, "Rhowch fanylion y cerdyn", form.heading())
		assert.Equal(t, pagePaid.Heading, form.finish().heading())

		stop()
		reading.Wait()
		require.NoError(t, err)
		assert.Equal(t, 1, strings.Count(string(rest), "collection booked"))
	}
	assert.Len(t, service.Account().Payments(), 1)
}
