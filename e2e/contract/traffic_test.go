package contract

import (
	"bytes"
	"io"
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

type exchange struct {
	request      *http.Request
	status       int
	header       http.Header
	sent, answer []byte
}

// recorder keeps what passes between a client and the mock.
type recorder struct {
	next      http.RoundTripper
	exchanges []exchange
}

func (r *recorder) client(srv *mockserver.Server) *govukpay.Client {
	r.next = srv.HTTPClient().Transport
	return srv.Client(govukpay.WithHTTPClient(&http.Client{Transport: r}), govukpay.WithRetry(govukpay.Retry{Attempts: 1}))
}

func (r *recorder) RoundTrip(req *http.Request) (*http.Response, error) {
	x := exchange{request: req.Clone(req.Context())}
	var err error
	if req.Body != nil {
		if x.sent, err = io.ReadAll(req.Body); err != nil {
			return nil, err
		}
		x.request.Body = io.NopCloser(bytes.NewReader(x.sent))
	}
	resp, err := r.next.RoundTrip(x.request)
	if err != nil {
		return nil, err
	}
	defer resp.Body.Close()
	if x.answer, err = io.ReadAll(resp.Body); err != nil {
		return nil, err
	}
	x.status, x.header = resp.StatusCode, resp.Header
	r.exchanges = append(r.exchanges, x)
	answer := *resp
	answer.Body = io.NopCloser(bytes.NewReader(x.answer))
	return &answer, nil
}

func errOf[T any](_ T, err error) error { return err }

// traffic calls every endpoint, so that it succeeds and so that it fails.
func traffic(t *testing.T) []exchange {
	t.Helper()
	srv := mockserver.Start(t, mockserver.WithAccount(mockserver.AccountConfig{
		Provider: govukpay.ProviderStripe, Surcharges: mockserver.Surcharges{Credit: 50},
	}))
	tape := &recorder{}
	ctx, c := t.Context(), tape.client(srv)
	ok := func(err error) { t.Helper(); require.NoError(t, err) }
	refused := func(err error) { t.Helper(); require.ErrorAs(t, err, new(*govukpay.APIError)) }
	create := func(r govukpay.CreatePaymentRequest) *govukpay.Payment {
		r.Amount, r.Reference, r.Description = 5000, "R", "D"
		payment, err := c.Payments.Create(ctx, r)
		ok(err)
		return payment
	}

	agreement, err := c.Agreements.Create(ctx, govukpay.CreateAgreementRequest{
		Reference: "R", Description: "D", UserIdentifier: "U",
	})
	ok(err)
	refused(c.Agreements.Cancel(ctx, agreement.ID))
	web := create(govukpay.CreatePaymentRequest{
		ReturnURL: "https://service.example.org", Language: govukpay.LanguageWelsh,
		Email: "payer@example.com", DelayedCapture: true,
		SetUpAgreement: agreement.ID, AgreementPaymentType: govukpay.AgreementPaymentInstalment,
		Metadata: govukpay.Metadata{"a": govukpay.StringValue("b"), "n": govukpay.IntValue(1)},
		PrefilledCardholderDetails: govukpay.CardholderDetails{
			CardholderName: "A Payer",
			BillingAddress: govukpay.Address{Line1: "1", Line2: "2", Postcode: "AB1 2CD", City: "C", Country: "GB"},
		},
	})
	refused(c.Payments.Capture(ctx, web.ID))
	ok(srv.Pay(web.ID, mockserver.CardCorporateCredit))
	ok(errOf(c.Payments.Get(ctx, web.ID)))
	ok(c.Payments.Capture(ctx, web.ID))
	refused(c.Payments.Cancel(ctx, web.ID))
	refund, err := c.Refunds.Create(ctx, web.ID, govukpay.CreateRefundRequest{Amount: 100})
	ok(err)
	refused(errOf(c.Refunds.Create(ctx, web.ID, govukpay.CreateRefundRequest{Amount: 100, AmountAvailable: 1})))
	refused(errOf(c.Refunds.Create(ctx, web.ID, govukpay.CreateRefundRequest{Amount: 9999})))

	recurring := govukpay.CreatePaymentRequest{
		AuthorisationMode: govukpay.ModeAgreement, AgreementID: agreement.ID, IdempotencyKey: "k-1",
	}
	create(recurring)
	ok(errOf(c.Payments.Get(ctx, create(recurring).ID)))
	ok(c.Payments.Cancel(ctx, create(govukpay.CreatePaymentRequest{ReturnURL: "https://service.example.org", MOTO: true}).ID))
	for card, check := range map[mockserver.Card]func(error){
		mockserver.CardVisa:          ok,
		mockserver.CardDeclined:      refused,
		mockserver.CardProviderError: refused,
	} {
		token := create(govukpay.CreatePaymentRequest{AuthorisationMode: govukpay.ModeMOTOAPI}).OneTimeToken()
		request := govukpay.AuthoriseRequest{
			OneTimeToken: token, CardNumber: string(card), CVC: "123", ExpiryDate: "12/79", CardholderName: "A Payer",
		}
		check(c.Payments.Authorise(ctx, request))
		refused(c.Payments.Authorise(ctx, request))
	}
	ok(errOf(c.Notifications.Send(ctx, govukpay.NotificationRequest{
		Amount: 100, Reference: "R", Description: "D", ProviderID: "o", ProcessorID: "p", CardBrand: govukpay.BrandVisa,
		Outcome: govukpay.PaymentOutcome{Status: govukpay.StatusSuccess},
	})))
	dispute, err := srv.OpenDispute(web.ID, govukpay.ReasonDuplicate)
	ok(err)
	ok(srv.UpdateDispute(dispute.ID, govukpay.DisputeLost))
	ok(c.Agreements.Cancel(ctx, agreement.ID))
	from, day := srv.Now().Add(-time.Hour), govukpay.DateOf(srv.Now())
	srv.Advance(30 * 24 * time.Hour) // everything settles
	to := srv.Now()

	read := func(check func(error), paymentID, agreementID string, page int) {
		check(errOf(c.Payments.Get(ctx, paymentID)))
		check(errOf(c.Payments.Events(ctx, paymentID)))
		check(errOf(c.Refunds.Get(ctx, paymentID, refund.ID)))
		check(errOf(c.Refunds.List(ctx, paymentID)))
		check(errOf(c.Agreements.Get(ctx, agreementID)))
		check(errOf(c.Payments.Search(ctx, govukpay.PaymentFilter{Page: page})))
		check(errOf(c.Refunds.Search(ctx, govukpay.RefundFilter{
			From: from, To: to, SettledFrom: day, SettledTo: govukpay.DateOf(to), Page: page, PageSize: 5,
		})))
		check(errOf(c.Disputes.Search(ctx, govukpay.DisputeFilter{
			Status: govukpay.DisputeLost, From: from, To: to, SettledFrom: day, Page: page,
		})))
		check(errOf(c.Agreements.Search(ctx, govukpay.AgreementFilter{
			Reference: "R", Status: govukpay.AgreementCancelled, Page: page, PageSize: 5,
		})))
	}
	read(ok, web.ID, agreement.ID, 1)
	read(refused, "none", "none", 9)
	ok(errOf(c.Payments.Search(ctx, govukpay.PaymentFilter{
		Reference: "R", Email: "payer", CardholderName: "Payer", State: govukpay.StatusSuccess, CardBrand: govukpay.BrandVisa,
		FirstDigits: "411111", LastDigits: "1111", AgreementID: agreement.ID, From: from,
		To: to, SettledFrom: day, SettledTo: govukpay.DateOf(to), PageSize: 1,
	})))
	ok(srv.AddFault(mockserver.Fault{Kind: mockserver.FaultError}))
	read(refused, web.ID, agreement.ID, 1)
	refused(errOf(c.Payments.Create(ctx, govukpay.CreatePaymentRequest{
		Amount: 100, Reference: "R", Description: "D", ReturnURL: "https://service.example.org",
	})))
	refused(errOf(c.Agreements.Create(ctx, govukpay.CreateAgreementRequest{Reference: "R", Description: "D"})))
	return tape.exchanges
}
