package govukpay_test

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"testing"
	"testing/synctest"
	"time"

	"github.com/jarcoal/httpmock"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
)

func TestRequestsOnTheWire(t *testing.T) {
	type client = *govukpay.Client
	x := context.Background()
	summer := time.FixedZone("BST", 3600)
	from, to := time.Date(2027, 6, 1, 0, 0, 0, 0, summer), time.Date(2027, 6, 2, 0, 0, 0, 0, summer)
	day := govukpay.Date{Year: 2027, Month: 6, Day: 3}
	const period = "from_date=2027-05-31T22%3A59%3A59Z&from_settled_date=2027-06-03&"
	const until = "to_date=2027-06-01T23%3A00%3A00Z&to_settled_date=2027-06-03"

	for _, tc := range []struct {
		do         func(client) error
		line, body string
	}{
		{
			func(c client) error { return errOf(c.Payments.Create(x, recurringPayment())) }, "POST /v1/payments",
			`{"amount":500,"reference":"REF-1","description":"A licence",` +
				`"authorisation_mode":"agreement","agreement_id":"0123456789abcdefghijklmnop"}`,
		},
		{func(c client) error { return errOf(c.Payments.Get(x, "p1")) }, "GET /v1/payments/p1", ""},
		{func(c client) error { return errOf(c.Payments.Events(x, "p1")) }, "GET /v1/payments/p1/events", ""},
		{func(c client) error { return c.Payments.Cancel(x, "p1") }, "POST /v1/payments/p1/cancel", ""},
		{func(c client) error { return c.Payments.Capture(x, "p1") }, "POST /v1/payments/p1/capture", ""},
		{
			func(c client) error { return c.Payments.Authorise(x, card("t1")) }, "POST /v1/auth",
			`{"one_time_token":"t1","card_number":"4444333322221111",` +
				`"cvc":"987","expiry_date":"12/79","cardholder_name":"A Payer"}`,
		},
		{func(c client) error { return errOf(c.Payments.Search(x, govukpay.PaymentFilter{})) }, "GET /v1/payments", ""},
		{
			func(c client) error {
				return errOf(c.Payments.Search(x, govukpay.PaymentFilter{
					Reference: "a&b=c", Email: "a+b@example.com", CardholderName: "A Payer", State: govukpay.StatusFailed,
					CardBrand: govukpay.BrandMastercard, FirstDigits: "510510", LastDigits: "0100", AgreementID: "a1",
					From: from, To: to, SettledFrom: day, SettledTo: day, Page: 2, PageSize: 9,
				}))
			},
			"GET /v1/payments?agreement_id=a1&card_brand=master-card&" +
				"cardholder_name=A+Payer&display_size=9&email=a%2Bb%40example.com&" +
				"first_digits_card_number=510510&" + period +
				"last_digits_card_number=0100&page=2&reference=a%26b%3Dc&state=failed&" + until, "",
		},
		{func(c client) error { return errOf(c.Refunds.Get(x, "p1", "r1")) }, "GET /v1/payments/p1/refunds/r1", ""},
		{func(c client) error { return errOf(c.Refunds.List(x, "p1")) }, "GET /v1/payments/p1/refunds", ""},
		{
			func(c client) error {
				return errOf(c.Refunds.Search(x, govukpay.RefundFilter{
					From: from, To: to, SettledFrom: day, SettledTo: day, Page: 2, PageSize: 9,
				}))
			},
			"GET /v1/refunds?display_size=9&" + period + "page=2&" + until, "",
		},
		{
			func(c client) error {
				return errOf(c.Disputes.Search(x, govukpay.DisputeFilter{
					Status: govukpay.DisputeWon, From: from, To: to, SettledFrom: day, SettledTo: day,
				}))
			},
			"GET /v1/disputes?" + period + "status=won&" + until, "",
		},
		{
			func(c client) error {
				return errOf(c.Agreements.Create(x, govukpay.CreateAgreementRequest{
					Reference: "r", Description: "d", UserIdentifier: "u",
				}))
			},
			"POST /v1/agreements", `{"reference":"r","description":"d","user_identifier":"u"}`,
		},
		{
			func(c client) error {
				return errOf(c.Agreements.CreateDirectDebit(x, govukpay.CreateDirectDebitRequest{
					Type: govukpay.DirectDebitOnDemand, ReturnURL: "https://a.example", Reference: "r",
				}))
			},
			"POST /v1/agreements", `{"agreement_type":"ON_DEMAND","return_url":"https://a.example","reference":"r"}`,
		},
		{func(c client) error { return errOf(c.Agreements.Get(x, "a1")) }, "GET /v1/agreements/a1", ""},
		{func(c client) error { return c.Agreements.Cancel(x, "a1") }, "POST /v1/agreements/a1/cancel", ""},
		{
			func(c client) error {
				return errOf(c.Agreements.Search(x, govukpay.AgreementFilter{
					Reference: "r", Status: govukpay.AgreementActive, Page: 2, PageSize: 9,
				}))
			},
			"GET /v1/agreements?display_size=9&page=2&reference=r&status=active", "",
		},
		{
			func(c client) error {
				r := telephonePayment()
				r.Outcome = govukpay.PaymentOutcome{
					Status:       govukpay.StatusFailed,
					Code:         govukpay.CodePaymentRejected,
					Supplemental: govukpay.Supplemental{ErrorCode: "5", ErrorMessage: "No"},
				}
				r.AuthCode = "77"
				r.CreatedDate = from
				r.AuthorisedDate = to.UTC()
				r.CardholderName = "A Payer"
				r.Email = "payer@example.com"
				r.TelephoneNumber, r.ExpiryDate, r.FirstDigits, r.LastDigits = "07700900000", "01/30", "444433", "1111"
				return errOf(c.Notifications.Send(x, r))
			},
			"POST /v1/payment_notification",
			`{"amount":500,"reference":"REF-1","description":"A licence","provider_id":"order-1","processor_id":"call-1",` +
				`"payment_outcome":{"status":"failed","code":"P0010",` +
				`"supplemental":{"error_code":"5","error_message":"No"}},"card_type":"visa",` +
				`"auth_code":"77","created_date":"2027-06-01T00:00:00+01:00",` +
				`"authorised_date":"2027-06-01T23:00:00Z","name_on_card":"A Payer",` +
				`"email_address":"payer@example.com","telephone_number":"07700900000",` +
				`"card_expiry":"01/30","first_six_digits":"444433","last_four_digits":"1111"}`,
		},
	} {
		s := answering(answer(404, ""))
		require.ErrorIs(t, tc.do(s.client(t)), govukpay.ErrNotFound)
		got := s.requests[0]
		assert.Equal(t, tc.line, got.method+" "+got.uri)
		assert.Equal(t, tc.body, got.body)
		assert.Equal(t, got.uri != "/v1/auth", got.header.Get("Authorization") != "", "the key goes everywhere but /v1/auth")
	}
}

