package publicapi_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay/mockserver"
)

func TestTheDateHeaderFollowsTheMocksClock(t *testing.T) {
	const want = "Tue, 02 Mar 2027 10:00:00 GMT"
	m := newMock(t)
	refunds := "/v1/payments/" + m.paid(mockserver.CardVisa) + "/refunds"
	listening := mockserver.Start(t, mockserver.WithFrozenClock(start))

	for _, srv := range []*mockserver.Server{m.Server, listening} {
		srv.Advance(25*time.Hour + 999*time.Millisecond)
		req, err := http.NewRequestWithContext(t.Context(), http.MethodGet, srv.URL()+"/v1/payments", nil)
		require.NoError(t, err)
		resp, err := srv.HTTPClient().Do(req)
		require.NoError(t, err)
		require.NoError(t, resp.Body.Close())
		assert.Equal(t, []string{want}, resp.Header.Values("Date"))
	}

	require.NoError(t, m.AddFault(mockserver.Fault{Kind: mockserver.FaultBadGateway, Times: 1}))
	for _, r := range []reply{
		m.get(refunds).is(502), m.get(refunds).is(200), m.post(refunds, `{"amount":1}`).is(202), m.get("/v1/nothing").is(404),
	} {
		assert.Equal(t, want, r.header.Get("Date"))
	}
	assert.Equal(t, []string{"2027-03-02T10:00:00.999Z"}, m.get(refunds).each("_embedded.refunds", "created_date"))
}

func TestOnlyPaymentsThatAreCreatedReadOrFoundForbidCaching(t *testing.T) {
	m := newMock(t)
	payment := "/v1/payments/" + m.paid(mockserver.CardVisa)
	for _, r := range []reply{m.post("/v1/payments", web()).is(201), m.get(payment).is(200), m.get("/v1/payments").is(200)} {
		assert.Equal(t, "no-store", r.header.Get("Cache-Control"), r.body)
	}
	for _, r := range []reply{
		m.post("/v1/payments", "{}").is(400), m.get("/v1/payments/unknown").is(404), m.get("/v1/payments?page=0").is(422),
		m.get(payment + "/events").is(200), m.post(payment+"/refunds", `{"amount":1}`).is(202), m.get("/v1/refunds").is(200),
	} {
		assert.Empty(t, r.header.Get("Cache-Control"), r.body)
	}
}

func TestAllAccountsShareOneRateLimitForAuthorisations(t *testing.T) {
	m := newMock(t, mockserver.Realistic())
	other, err := m.AddAccount(mockserver.AccountConfig{})
	require.NoError(t, err)
	for range 15 {
		_, token := m.motoAPI()
		m.post("/v1/auth", cardDetails(token)).is(204)
	}
	m.post("/v1/payments/x/cancel", "").is(404) // the account's own allowance is untouched

	m.key = other.APIKey()
	id, token := m.motoAPI()
	m.post("/v1/auth", cardDetails(token)).refused(429, "P0900")
	assert.Equal(t, "created", m.payment(id).state())

	m.Advance(time.Second)
	m.post("/v1/auth", cardDetails(token)).is(204)
}
