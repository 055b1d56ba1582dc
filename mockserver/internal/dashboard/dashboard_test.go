package dashboard_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

func start(tb testing.TB, seeds ...mockserver.SeedPayment) (*mockserver.Server, []string) {
	tb.Helper()
	srv := mockserver.Start(tb, mockserver.WithoutListener(),
		mockserver.WithFrozenClock(time.Date(2026, 3, 2, 9, 0, 0, 0, time.UTC)))
	ids, err := srv.Seed(seeds...)
	require.NoError(tb, err)
	return srv, ids
}

func send(srv *mockserver.Server, method, path, form string) *httptest.ResponseRecorder {
	req := httptest.NewRequest(method, "http://localhost"+path, strings.NewReader(form))
	req.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	answer := httptest.NewRecorder()
	srv.Handler().ServeHTTP(answer, req)
	return answer
}

func page(tb testing.TB, srv *mockserver.Server, path string) string {
	tb.Helper()
	answer := send(srv, http.MethodGet, path, "")
	require.Equal(tb, http.StatusOK, answer.Code)
	return answer.Body.String()
}

func numbered(n int) []mockserver.SeedPayment {
	seeds := make([]mockserver.SeedPayment, n)
	for i := range seeds {
		seeds[i].Reference = fmt.Sprintf("R-%06d", i+1)
	}
	return seeds
}

func TestPaymentsArePagedNewestFirst(t *testing.T) {
	srv, _ := start(t, numbered(1001)...)
	first := page(t, srv, "/")
	assert.Equal(t, 25, strings.Count(first, `<td class="reference">`))
	for _, want := range []string{"Simulator", "1,001", "R-001001", "Page 1 of 41", `rel="next" href="/?page=2"`} {
		assert.Contains(t, first, want)
	}
	last := page(t, srv, "/?page=41")
	assert.Contains(t, last, "R-000001")
	assert.NotContains(t, last, `rel="next"`)
	assert.Equal(t, "/?page=41", send(srv, http.MethodGet, "/?page=99999999999999999999", "").Header().Get("Location"))
}

func TestAPaymentIsFoundByReferenceOrID(t *testing.T) {
	srv, ids := start(t, numbered(2)...)
	found := page(t, srv, "/?search=r-000002")
	assert.Contains(t, found, ids[1])
	assert.NotContains(t, found, ids[0])
	assert.Equal(t, "/_dashboard/payments/"+ids[0], send(srv, http.MethodGet, "/?search=+"+ids[0], "").Header().Get("Location"))
	assert.Equal(t, http.StatusNotFound, send(srv, http.MethodGet, "/_dashboard/payments/nope", "").Code)
}

func TestEachAccountHasItsOwnList(t *testing.T) {
	srv, ids := start(t, numbered(1)...)
	other, err := srv.AddAccount(mockserver.AccountConfig{DirectDebit: true})
	require.NoError(t, err)
	debits, err := other.Seed(mockserver.SeedPayment{})
	require.NoError(t, err)
	list := page(t, srv, "/?account=2")
	assert.Contains(t, list, "/_dashboard/payments/"+debits[0]+"/pay?account=2")
	assert.NotContains(t, list, ids[0])

	send(srv, http.MethodPost, "/_dashboard/payments/"+debits[0]+"/pay", "")
	assert.Equal(t, govukpay.StatusSuccess, other.Payments()[0].State.Status)
}

func TestAPaymentShowsItsTimelineRefundsDisputeAndDeliveries(t *testing.T) {
	receiver := httptest.NewServer(http.NotFoundHandler())
	defer receiver.Close()
	srv, ids := start(t, mockserver.SeedPayment{})
	require.NoError(t, srv.AddWebhook(mockserver.Webhook{
		URL: receiver.URL + "/hook?key=in-the-query", Secret: "a-signing-secret",
	}))
	require.NoError(t, srv.Pay(ids[0], mockserver.CardVisa))
	refund, err := srv.Client().Refunds.Create(t.Context(), ids[0], govukpay.CreateRefundRequest{Amount: 250})
	require.NoError(t, err)
	dispute, err := srv.OpenDispute(ids[0], "")
	require.NoError(t, err)
	require.NoError(t, srv.WaitForWebhooks(t.Context()))

	shown := page(t, srv, "/_dashboard/payments/"+ids[0])
	for _, want := range []string{
		"ENTERING CARD DETAILS", "Refund of £2.50", refund.ID, dispute.ID,
		"card_payment_refunded", "answered 404", "Visa ending 1111",
	} {
		assert.Contains(t, shown, want)
	}
	assert.NotRegexp(t, "in-the-query|a-signing-secret|>Pay<", shown)
}