// The retry table, written out apart from the code that implements it.
func TestEachCallIsRetriedOnlyWhereThatIsHarmless(t *testing.T) {
	type (
		ctx    = context.Context
		client = *govukpay.Client
	)
	calls := []struct {
		name string
		do   func(ctx, client) error
		// Requests sent when every one is turned away, and when every one is left in doubt.
		turnedAway, inDoubt int
		changes             bool
	}{
		{"get", func(x ctx, c client) error { return errOf(c.Payments.Get(x, "p1")) }, 4, 4, false},
		{"events", func(x ctx, c client) error { return errOf(c.Payments.Events(x, "p1")) }, 4, 4, false},
		{"search", func(x ctx, c client) error { return errOf(c.Payments.Search(x, govukpay.PaymentFilter{})) }, 4, 4, false},
		{"list refunds", func(x ctx, c client) error { return errOf(c.Refunds.List(x, "p1")) }, 4, 4, false},
		{"web create", func(x ctx, c client) error { return errOf(c.Payments.Create(x, webPayment())) }, 4, 1, true},
		{"recurring create", func(x ctx, c client) error { return errOf(c.Payments.Create(x, recurringPayment())) }, 4, 4, true},
		{"capture", func(x ctx, c client) error { return c.Payments.Capture(x, "p1") }, 4, 4, true},
		{"cancel", func(x ctx, c client) error { return c.Payments.Cancel(x, "p1") }, 4, 4, true},
		{"authorise", func(x ctx, c client) error { return c.Payments.Authorise(x, card("t")) }, 4, 1, true},
		{"refund", func(x ctx, c client) error {
			return errOf(c.Refunds.Create(x, "p1", govukpay.CreateRefundRequest{Amount: 1, AmountAvailable: 5}))
		}, 4, 1, true},
		{"create agreement", func(x ctx, c client) error {
			return errOf(c.Agreements.Create(x, govukpay.CreateAgreementRequest{Reference: "r", Description: "d"}))
		}, 4, 1, true},
		{"create Direct Debit", func(x ctx, c client) error {
			return errOf(c.Agreements.CreateDirectDebit(x, govukpay.CreateDirectDebitRequest{
				Type: govukpay.DirectDebitOneOff, ReturnURL: "https://a.example",
			}))
		}, 4, 1, true},
		{"cancel agreement", func(x ctx, c client) error { return c.Agreements.Cancel(x, "a1") }, 4, 4, true},
		{"notification", func(x ctx, c client) error { return errOf(c.Notifications.Send(x, telephonePayment())) }, 1, 1, true},
	}
	const turnedAway, inDoubt, refused = "turned away", "in doubt", "refused"
	failures := []struct {
		name, kind string
		answer     httpmock.Responder
		class      error
	}{
		{"429", turnedAway, tooMany, govukpay.ErrRateLimited},
		{"no connection", turnedAway, noConnect, govukpay.ErrUnavailable},
		{"500", inDoubt, broken, govukpay.ErrUnavailable},
		{"proxy 502", inDoubt, answer(502, "<html>Bad gateway</html>"), govukpay.ErrUnavailable},
		{"proxy 408", inDoubt, answer(408, ""), govukpay.ErrUnavailable},
		{"proxy 499", inDoubt, answer(499, ""), govukpay.ErrUnavailable},
		{"lost answer", inDoubt, lost, govukpay.ErrUnavailable},
		{"cut-off body", inDoubt, cutOff(200), govukpay.ErrUnavailable},
		{"empty 200", inDoubt, answer(200, ""), govukpay.ErrUnavailable},
		{"null 200", inDoubt, answer(200, "null"), govukpay.ErrUnavailable},
		{"HTML 200", inDoubt, answer(200, "<html>Sign in</html>"), govukpay.ErrUnavailable},
		{"error body in a 200", inDoubt, answer(200, `{"code":"P0198","description":"x"}`), govukpay.ErrUnavailable},
		{"400", refused, answer(400, `{"code":"P0101"}`), govukpay.ErrInvalid},
		{"401", refused, answer(401, ""), govukpay.ErrUnauthorised},
	}
	for _, call := range calls {
		for _, failure := range failures {
			t.Run(call.name+"/"+failure.name, func(t *testing.T) {
				synctest.Test(t, func(t *testing.T) {
					s := answering(failure.answer)
					err := call.do(t.Context(), s.client(t))

					want := map[string]int{turnedAway: call.turnedAway, inDoubt: call.inDoubt, refused: 1}[failure.kind]
					assert.Len(t, s.requests, want)
					assert.ErrorIs(t, err, failure.class)
					assert.Equal(t, call.changes && failure.kind == inDoubt, errors.Is(err, govukpay.ErrOutcomeUnknown), err)
				})
			})
		}
	}
}

