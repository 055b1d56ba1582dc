package connectorapi_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/connector"
	"github.com/govukpay/govukpay/mockserver"
)

var (
	start   = time.Date(2030, time.June, 3, 9, 0, 0, 0, time.UTC)
	login   = connector.Credentials{Username: "licensing", Password: "correct-horse", MerchantID: "LICENSING"}
	licence = connector.CreateChargeRequest{
		Amount: 3605, Reference: "ROD-7", Description: "Rod licence",
		ReturnURL: "https://service.example.org/done", Email: "payer@example.com",
	}
)

// rig is a mock and one of its accounts.
type rig struct {
	*connector.Client
	t       *testing.T
	srv     *mockserver.Server
	account int64
}

func newRig(t *testing.T, options ...mockserver.Option) rig {
	t.Helper()
	srv := mockserver.Start(t, append(options, mockserver.WithFrozenClock(start))...)
	return rig{srv.Connector(), t, srv, srv.Account().ID()}
}

// on returns the rig of a new account.
func (r rig) on(provider govukpay.Provider, credentials connector.Credentials) rig {
	account, err := r.Accounts.Create(r.t.Context(), connector.CreateAccountRequest{Provider: provider})
	require.NoError(r.t, err)
	require.NoError(r.t, r.Accounts.SetCredentials(r.t.Context(), account.ID, credentials))
	r.account = account.ID
	return r
}

func (r rig) public() *govukpay.Client {
	account, err := r.srv.AccountByID(r.account)
	require.NoError(r.t, err)
	return account.Client()
}

func (r rig) create(request connector.CreateChargeRequest) *connector.Charge {
	charge, err := r.Charges.Create(r.t.Context(), r.account, request)
	require.NoError(r.t, err)
	return charge
}

func (r rig) started() string {
	id := r.create(licence).ID
	require.NoError(r.t, r.Frontend.SetStatus(r.t.Context(), id, connector.StatusEnteringCardDetails))
	return id
}

func (r rig) authorise(id, number string) error {
	return errOf(r.Frontend.Authorise(r.t.Context(), id, connector.AuthoriseRequest{
		CardNumber: number, CardBrand: govukpay.BrandVisa, CVC: "737", ExpiryDate: "11/17", CardholderName: "A Payer",
		BillingAddress: govukpay.Address{Line1: "1 Mill Lane", City: "Leeds", Postcode: "LS1 1AA", Country: "GB"},
	}))
}

func (r rig) paid() *connector.Charge {
	id := r.create(licence).ID
	require.NoError(r.t, r.srv.Pay(id, mockserver.CardVisa))
	return r.charge(id)
}

func (r rig) telephone(providerID string) string {
	record, err := r.public().Notifications.Send(r.t.Context(), govukpay.NotificationRequest{
		Amount: 3605, Reference: "TEL-1", Description: "Rod licence",
		ProviderID: providerID, ProcessorID: "call-1", Email: "payer@example.com",
		Outcome: govukpay.PaymentOutcome{Status: govukpay.StatusSuccess}, CardBrand: govukpay.BrandVisa,
	})
	require.NoError(r.t, err)
	return record.PaymentID
}

func (r rig) charge(id string) *connector.Charge {
	charge, err := r.Frontend.Charge(r.t.Context(), id)
	require.NoError(r.t, err)
	return charge
}

func (r rig) refund(chargeID string) string {
	refund, err := r.Refunds.Create(r.t.Context(), r.account, chargeID, govukpay.CreateRefundRequest{Amount: 100})
	require.NoError(r.t, err)
	return refund.ID
}

func (r rig) refundStatus(chargeID, refundID string) govukpay.RefundStatus {
	refund, err := r.Refunds.Get(r.t.Context(), r.account, chargeID, refundID)
	require.NoError(r.t, err)
	return refund.Status
}

// raw sends a request that the client would not. header is names and values in turn.
func (r rig) raw(target, body string, header ...string) (int, string) {
	method, path, _ := strings.Cut(target, " ")
	request, err := http.NewRequestWithContext(r.t.Context(), method, r.srv.URL()+path, strings.NewReader(body))
	require.NoError(r.t, err)
	request.RemoteAddr = "127.0.0.1:1"
	request.Header.Set("Content-Type", "application/json")
	for i := 0; i < len(header); i += 2 {
		request.Header.Set(header[i], header[i+1])
	}
	w := httptest.NewRecorder()
	r.srv.Handler().ServeHTTP(w, request)
	text, _ := io.ReadAll(w.Body)
	return w.Code, string(text)
}

func assertRefused(t *testing.T, err error, status int, message string) {
	t.Helper()
	var refusal *connector.APIError
	require.ErrorAs(t, err, &refusal)
	assert.Equal(t, connector.APIError{StatusCode: status, Message: message}, *refusal)
}

func errOf[T any](_ T, err error) error { return err }