func TestRefundsMetadataAndReferencesAreShownWherePeopleLook(t *testing.T) {
	srv, ids := start(t,
		mockserver.SeedPayment{
			Reference: "PK-1",
			Metadata:  govukpay.Metadata{"zone": govukpay.StringValue("B"), "bays": govukpay.NumberValue("2.50")},
		},
		mockserver.SeedPayment{Status: govukpay.StatusSuccess, Refunds: []govukpay.Pence{200, 50}})
	list := page(t, srv, "/")
	assert.Contains(t, list, "£2.50 refunded")
	assert.Equal(t, 1, strings.Count(list, " refunded"))
	assert.Regexp(t, `<th scope="row"><bdi>bays</bdi></th><td><bdi>2\.50<.*>zone<.*>B<`,
		page(t, srv, "/_dashboard/payments/"+ids[0]))
	assert.NotContains(t, page(t, srv, "/_dashboard/payments/"+ids[1]), "Metadata")

	srv.HoldWebhooks()
	require.NoError(t, srv.AddWebhook(mockserver.Webhook{URL: "http://127.0.0.1:0/hook", Secret: "s"}))
	require.NoError(t, srv.Pay(ids[0], mockserver.CardVisa))
	assert.Contains(t, page(t, srv, "/_dashboard/webhooks"), ids[0]+`"><bdi>PK-1<`)
}

func TestTheButtonsPayDeclineAndMoveTheClock(t *testing.T) {
	srv, ids := start(t, mockserver.SeedPayment{}, mockserver.SeedPayment{Status: govukpay.StatusSubmitted},
		mockserver.SeedPayment{}, mockserver.SeedPayment{})
	assert.Equal(t, "/?page=2", press(t, srv, "payments/"+ids[0]+"/pay?page=2", ""))
	assert.Equal(t, "/_dashboard/payments/"+ids[1], press(t, srv, "payments/"+ids[1]+"/pay?payment="+ids[1], ""))
	press(t, srv, "payments/"+ids[2]+"/decline", "")
	assert.Equal(t, "/_dashboard/payments/%2F%2Fother.example", press(t, srv, "clock?payment=//other.example", "by=91m"))

	var states []string
	for _, p := range srv.Account().Payments() {
		states = append(states, string(p.State.Status)+string(p.State.Code))
	}
	assert.Equal(t, []string{"success", "success", "failedP0010", "failedP0020"}, states)

	stale := send(srv, http.MethodPost, "/_dashboard/payments/"+ids[0]+"/decline", "")
	assert.Equal(t, http.StatusConflict, stale.Code)
	assert.Contains(t, stale.Body.String(), "is success")
	assert.Equal(t, http.StatusBadRequest, send(srv, http.MethodPost, "/_dashboard/clock", "by=-1h").Code)
}

func TestACardIsChosenFromThoseThatTheAccountTakes(t *testing.T) {
	for types, want := range map[mockserver.CardTypes]string{
		0:                                "1111",
		mockserver.AcceptVisaDebit:       "5556",
		mockserver.AcceptMastercardDebit: "8210",
	} {
		srv := mockserver.Start(t, mockserver.WithoutListener(),
			mockserver.WithAccount(mockserver.AccountConfig{CardTypes: types}))
		ids, err := srv.Seed(
			mockserver.SeedPayment{Status: govukpay.StatusSuccess},
			mockserver.SeedPayment{},
			mockserver.SeedPayment{},
		)
		require.NoError(t, err)
		send(srv, http.MethodPost, "/_dashboard/payments/"+ids[1]+"/pay", "")
		send(srv, http.MethodPost, "/_mock/payments/"+ids[2]+"/pay", "")
		for _, id := range ids {
			assert.Contains(t, page(t, srv, "/_dashboard/payments/"+id), "ending "+want)
		}
		_, err = srv.SeedAgreements(mockserver.SeedAgreement{})
		require.NoError(t, err)
		assert.Contains(t, page(t, srv, "/_dashboard/agreements"), "ending "+want)
	}
}

func TestUsersTextStaysText(t *testing.T) {
	const text = `"></title><script>alert(1)</script>`
	srv, ids := start(t, mockserver.SeedPayment{
		Reference: text, Description: text, Email: text, CardholderName: text,
		Metadata: govukpay.Metadata{"note": govukpay.StringValue(text)},
	})
	_, err := srv.AddAccount(mockserver.AccountConfig{ServiceName: text, APIKey: text})
	require.NoError(t, err)
	for _, path := range []string{
		"/", "/?account=2", "/?search=" + url.QueryEscape(text),
		"/_dashboard/payments/" + ids[0], "/_dashboard/payments/" + url.PathEscape(text),
	} {
		answer := send(srv, http.MethodGet, path, "")
		assert.Contains(t, answer.Body.String(), "&lt;script&gt;", path)
		assert.NotContains(t, answer.Body.String(), "<script", path)
		assert.Contains(t, answer.Header().Get("Content-Security-Policy"), "default-src 'none'")
	}
}

func BenchmarkPageOf100000Payments(b *testing.B) {
	srv, ids := start(b, numbered(100_000)...)
	for name, path := range map[string]string{
		"first": "/", "last": "/?page=4000", "search": "/?search=R-050000", "payment": "/_dashboard/payments/" + ids[50_000],
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				page(b, srv, path)
			}
		})
	}
}
