package staff

import (
	"context"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

// together confirms each page at the same moment, and counts the answers that say "saved" and that say why not.
func (r *rig) together(confirmations ...tab) (saves, refusals int) {
	r.store.slowSaves.Store(true)
	defer r.store.slowSaves.Store(false)
	texts := make([]string, len(confirmations))
	var group sync.WaitGroup
	for i, confirmation := range confirmations {
		group.Go(func() { texts[i] = confirmation.confirm().text() })
	}
	group.Wait()
	for _, text := range texts {
		if strings.Contains(text, saved) {
			saves++
		}
		if strings.Contains(text, stale) {
			refusals++
		}
	}
	return saves, refusals
}

func TestDecisionIsLoggedWithItsUser(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		payment := r.neverAppeared("item-3")
		spare, _ := r.paidTwice("order-17")
		front := r.replica("sam")
		front.follow(notAppeared).choose("No, send").confirm()
		front.follow(paidTwice).choose("Refund").confirm()
		assert.Contains(t, r.log.String(), `level=INFO msg="staff: decision saved" user=sam payment=`+payment+
			` refund=item-3 decision=not_made amount=2000 reason=`+string(journal.ReasonNeverAppeared)+"\n")
		assert.Contains(t, r.log.String(), `level=INFO msg="staff: decision saved" user=sam order=order-17`+
			` decision=refund_spare payment=`+spare+` amount=4500 reason=`+string(journal.ReasonPaidTwice)+"\n")
	})
}

func TestFormOfAnEarlierReviewDoesNothing(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		payment := r.neverAppeared("item-3")
		page := r.replica("sam").follow(notAppeared)
		confirmation := page.choose("No, send")
		first := confirmation.confirm()
		assert.Contains(t, confirmation.confirm().text(), stale)

		r.fault(mockserver.Fault{Kind: mockserver.FaultDropBefore, Operation: mockserver.OpCreateRefund, Times: 1})
		r.sweepAfter(time.Minute)
		r.sweepAfter(2 * time.Hour)
		for _, again := range []tab{confirmation.confirm(), page.choose("No, send")} {
			assert.Equal(t, http.StatusConflict, again.status)
			assert.Contains(t, again.text(), stale)
			assert.Len(t, again.choices(), 3, "the new review is offered")
		}
		assert.NotContains(t, first.open(first.url.String()).text(), saved)
		r.sweepAfter(time.Hour)
		assert.Zero(t, r.refunded(payment))
		assert.Equal(t, 1, strings.Count(r.log.String(), "decision saved"))
	})
}

func TestOfTwoFormsAtOnceOneIsSavedAndTheOtherToldWhy(t *testing.T) {
	for name, c := range map[string]struct {
		review, first, second string
		oneReplica            bool
	}{
		"a double click":                 {notAppeared, "No, send", "No, send", true},
		"the same finding":               {notAppeared, "No, send", "No, send", false},
		"the same payment set aside":     {paidTwice, "Send nothing", "Send nothing", false},
		"opposite findings":              {notAppeared, "Yes", "No, send", false},
		"a double click on the spare":    {paidTwice, "Refund", "Refund", true},
		"opposite choices for the spare": {paidTwice, "Refund", "Send nothing", true},
	} {
		t.Run(name, func(t *testing.T) {
			withRig(t, func(t *testing.T, r *rig) {
				r.neverAppeared("item-3")
				r.paidTwice("order-17")
				a, b := r.replica("sam"), r.replica("alex")
				if c.oneReplica {
					b = a
				}
				saves, refusals := r.together(a.follow(c.review).choose(c.first), b.follow(c.review).choose(c.second))
				assert.Equal(t, []int{1, 1}, []int{saves, refusals})
				assert.Equal(t, 1, strings.Count(r.log.String(), "decision saved"))
				r.sweepAfter(time.Minute)
				assert.LessOrEqual(t, len(r.mock.Account().Refunds()), 1)
			})
		})
	}
}

