package pages_test

import (
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

func tokenOf(payment *govukpay.Payment) string {
	_, token, _ := strings.Cut(payment.NextURL(), "/secure/")
	return token
}

func TestLinkWorksOnlyInTheBrowserThatFirstUsedIt(t *testing.T) {
	v := beginPlain(t)
	assert.Equal(t, "Your payment is in progress", v.get(v.payment.NextURL()).text("h1"))

	other, id := newBrowser(t), v.payment.ID
	other.get(create(t, v.srv, govukpay.CreatePaymentRequest{}).NextURL())
	for _, refused := range []*page{
		other.get(v.payment.NextURL()),
		other.get(v.srv.URL() + "/secure/unknown"),
		other.send(http.MethodPost, v.srv.URL()+"/secure", ""),
		other.get(v.srv.URL() + "/card_details/" + id),
		other.get(v.srv.URL() + "/card_details/unknown"),
		other.get(v.srv.URL() + "/return/" + id),
		other.send(http.MethodPost, v.srv.URL()+"/card_details/"+id+"/cancel", "csrfToken="+v.value("#csrf")),
	} {
		assert.Equal(t, http.StatusForbidden, refused.status)
		assert.Equal(t, "Your payment session has expired", refused.text("h1"))
		assert.Nil(t, refused.find("#return-url"))
	}
	assert.Equal(t, govukpay.StatusStarted, v.now().State.Status)
}

func TestFreshLinkResumesWhereThePaymentIs(t *testing.T) {
	v := beginPlain(t)
	assert.Equal(t, "Enter card details", newBrowser(t).get(v.now().NextURL()).text("h1"))
	v.enterCard(nil)
	assert.Equal(t, []string{"303 /card_details/" + v.payment.ID + "/confirm"}, newBrowser(t).get(v.now().NextURL()).hops)
}

func TestUnusedLinkToAFinishedPaymentIsAnError(t *testing.T) {
	srv := start(t, mockserver.AccountConfig{})
	payment := create(t, srv, govukpay.CreatePaymentRequest{})
	require.NoError(t, srv.Pay(payment.ID, mockserver.CardVisa))
	late := newBrowser(t).get(payment.NextURL())
	assert.Equal(t, http.StatusInternalServerError, late.status)
	assert.Equal(t, "We’re experiencing technical problems", late.text("h1"))
}

func TestTokenForTheAuthorisationAPIOpensNoPageAndIsNotSpent(t *testing.T) {
	srv := start(t, mockserver.AccountConfig{})
	token := create(t, srv, govukpay.CreatePaymentRequest{AuthorisationMode: govukpay.ModeMOTOAPI}).OneTimeToken()
	assert.Equal(t, http.StatusForbidden, newBrowser(t).get(srv.URL()+"/secure/"+token).status)
	assert.NoError(t, srv.Client().Payments.Authorise(t.Context(), govukpay.AuthoriseRequest{
		OneTimeToken: token, CardNumber: "4444333322221111", CVC: "739", ExpiryDate: "08/31", CardholderName: "A Payer",
	}))
}

func TestFormNeedsItsOwnPaymentsCSRFToken(t *testing.T) {
	v := beginPlain(t)
	another := v.get(create(t, v.srv, govukpay.CreatePaymentRequest{}).NextURL())
	for _, token := range []string{"", another.value("#csrf")} {
		assert.Equal(t, http.StatusInternalServerError, v.enterCard(answers{"csrf": token}).status)
		assert.Equal(t, http.StatusInternalServerError, v.press("#cancel-payment", answers{"csrf2": token}).status)
	}
	assert.Equal(t, govukpay.StatusStarted, v.now().State.Status)
}

func TestOneBrowserKeepsPaymentsOpenOnSeveralMocks(t *testing.T) {
	b := newBrowser(t)
	var visits []visit
	for range 2 {
		// The same seed gives both mocks the same ids.
		srv := mockserver.Start(t, mockserver.WithRandomSeed(1), mockserver.WithFrozenClock(today))
		for range 3 {
			payment := create(t, srv, govukpay.CreatePaymentRequest{})
			visits = append(visits, visit{b.get(payment.NextURL()), srv, payment})
		}
	}
	for _, v := range visits {
		v.enterCard(nil).press("#confirm", nil)
		assert.Equal(t, govukpay.StatusSuccess, v.now().State.Status)
	}
}

func TestCookieForgetsTheOldestOfMoreThanFiftyPayments(t *testing.T) {
	v := beginPlain(t)
	for range 49 {
		v.get(create(t, v.srv, govukpay.CreatePaymentRequest{}).NextURL())
	}
	assert.Equal(t, http.StatusOK, v.get(v.url.String()).status)
	assert.Equal(t, http.StatusOK, v.get(create(t, v.srv, govukpay.CreatePaymentRequest{}).NextURL()).status)
	assert.Equal(t, http.StatusForbidden, v.get(v.url.String()).status)
}

func TestPostedTokenOpensTheCardPage(t *testing.T) {
	srv := start(t, mockserver.AccountConfig{})
	payment := create(t, srv, govukpay.CreatePaymentRequest{})
	form := newBrowser(t).send(http.MethodPost, payment.Links.NextURLPost.Href, "chargeTokenId="+tokenOf(payment))
	assert.Equal(t, []string{"303 /card_details/" + payment.ID}, form.hops)
	assert.Equal(t, "Enter card details", form.text("h1"))
}

func TestPostFromAnotherSiteUnderAnyHostLeavesTheCookieAlone(t *testing.T) {
	srv := start(t, mockserver.AccountConfig{})
	payment := create(t, srv, govukpay.CreatePaymentRequest{})
	post := httptest.NewRequest(http.MethodPost, "http://pay.internal:8080/secure",
		strings.NewReader(url.Values{"chargeTokenId": {tokenOf(payment)}}.Encode()))
	post.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	post.Header.Set("Origin", "https://service.example.org")
	post.Header.Set("Sec-Fetch-Site", "cross-site")
	first := httptest.NewRecorder()
	srv.Handler().ServeHTTP(first, post)
	assert.Equal(t, http.StatusSeeOther, first.Code)
	assert.Empty(t, first.Header().Get("Set-Cookie"))

	second := httptest.NewRecorder()
	srv.Handler().ServeHTTP(second,
		httptest.NewRequest(http.MethodGet, "http://pay.internal:8080"+first.Header().Get("Location"), nil))
	assert.Equal(t, "/card_details/"+payment.ID, second.Header().Get("Location"))
	assert.Regexp(t, `^frontend_state=[\w-]+; Path=/; HttpOnly; SameSite=Lax$`, second.Header().Get("Set-Cookie"))
}
