package refund

import (
	"net/http"
	"path"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

func TestAnOutageLeavesFewRowsInDoubtAndSaysWhenToRunAgain(t *testing.T) {
	t.Parallel()
	const rows = 60
	start := time.Date(2027, 6, 8, 12, 0, 10, 0, time.UTC)
	d := newDesk(t, rows, mockserver.WithFrozenClock(start))
	file := d.everyPayment()
	d.fault(mockserver.FaultBadGateway, 0)
	got := d.run(file, "-yes")
	assert.Equal(t, 1, got.status)
	assert.ErrorContains(t, got.err, "stopped early")
	const again = "Run the file again after 13:02 BST."
	assert.Contains(t, oneLine(got.progress), again)
	assert.Contains(t, oneLine(got.progress), "Run the file again in an hour")
	assert.Contains(t, got.column("note"), "the refund has not been sent")
	doubts := d.posts()
	assert.LessOrEqual(t, doubts, 5)

	d.mock.ClearFaults()
	assert.Contains(t, oneLine(d.run(file).out), again)
	assert.ErrorContains(t, d.run(file, "-yes").err, "stopped early")
	assert.Equal(t, doubts, d.posts(), "the pause outlives the run")

	d.mock.Advance(2 * time.Hour)
	assert.Equal(t, rows-doubts, strings.Count(d.run(file).out, "  send\n"))
	assert.Equal(t, 2, strings.Count(d.run(head+"<59>,1,\n<59>,2,").out, "  send\n"))
	got = d.run(file, "-yes")
	assert.Equal(t, doubts, strings.Count(got.outcomes(), "review"))
	assert.Equal(t, rows-doubts, strings.Count(got.outcomes(), "done"))
	assert.Equal(t, govukpay.Pence(1000), slices.Max(d.cards()))
}

func (d desk) posts() (n int) {
	for _, request := range d.mock.Requests() {
		if request.Method == http.MethodPost {
			n++
		}
	}
	return n
}

func TestARunOfPlainRefusalsStopsAndKeepsItsCause(t *testing.T) {
	t.Parallel()
	for _, rows := range []int{1, 3 * maxFailures} {
		d := newDesk(t, rows)
		d = d.behind(func(w http.ResponseWriter, r *http.Request) {
			if r.Method == http.MethodPost {
				r.Header.Set("Authorization", "Bearer revoked")
			}
			d.mock.Handler().ServeHTTP(w, r)
		})
		got := d.run(d.everyPayment(), "-yes")
		assert.ErrorIs(t, got.err, govukpay.ErrUnauthorised)
		assert.Equal(t, 1, got.status)
		assert.Equal(t, rows > 1, slices.Contains(got.column("note"), "the refund has not been sent"))
	}
}

func TestAPauseHoldsUpNoNewsOfOtherRows(t *testing.T) {
	t.Parallel()
	const last = 39 // well behind those under way when the pause starts
	d := newDesk(t, last+1, mockserver.WithAccount(mockserver.AccountConfig{AwaitProvider: true}))
	first := d.run(head+d.ids[last]+",10,", "-yes")
	assert.NoError(t, d.mock.ConfirmRefund(first.column("refund_id")[0]))
	d.fault(mockserver.FaultBadGateway, 0)
	assert.Equal(t, "done", d.run(d.everyPayment(), "-yes").column("outcome")[last])
}

func TestScatteredRefusalsDoNotStopARun(t *testing.T) {
	t.Parallel()
	d := newDesk(t, 8*maxFailures)
	d = d.behind(func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodPost && slices.Index(d.ids, path.Base(path.Dir(r.URL.Path)))%6 == 0 {
			r.Header.Set("Authorization", "Bearer revoked")
		}
		d.mock.Handler().ServeHTTP(w, r)
	})
	assert.ErrorContains(t, d.run(d.everyPayment(), "-yes").err, "not every row is finished (line 2: ")
}