func TestRecurringPaymentIsRetriedUnderOneKey(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := answering(lost, broken, answer(200, createdJSON), lost)
		client := s.client(t)
		payment, err := client.Payments.Create(t.Context(), recurringPayment())
		require.NoError(t, err)
		assert.Equal(t, "p1", payment.ID)
		key := s.requests[0].header.Get("Idempotency-Key")
		assert.Regexp(t, `^[A-Za-z0-9]{20,}$`, key)
		for _, r := range s.requests {
			assert.Equal(t, key, r.header.Get("Idempotency-Key"))
			assert.Equal(t, s.requests[0].body, r.body)
		}

		var unknown *govukpay.OutcomeUnknownError
		require.ErrorAs(t, errOf(client.Payments.Create(t.Context(), recurringPayment())), &unknown)
		assert.Equal(t, s.requests[3].header.Get("Idempotency-Key"), unknown.IdempotencyKey)
		assert.NotEqual(t, key, unknown.IdempotencyKey, "each call has its own key")

		own := recurringPayment()
		own.IdempotencyKey = "bill-7"
		require.ErrorAs(t, errOf(client.Payments.Create(t.Context(), own)), &unknown)
		assert.Equal(t, "bill-7", unknown.IdempotencyKey)
	})
}

func TestUsedKeyIsAskedAboutOnceMore(t *testing.T) {
	used := answer(409, `{"code":"P0191"}`)
	for name, tc := range map[string]struct {
		key      string
		second   httpmock.Responder
		want     error
		requests int
	}{
		"the loser of a race gets the payment": {"bill-7", answer(200, createdJSON), nil, 2},
		"a different request is refused":       {"bill-7", used, govukpay.CodeIdempotencyKeyUsed, 2},
		"the client's own key is in doubt":     {"", used, govukpay.ErrOutcomeUnknown, 2},
		"no second answer leaves a doubt":      {"bill-7", tooMany, govukpay.ErrOutcomeUnknown, 4},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				s, request := answering(used, tc.second), recurringPayment()
				request.IdempotencyKey = tc.key
				err := errOf(s.client(t).Payments.Create(t.Context(), request))
				assert.ErrorIs(t, err, tc.want)
				assert.NotEqual(t, errors.Is(err, govukpay.ErrOutcomeUnknown), err == nil || errors.Is(err, govukpay.ErrConflict))
				require.Len(t, s.requests, tc.requests)
				assert.Equal(t, s.requests[0].header.Get("Idempotency-Key"), s.requests[1].header.Get("Idempotency-Key"))
			})
		})
	}
}

