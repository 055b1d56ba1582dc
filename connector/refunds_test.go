package connector_test

import (
	"net/http"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/connector"
)

// slow takes a second over each request.
type slow struct{ *stub }

func (s slow) RoundTrip(r *http.Request) (*http.Response, error) {
	time.Sleep(time.Second)
	return s.stub.RoundTrip(r)
}

func TestRefundsOfOneChargeGoOneAtATime(t *testing.T) {
	for name, tc := range map[string]struct {
		replies []reply
		sent    int
	}{
		"the second meets the guard":         {[]reply{{202, `{"refund_id":"r1"}`}, {412, `{}`}}, 2},
		"the second is not sent after doubt": {[]reply{{500, `{}`}}, 1},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				s := &stub{replies: tc.replies}
				client, err := connector.NewClient("http://connector.invalid", connector.WithHTTPClient(&http.Client{Transport: slow{s}}))
				require.NoError(t, err)
				start := time.Now()
				var errs [2]error
				var wg sync.WaitGroup
				for i := range errs {
					wg.Go(func() {
						_, errs[i] = client.Refunds.Create(t.Context(), 7, "ch1", govukpay.CreateRefundRequest{Amount: 100, AmountAvailable: 500})
					})
					synctest.Wait()
				}
				wg.Wait()
				assert.Len(t, s.got, tc.sent)
				assert.Equal(t, time.Duration(tc.sent)*time.Second, time.Since(start))
				assert.ErrorIs(t, errs[1], govukpay.ErrConflict)
				assert.NotErrorIs(t, errs[1], govukpay.ErrOutcomeUnknown)
			})
		})
	}
}