func TestEqualFormsOnTwoReplicasAtOnceMoveMoneyOnce(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		payment := r.neverAppeared("item-3")
		spare, _ := r.paidTwice("order-17")
		a, b := r.replica("sam"), r.replica("alex")
		r.together(a.follow(paidTwice).choose("Refund"), b.follow(paidTwice).choose("Refund"))
		r.together(a.follow(notAppeared).choose("No, send"), b.follow(notAppeared).choose("No, send"))
		r.sweepAfter(time.Minute)
		assert.Len(t, r.mock.Account().Refunds(), 2)
		assert.EqualValues(t, 2000, r.refunded(payment))
		assert.Equal(t, fee, r.refunded(spare))
	})
}

func TestReviewThatClearsItselfAsTheFormArrivesIsNotClaimed(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		payment, refund := r.awaited()
		r.sweepAfter(8 * 24 * time.Hour)
		confirmation := r.replica("sam").follow("The payment provider has not answered").choose("No, send")
		require.NoError(t, r.mock.ConfirmRefund(refund))

		page := confirmation.confirm()
		assert.Contains(t, page.text(), stale)
		assert.Equal(t, "The refund has been made", page.heading())
		r.sweepAfter(time.Hour)
		assert.EqualValues(t, 2000, r.refunded(payment))
	}, worldpay)
}

func TestChoiceThatWasNeverOfferedDoesNothing(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		_, kept := r.paidTwice("order-17")
		confirmation := r.replica("sam").follow(paidTwice).choose("Refund")
		seen := confirmation.url.Query().Get("seen")
		huge := strings.Repeat("x", 1<<20)
		for _, id := range []string{"", "made", "set-aside." + kept, "refund." + kept + ".paid-twice.4500", huge} {
			page := confirmation.send(http.MethodPost, "?order=order-17", url.Values{"seen": {seen}, "choice": {id}})
			assert.Equal(t, http.StatusConflict, page.status)
			assert.Equal(t, paidTwice, page.heading())
		}
		assert.Empty(t, r.mock.Account().Refunds())
	})
}

func TestContinuingWithNoChoiceAsksForOne(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		r.neverAppeared("item-3")
		page := r.replica("sam").follow(notAppeared).submit(nil)
		assert.Contains(t, page.markup, "<title>Error: ")
		assert.Contains(t, page.markup, `<a href="#choice-0">Select what should happen</a>`)
		assert.Contains(t, page.choose("Yes").confirm().text(), saved)
	})
}

func TestFailedDecisionSaysSoAndCanBeRepeated(t *testing.T) {
	for name, fail := range map[string]func(*rig){
		"the store":     func(r *rig) { r.store.readOnly.Store(true) },
		"GOV.UK Pay":    func(r *rig) { r.fault(mockserver.Fault{Kind: mockserver.FaultBadGateway}) },
		"a slow answer": func(r *rig) { r.fault(mockserver.Fault{Kind: mockserver.FaultLatency, Latency: time.Hour}) },
	} {
		t.Run(name, func(t *testing.T) {
			withRig(t, func(t *testing.T, r *rig) {
				r.neverAppeared("item-3")
				confirmation := r.replica("sam").follow(notAppeared).choose("No, send")
				fail(r)
				page := confirmation.confirm()
				assert.Equal(t, http.StatusServiceUnavailable, page.status)
				assert.Contains(t, page.text(), "Your decision may not have been saved")
				assert.Contains(t, r.log.String(), `level=ERROR msg="staff: decision may not have been saved" user=sam`)

				r.store.readOnly.Store(false)
				r.mock.ClearFaults()
				assert.Contains(t, page.choose("No, send").confirm().text(), saved)
			})
		})
	}
}

func TestDecisionOutlivesItsBrowser(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		payment := r.neverAppeared("item-3")
		confirmation := r.replica("sam").follow(notAppeared).choose("Yes")
		confirmation.on(tab{handler: http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
			ctx, cancel := context.WithCancel(request.Context())
			cancel()
			confirmation.handler.ServeHTTP(w, request.WithContext(ctx))
		})}).confirm()
		assert.Equal(t, journal.RefundDone, r.stored(payment).State)
		assert.Contains(t, r.log.String(), "decision saved")
	})
}