func TestIdempotencyKeyIsNeverSentOutsideAgreementMode(t *testing.T) {
	s := answering(answer(201, createdJSON))
	request := webPayment()
	client := s.client(t, govukpay.WithoutValidation())
	require.NoError(t, errOf(client.Payments.Create(t.Context(), request)))
	assert.Empty(t, s.requests[0].header.Values("Idempotency-Key"))

	request.IdempotencyKey = "bill-7"
	assert.Equal(t, []string{"Idempotency-Key"}, badFields(t, errOf(client.Payments.Create(t.Context(), request))))
}

func TestRequestStoredAsJSONKeepsItsKey(t *testing.T) {
	request := recurringPayment()
	request.IdempotencyKey = "bill-7"
	stored, err := json.Marshal(request)
	require.NoError(t, err)
	var job govukpay.CreatePaymentRequest
	require.NoError(t, json.Unmarshal(stored, &job))

	s := answering(answer(201, createdJSON))
	require.NoError(t, errOf(s.client(t).Payments.Create(t.Context(), job)))
	assert.Equal(t, "bill-7", s.requests[0].header.Get("Idempotency-Key"))
	assert.NotContains(t, s.requests[0].body, "bill-7")
}

func TestDoubtOutlivesLaterFailures(t *testing.T) {
	for name, later := range map[string]httpmock.Responder{
		"429": tooMany, "no connection": noConnect, "refusal": answer(409, `{"code":"P0191"}`),
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				_, err := answering(lost, later).client(t).Payments.Create(t.Context(), recurringPayment())
				assert.ErrorIs(t, err, govukpay.ErrOutcomeUnknown)
				assert.NotErrorIs(t, err, govukpay.ErrConflict, "that would read as a known outcome")
				assert.NotErrorIs(t, err, govukpay.ErrRateLimited)
			})
		})
	}
}

