package dashboard_test

import (
	"net/http"
	"net/http/httptest"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

// callAPI sends what the client would refuse to.
func callAPI(srv *mockserver.Server, key, method, path, body string) {
	req := httptest.NewRequest(method, "http://localhost"+path, strings.NewReader(body))
	req.Header.Set("Authorization", "Bearer "+key)
	req.Header.Set("Content-Type", "application/json")
	srv.Handler().ServeHTTP(httptest.NewRecorder(), req)
}

func press(t *testing.T, srv *mockserver.Server, path, form string) (returnsTo string) {
	t.Helper()
	answer := send(srv, http.MethodPost, "/_dashboard/"+path, form)
	require.Equal(t, http.StatusSeeOther, answer.Code, answer.Body.String())
	return answer.Header().Get("Location")
}

func TestARefusedRequestIsShownWithItsReasonAndNoPersonalDetails(t *testing.T) {
	srv, ids := start(t, mockserver.SeedPayment{})
	other, err := srv.AddAccount(mockserver.AccountConfig{})
	require.NoError(t, err)
	callAPI(srv, "a-wrong-key", http.MethodGet, "/v1/refunds", "")
	callAPI(srv, other.APIKey(), http.MethodGet, "/v1/payments/"+ids[0], "")
	callAPI(srv, srv.APIKey(), http.MethodGet, "/v1/payments?email=payer@example.com&cardholder_name=Surname", "")
	callAPI(srv, "", http.MethodGet, "/v1/api/accounts/1/charges/4444333322221111", "")
	callAPI(srv, srv.APIKey(), http.MethodPost, "/v1/payments",
		`{"amount": 100, "description": "Surname", "email": "payer@example.com"}`)

	log := page(t, srv, "/_dashboard/requests")
	for _, want := range []string{
		"P0101", "Missing mandatory attribute: reference", ">401<",
		"a known API key. <", ">200<", "Charge with id [REDACTED] not found.",
	} {
		assert.Contains(t, log, want)
	}
	assert.NotRegexp(t, "a-wrong-key|payer|Surname|4444333322221111|P0200", log)
	assert.NotContains(t, page(t, srv, "/_dashboard/requests?state=failed"), ">200<")
	assert.Contains(t, page(t, srv, "/"), "Missing mandatory attribute: reference")
	assert.Regexp(t, "(?s)404 P0200.*It was sent as account 2", page(t, srv, "/_dashboard/payments/"+ids[0]))
}

func TestALongLogIsPagedNewestFirst(t *testing.T) {
	srv, _ := start(t)
	callAPI(srv, srv.APIKey(), http.MethodGet, "/v1/payments/the-oldest", "")
	for range 25 {
		callAPI(srv, srv.APIKey(), http.MethodGet, "/v1/refunds", "")
	}
	assert.NotContains(t, page(t, srv, "/_dashboard/requests"), "the-oldest")
	assert.Contains(t, page(t, srv, "/_dashboard/requests?page=2"), "the-oldest")
	assert.Equal(t, "/_dashboard/requests?page=2",
		send(srv, http.MethodGet, "/_dashboard/requests?page=99999999999999999999", "").Header().Get("Location"))
	assert.Equal(t, http.StatusNotFound, send(srv, http.MethodGet, "/_dashboard/requests?account=9", "").Code)
}

func TestPaymentsAreFoundByPartOfAReferenceAndByState(t *testing.T) {
	srv, ids := start(t,
		mockserver.SeedPayment{Reference: "TŶ-100%", Status: govukpay.StatusSuccess},
		mockserver.SeedPayment{Reference: "tŷ-1001"}, mockserver.SeedPayment{Reference: "PK-1"})
	for query, want := range map[string][]bool{
		"search=" + url.QueryEscape("ŷ-10"): {true, true, false},
		"search=0%25":                       {true, false, false},
		"search=_":                          {false, false, false},
		"state=created":                     {false, true, true}, "search=100&state=created": {false, true, false},
	} {
		found := page(t, srv, "/?"+query)
		assert.Equal(t, want, []bool{
			strings.Contains(found, ids[0]), strings.Contains(found, ids[1]), strings.Contains(found, ids[2]),
		}, query)
	}
	assert.Equal(t, "/?search=pk&state=created", press(t, srv, "payments/"+ids[2]+"/cancel?search=pk&state=created", ""))
}

func TestAPaymentOffersOnlyTheButtonsThatItsStateAllows(t *testing.T) {
	button := regexp.MustCompile(`>(Pay|Decline|Capture|Cancel|Refund|Dispute|Open the card page)</(?:button|a)>`)
	for status, want := range map[govukpay.Status][]string{
		govukpay.StatusCreated:    {"Open the card page", "Pay", "Decline", "Cancel"},
		govukpay.StatusSubmitted:  {"Open the card page", "Pay", "Cancel"},
		govukpay.StatusCapturable: {"Capture", "Cancel"},
		govukpay.StatusSuccess:    {"Refund", "Dispute"},
		govukpay.StatusFailed:     nil,
	} {
		srv, ids := start(t, mockserver.SeedPayment{Status: status})
		var offered []string
		for _, match := range button.FindAllStringSubmatch(page(t, srv, "/_dashboard/payments/"+ids[0]), -1) {
			offered = append(offered, match[1])
		}
		assert.Equal(t, want, offered, status)
	}
}

func TestARefundFormSentTwiceRefundsOnce(t *testing.T) {
	srv, ids := start(t, mockserver.SeedPayment{Status: govukpay.StatusSuccess})
	path := "payments/" + ids[0] + "/refund"
	require.Contains(t, page(t, srv, "/_dashboard/payments/"+ids[0]), `name="left" value="1000"`)
	press(t, srv, path, "amount=2.50&left=1000")
	for form, says := range map[string]string{
		"amount=2.50&left=1000": "nothing more was refunded", "amount=2,50&left=750": "such as 12.50",
		"amount=9&left=750": "Not sufficient", "amount=1": "how much was left",
	} {
		assert.Contains(t, send(srv, http.MethodPost, "/_dashboard/"+path, form).Body.String(), says)
	}
	refunds := srv.Account().Refunds()
	require.Len(t, refunds, 1)
	assert.EqualValues(t, 250, refunds[0].Amount)
}

func TestTheButtonsAnswerA3DSecureChallenge(t *testing.T) {
	srv, ids := start(t, mockserver.SeedPayment{}, mockserver.SeedPayment{})
	for i, button := range []string{"pay", "decline"} {
		callAPI(srv, "", http.MethodPost, "/_mock/payments/"+ids[i]+"/pay",
			`{"card_number": "4000002500003155", "stop_at_challenge": true}`)
		require.Contains(t, page(t, srv, "/_dashboard/payments/"+ids[i]), "3DS REQUIRED")
		press(t, srv, "payments/"+ids[i]+"/"+button, "")
	}
	payments := srv.Account().Payments()
	assert.Equal(t, govukpay.StatusSuccess, payments[0].State.Status)
	assert.Equal(t, govukpay.CodePaymentRejected, payments[1].State.Code)
}

func TestAMessageThatARedirectEmptiedIsNotShownAsSimplyDelivered(t *testing.T) {
	routes := http.NewServeMux()
	routes.Handle("/hook", http.RedirectHandler("/sign-in", http.StatusFound))
	routes.HandleFunc("/sign-in", func(http.ResponseWriter, *http.Request) {})
	receiver := httptest.NewServer(routes)
	defer receiver.Close()
	srv, ids := start(t, mockserver.SeedPayment{})
	require.NoError(t, srv.AddWebhook(mockserver.Webhook{URL: receiver.URL + "/hook", Secret: "a-signing-secret"}))
	require.NoError(t, srv.Pay(ids[0], mockserver.CardDeclined))
	require.NoError(t, srv.WaitForWebhooks(t.Context()))
	shown := page(t, srv, "/_dashboard/webhooks")
	assert.Regexp(t, `(?s)>delivered<.*>body lost<.*redirected to \S+/sign-in, then answered 200`, shown)
	assert.NotContains(t, shown, "a-signing-secret")
}

func TestABadFaultIsExplainedBesideWhatWasTyped(t *testing.T) {
	srv, _ := start(t)
	for form, says := range map[string]string{
		"times=0": "whole number from 1", "probability=NaN": "from 0 to 1",
		"latency=5": "such as 500ms", "lag=1s": "takes no lag", "code=P1": "not a code",
	} {
		answer := send(srv, http.MethodPost, "/_dashboard/faults", "kind=error&payment_id=typed&"+form)
		assert.Equal(t, http.StatusBadRequest, answer.Code)
		assert.Regexp(t, `(?s)None\..*value="typed".*role="alert">[^<]*`+says, answer.Body.String())
	}
}

func TestClearingFaultsLeavesAnotherAccounts(t *testing.T) {
	srv, _ := start(t)
	_, err := srv.AddAccount(mockserver.AccountConfig{})
	require.NoError(t, err)
	press(t, srv, "faults", "kind=bad_gateway")
	press(t, srv, "faults", "kind=drop_after&accounts=all")
	assert.Equal(t, "/_dashboard/faults?account=2", press(t, srv, "faults?account=2", "kind=error&code=p0900&times=3"))
	press(t, srv, "faults/clear", "")
	assert.JSONEq(t, `{"total": 1, "results": [{"kind": "error", "account_id": 2, "code": "P0900", "times": 3}]}`,
		page(t, srv, "/_mock/faults"))
}

func TestMarkupInARequestAFaultOrAnAgreementStaysText(t *testing.T) {
	const text = `"><script>alert(1)</script>`
	srv, ids := start(t, mockserver.SeedPayment{Description: text})
	_, err := srv.SeedAgreements(mockserver.SeedAgreement{Reference: text, Description: text})
	require.NoError(t, err)
	callAPI(srv, "", http.MethodGet, "/v1/api/accounts/"+url.PathEscape(text), "")
	require.NoError(t, srv.AddFault(mockserver.Fault{Kind: mockserver.FaultError, PaymentID: text}))
	srv.HoldWebhooks()
	require.NoError(t, srv.AddWebhook(mockserver.Webhook{URL: "http://127.0.0.1:0/hook", Secret: "s"}))
	require.NoError(t, srv.Pay(ids[0], mockserver.CardVisa))
	for _, section := range []string{"requests", "faults", "agreements", "webhooks"} {
		shown := page(t, srv, "/_dashboard/"+section)
		assert.Contains(t, shown, "&lt;script&gt;", section)
		assert.NotContains(t, shown, "<script", section)
	}
}

func TestNoButtonWorksFromAnotherSite(t *testing.T) {
	srv, ids := start(t, mockserver.SeedPayment{Status: govukpay.StatusSuccess})
	payment := "payments/" + ids[0]
	for _, path := range []string{
		payment + "/capture", payment + "/cancel", payment + "/refund", payment + "/dispute", "disputes/1", "agreements/1/cancel",
		"messages/1/send", "faults", "faults/clear", "faults/1/remove",
	} {
		for name, value := range map[string]string{"Sec-Fetch-Site": "same-site", "Origin": "http://localhost:3000"} {
			req := httptest.NewRequest(http.MethodPost, "http://localhost/_dashboard/"+path, nil)
			req.Header.Set(name, value)
			answer := httptest.NewRecorder()
			srv.Handler().ServeHTTP(answer, req)
			assert.Equal(t, http.StatusForbidden, answer.Code, path)
		}
		assert.NotEqual(t, http.StatusSeeOther, send(srv, http.MethodGet, "/_dashboard/"+path, "").Code, "a link does nothing")
	}
	assert.Empty(t, srv.Account().Disputes())
}
