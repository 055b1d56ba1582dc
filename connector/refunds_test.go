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
	made := reply{202, `{"refund_id":"r1"}`}
	for name, tc := range map[string]struct {
		replies []reply
		second  govukpay.Pence
		sent    int
		want    error
	}{
		"another amount meets the guard": {[]reply{made, {412, `{}`}}, 200, 2, govukpay.ErrConflict},
		"the same amount is not sent":    {[]reply{made}, 100, 1, govukpay.ErrConflict},
		"nor is it sent after doubt":     {[]reply{{500, `{}`}}, 100, 1, govukpay.ErrOutcomeUnknown},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				s := &stub{replies: tc.replies}
				client, err := connector.NewClient("http://connector.invalid",
					connector.WithHTTPClient(&http.Client{Transport: slow{s}}))
				require.NoError(t, err)
				start := time.Now()
				var errs [2]error
				var wg sync.WaitGroup
				for i, amount := range []govukpay.Pence{100, tc.second} {
					wg.Go(func() {
						_, errs[i] = client.Refunds.Create(t.Context(), 7, "ch1",
							govukpay.CreateRefundRequest{Amount: amount, AmountAvailable: 500})
					})
					synctest.Wait()
				}
				wg.Wait()
				assert.Len(t, s.got, tc.sent)
				assert.Equal(t, time.Duration(tc.sent)*time.Second, time.Since(start))
				assert.ErrorIs(t, errs[1], tc.want)
			})
		})
	}
}