func TestRefusedCancelAfterALostOneIsSettledByReading(t *testing.T) {
	payment := func(x context.Context, c *govukpay.Client) error { return c.Payments.Cancel(x, "p1") }
	agreement := func(x context.Context, c *govukpay.Client) error { return c.Agreements.Cancel(x, "a1") }
	for name, tc := range map[string]struct {
		cancel func(context.Context, *govukpay.Client) error
		read   httpmock.Responder
		want   error
	}{
		"payment cancelled": {
			payment, answer(200, `{"payment_id":"p1","state":{"status":"cancelled","finished":true}}`), nil,
		},
		"payment paid": {
			payment, answer(200, `{"payment_id":"p1","state":{"status":"success","finished":true}}`), govukpay.ErrInvalid,
		},
		"payment unfinished":        {payment, answer(200, createdJSON), govukpay.ErrOutcomeUnknown},
		"payment unreadable":        {payment, broken, govukpay.ErrOutcomeUnknown},
		"payment not in the ledger": {payment, answer(404, `{"code":"P0200"}`), govukpay.ErrOutcomeUnknown},
		"agreement cancelled":       {agreement, answer(200, `{"agreement_id":"a1","status":"cancelled"}`), nil},
		"agreement inactive":        {agreement, answer(200, `{"agreement_id":"a1","status":"inactive"}`), govukpay.ErrInvalid},
		"agreement not set up yet": {
			agreement, answer(200, `{"agreement_id":"a1","status":"created"}`), govukpay.ErrOutcomeUnknown,
		},
		"agreement active": {agreement, answer(200, `{"agreement_id":"a1","status":"active"}`), govukpay.ErrOutcomeUnknown},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				s := answering(lost, answer(400, `{"code":"P0501"}`), tc.read)
				err := tc.cancel(t.Context(), s.client(t))
				assert.ErrorIs(t, err, tc.want)
				assert.Equal(t, errors.Is(tc.want, govukpay.ErrOutcomeUnknown), errors.Is(err, govukpay.ErrOutcomeUnknown))
				assert.Equal(t, http.MethodGet, s.requests[2].method)
			})
		})
	}
}

func TestDeclineAndProviderErrorAreKnownOutcomes(t *testing.T) {
	for code, status := range map[govukpay.Code]int{govukpay.CodePaymentRejected: 402, govukpay.CodeProviderError: 500} {
		s := answering(answer(status, `{"code":"`+string(code)+`"}`))
		err := s.client(t).Payments.Authorise(t.Context(), card("t"))
		assert.ErrorIs(t, err, code)
		assert.NotErrorIs(t, err, govukpay.ErrOutcomeUnknown)
		assert.Len(t, s.requests, 1)
	}
}

func TestRefusalWithACutOffBody(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		_, err := answering(cutOff(404), answer(404, `{"code":"P0200"}`)).client(t).Payments.Get(t.Context(), "p1")
		assert.ErrorIs(t, err, govukpay.CodeGetPaymentNotFound, "a read asks again")

		_, err = answering(cutOff(422)).client(t).Payments.Create(t.Context(), webPayment())
		assert.ErrorIs(t, err, govukpay.ErrInvalid)
		assert.NotErrorIs(t, err, govukpay.ErrOutcomeUnknown, "the status shows that nothing changed")

		err = answering(cutOff(402)).client(t).Payments.Authorise(t.Context(), card("t"))
		assert.ErrorIs(t, err, govukpay.ErrOutcomeUnknown, "the payment has probably ended")
	})
}

