package govukpay_test

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"testing"
	"testing/synctest"

	"github.com/jarcoal/httpmock"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
)

func TestRecordedResponseIsTheAnswerAsItArrived(t *testing.T) {
	header := http.Header{"X-Request-Id": {"abc"}}
	var resp govukpay.Response
	ctx := govukpay.RecordResponse(t.Context(), &resp)
	for _, want := range []govukpay.Response{
		{StatusCode: 200, Header: header, Body: []byte(`{"payment_id":"p1","new_field":1}`)},
		{StatusCode: 200, Header: header, Body: []byte(`<html>`)},
		{StatusCode: 403, Header: header, Body: []byte(`<html>Blocked`)},
	} {
		client := answering(answer(want.StatusCode, string(want.Body)).HeaderSet(header), answer(200, createdJSON)).
			client(t, noRetries)
		_, _ = client.Payments.Get(ctx, "p1")
		require.NoError(t, errOf(client.Payments.Get(t.Context(), "p1")), "a later call must not overwrite the body")
		assert.Equal(t, want, resp)
	}

	require.Error(t, errOf(answering(lost).client(t, noRetries).Payments.Get(ctx, "p1")))
	assert.Zero(t, resp)
}

func TestRawRequestIsSentAsWrittenWithTheKey(t *testing.T) {
	s := answering(answer(422, `{"code":"P0102","extra":1}`))
	var spans []span
	header := http.Header{"x-trial": {"on"}}
	resp, err := s.client(t, traced(&spans)).Do(t.Context(), govukpay.RawRequest{
		Method: http.MethodPatch, Path: "/v1/things/a%20b",
		Query: url.Values{"q": {"x&y"}}, Header: header, Body: []byte(`{"a":1}`),
	})
	assert.ErrorIs(t, err, govukpay.Code("P0102"))
	assert.JSONEq(t, `{"code":"P0102","extra":1}`, string(resp.Body))

	got := s.requests[0]
	assert.Equal(t, `PATCH /v1/things/a%20b?q=x%26y {"a":1}`, got.method+" "+got.uri+" "+got.body)
	assert.Equal(t, "Bearer "+testKey, got.header.Get("Authorization"))
	assert.Equal(t, "on", got.header.Get("X-Trial"))
	assert.Len(t, header, 1, "the caller's header must not gain the key")
	assert.Equal(t, govukpay.CallInfo{Operation: "raw request", Method: http.MethodPatch}, spans[0].CallInfo)
}

type bucketLog []govukpay.Bucket

func (l *bucketLog) Wait(_ context.Context, bucket govukpay.Bucket) error {
	*l = append(*l, bucket)
	return nil
}

func TestRawRequestKeepsTheMoneyRuleAndTheLimiter(t *testing.T) {
	for _, tc := range []struct {
		method, path string
		first        httpmock.Responder
		bucket       govukpay.Bucket
		attempts     int
		unknown      bool
	}{
		{http.MethodGet, "/v1/things", broken, govukpay.BucketRead, 2, false},
		{http.MethodPost, "/v1/payments", tooMany, govukpay.BucketCreate, 2, false},
		{http.MethodPost, "/v1/payments/p1/capture", lost, govukpay.BucketCapture, 1, true},
		{http.MethodDelete, "/v1/things/1", broken, govukpay.BucketOther, 1, true},
		{http.MethodPost, "/v1/payment_notification", tooMany, govukpay.BucketOther, 1, false},
	} {
		synctest.Test(t, func(t *testing.T) {
			var buckets bucketLog
			s := answering(tc.first, noContent)
			_, err := s.client(t, govukpay.WithLimiter(&buckets)).
				Do(t.Context(), govukpay.RawRequest{Method: tc.method, Path: tc.path})
			assert.Equal(t, tc.unknown, errors.Is(err, govukpay.ErrOutcomeUnknown), tc.path)
			assert.Len(t, s.requests, tc.attempts, tc.path)
			assert.Len(t, buckets, tc.attempts, tc.path)
			assert.Equal(t, tc.bucket, buckets[0], tc.path)
		})
	}
}

func TestRawRequestCannotTakeTheKeyElsewhere(t *testing.T) {
	s := answering(noContent)
	client := s.client(t, govukpay.WithoutValidation())
	refused := func(req govukpay.RawRequest) []string { return badFields(t, errOf(client.Do(t.Context(), req))) }
	for _, path := range []string{
		"", "v1/payments", "https://other.invalid/v1", "//other.invalid/v1",
		"@other.invalid/v1", ".other.invalid/v1", `/\other.invalid`,
		"/v1/../x", "/v1/%2e%2E/x", "/v1/..%2Fx", "/v1/..;/x", "/v1/payments/",
		"/v1/payments?email=a", "/v1#a", "/v1/%zz", "/v1/a\n",
	} {
		assert.Equal(t, []string{"path"}, refused(govukpay.RawRequest{Method: http.MethodGet, Path: path}), "%q", path)
	}
	for _, header := range []http.Header{
		{"host": {"other.invalid"}},
		{"Authorization": {"x"}},
		{"A": {"b\r\nC: d"}},
		{"a b": {"c"}},
	} {
		assert.Equal(t, []string{"header"}, refused(govukpay.RawRequest{
			Method: http.MethodGet, Path: "/v1", Header: header,
		}), header)
	}
	assert.Equal(t, []string{"method"}, refused(govukpay.RawRequest{Method: http.MethodConnect, Path: "/v1"}))
	assert.Equal(t, []string{"body"}, refused(govukpay.RawRequest{Method: http.MethodGet, Path: "/v1", Body: []byte("{}")}))
	assert.Empty(t, s.requests)
}