func TestWaitsBetweenAttempts(t *testing.T) {
	after := func(status int, value string) httpmock.Responder {
		return answer(status, "").HeaderSet(http.Header{"Retry-After": {value}})
	}
	quick := govukpay.Retry{MinWait: time.Millisecond, MaxWait: time.Millisecond}
	for name, tc := range map[string]struct {
		answer      httpmock.Responder
		retry       govukpay.Retry
		least, most time.Duration // of the third wait
	}{
		"double each time":           {broken, govukpay.Retry{}, 750 * time.Millisecond, time.Second},
		"at least a second on a 429": {tooMany, quick, time.Second, time.Second},
		"obey Retry-After":           {after(503, "7"), govukpay.Retry{}, 7 * time.Second, 7 * time.Second},
		"cap Retry-After":            {after(429, "86400"), govukpay.Retry{}, 10 * time.Second, 10 * time.Second},
		"cap a huge Retry-After":     {after(429, "9223372036"), govukpay.Retry{}, 10 * time.Second, 10 * time.Second},
		"cap a dated Retry-After": {
			after(503, "Fri, 31 Dec 2100 23:59:59 GMT"), govukpay.Retry{}, 10 * time.Second, 10 * time.Second,
		},
		"ignore a bad Retry-After": {after(503, "soon"), govukpay.Retry{}, 750 * time.Millisecond, time.Second},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				s := answering(tc.answer)
				require.Error(t, errOf(s.client(t, govukpay.WithRetry(tc.retry)).Payments.Get(t.Context(), "p1")))
				wait := s.requests[3].at.Sub(s.requests[2].at)
				assert.GreaterOrEqual(t, wait, tc.least)
				assert.LessOrEqual(t, wait, tc.most)
			})
		})
	}
}

func TestEndingTheContext(t *testing.T) {
	t.Run("beforehand sends nothing", func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		s := answering(lost)
		_, err := s.client(t).Payments.Create(ctx, webPayment())
		assert.ErrorIs(t, err, context.Canceled)
		assert.NotErrorIs(t, err, govukpay.ErrOutcomeUnknown)
		assert.Empty(t, s.requests)
	})
	t.Run("between attempts keeps the last failure", func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			ctx, cancel := context.WithTimeout(t.Context(), 500*time.Millisecond)
			defer cancel()
			_, err := answering(tooMany).client(t).Payments.Create(ctx, webPayment())
			assert.ErrorIs(t, err, context.DeadlineExceeded)
			assert.ErrorIs(t, err, govukpay.CodeTooManyRequests)
			assert.NotErrorIs(t, err, govukpay.ErrOutcomeUnknown)
		})
	})
	t.Run("as the answer arrives keeps the answer", func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		client := clientOver(t, func(req *http.Request) (*http.Response, error) {
			cancel()
			return answer(201, createdJSON)(req)
		})
		payment, err := client.Payments.Create(ctx, webPayment())
		require.NoError(t, err)
		assert.Equal(t, "p1", payment.ID)
	})
}

func TestSilentServerMeetsTheTimeout(t *testing.T) {
	for want, options := range map[time.Duration][]govukpay.Option{
		30 * time.Second: nil,
		2 * time.Second:  {govukpay.WithTimeout(2 * time.Second)},
	} {
		synctest.Test(t, func(t *testing.T) {
			client := clientOver(t, func(req *http.Request) (*http.Response, error) {
				<-req.Context().Done()
				return nil, req.Context().Err()
			}, options...)
			start := time.Now()
			_, err := client.Payments.Create(t.Context(), webPayment())
			assert.ErrorIs(t, err, govukpay.ErrOutcomeUnknown)
			assert.Equal(t, want, time.Since(start))
		})
	}
}

// roundTripper, unlike httpmock's transport, does not watch the context itself.
type roundTripper func(*http.Request) (*http.Response, error)

func (f roundTripper) RoundTrip(req *http.Request) (*http.Response, error) { return f(req) }

func clientOver(t *testing.T, transport roundTripper, options ...govukpay.Option) *govukpay.Client {
	t.Helper()
	return answering().client(t, append(options, govukpay.WithHTTPClient(&http.Client{Transport: transport}))...)
}
