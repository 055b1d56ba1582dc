package simulation

import (
	"context"
	"errors"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

// maker makes values that are mostly valid, and often at or just over a limit.
type maker struct{ *rand.Rand }

func oneOf[T any](m maker, values ...T) T { return values[m.IntN(len(values))] }

// maybe returns the zero value most of the time.
func maybe[T any](m maker, value T) (zero T) {
	if m.IntN(3) == 0 {
		return value
	}
	return zero
}

func (m maker) text(limit int) string {
	odd := oneOf(m, "ŵ", "💷", "&", "'", "%", "_", " ", "\u00a0", "İ", "ß", "/", "=", "\u200b", "%41",
		"{", "%7D", "\t", "\r\n", "\x1f", "\u2028",
		oneOf(m, "<", `"`, "\\", "|", "\x00", "\xff", "www.gov.uk "))
	n := oneOf(m, 0, 1, 5, 5, limit-3, limit-2, limit-1)
	return oneOf(m, odd+strings.Repeat("a", n), strings.Repeat("A", n)+odd)
}

func (m maker) amount() govukpay.Pence {
	return oneOf[govukpay.Pence](m, 0, 1, 29, 30, 1000, 1000, 500_000, 500_001, 10_000_000, 10_000_001)
}

func (m maker) url() string {
	return oneOf(m, "https://", "https://", "http://", "HTTPS://") +
		oneOf(m, "a.example", "service.gov.uk:8443", "localhost:3000", "127.0.0.1", "[::1]",
			"pay.internal", "web", "a_b.example", "ŵ.example", "u:p@a.example", "a.test") +
		oneOf(m, "", "/", "/paid?a=1&b=%20#c", "/"+m.text(1970), "?"+m.text(10))
}

func (m maker) time() time.Time {
	zone := time.FixedZone("", oneOf(m, 0, 3600, -75, 20700))
	return time.Date(oneOf(m, 999, 1900, 2027, 9998), 6, 1, 0, 0, 0, oneOf(m, 0, 1, 500_000_000), zone)
}

func (m maker) payment(agreementID string) govukpay.CreatePaymentRequest {
	r := govukpay.CreatePaymentRequest{
		Amount: m.amount(), Reference: m.text(255), Description: m.text(255), Email: maybe(m, m.text(254)),
		Language: maybe(m, oneOf[govukpay.Language](m, "en", "cy", "EN")), DelayedCapture: maybe(m, true), MOTO: maybe(m, true),
		AuthorisationMode:    oneOf[govukpay.AuthorisationMode](m, "", "web", "moto_api", "agreement"),
		SetUpAgreement:       maybe(m, agreementID),
		AgreementPaymentType: maybe(m, oneOf[govukpay.AgreementPaymentType](m, "instalment", "unscheduled")),
		PrefilledCardholderDetails: maybe(m, govukpay.CardholderDetails{
			CardholderName: maybe(m, m.text(255)),
			BillingAddress: govukpay.Address{
				Line1: maybe(m, m.text(255)), Line2: maybe(m, m.text(255)), Postcode: maybe(m, m.text(25)),
				City: maybe(m, m.text(255)), Country: oneOf(m, "", "GB", "zz", "GB-WLS"),
			},
		}),
		Metadata: govukpay.Metadata{},
	}
	for range oneOf(m, 0, 0, 1, 3) {
		r.Metadata[m.text(30)] = oneOf(m, govukpay.StringValue(m.text(100)),
			govukpay.IntValue(m.Int64()), govukpay.NumberValue("-1.50e3"), govukpay.BoolValue(true))
	}
	if web := r.AuthorisationMode == "" || r.AuthorisationMode == govukpay.ModeWeb; web != (m.IntN(10) == 0) {
		r.ReturnURL = m.url()
	}
	if (r.AuthorisationMode == govukpay.ModeAgreement) != (m.IntN(10) == 0) {
		r.AgreementID = agreementID
	}
	return r
}

func (m maker) notification() govukpay.NotificationRequest {
	return govukpay.NotificationRequest{
		Amount: m.amount(), Reference: m.text(255), Description: m.text(255), ProviderID: m.text(300), ProcessorID: m.text(300),
		Outcome: govukpay.PaymentOutcome{
			Status:       oneOf(m, govukpay.StatusSuccess, govukpay.StatusFailed),
			Code:         oneOf[govukpay.Code](m, "", "", "P0010", "P0030", "P0050"),
			Supplemental: maybe(m, govukpay.Supplemental{ErrorCode: m.text(50), ErrorMessage: m.text(50)}),
		},
		CardBrand: oneOf[govukpay.CardBrand](m, "visa", "master-card", "maestro", "diners-club",
			"american-express", "jcb", "discover"),
		AuthCode: maybe(m, m.text(50)), CreatedDate: maybe(m, m.time()), AuthorisedDate: maybe(m, m.time()),
		CardholderName: maybe(m, m.text(255)), Email: maybe(m, m.text(254)), TelephoneNumber: maybe(m, m.text(50)),
		ExpiryDate: maybe(m, oneOf(m, "01/00", "12/99", "00/30")), FirstDigits: maybe(m, "000000"), LastDigits: maybe(m, "0000"),
	}
}

func (m maker) filter(agreementID string) govukpay.PaymentFilter {
	return govukpay.PaymentFilter{
		Reference: maybe(m, m.text(255)), Email: maybe(m, m.text(254)), CardholderName: maybe(m, m.text(255)),
		State: maybe(m, oneOf[govukpay.Status](m, "created", "started",
			"submitted", "capturable", "success", "failed", "cancelled", "error")),
		CardBrand: maybe(m, govukpay.CardBrand(m.text(20))), FirstDigits: maybe(m, "444433"), LastDigits: maybe(m, "1111"),
		AgreementID: maybe(m, oneOf(m, agreementID, m.text(26))), From: maybe(m, m.time()), To: maybe(m, m.time()),
		SettledFrom: maybe(m, govukpay.DateOf(m.time())),
		SettledTo:   maybe(m, govukpay.DateOf(m.time())),
		PageSize:    oneOf(m, 1, 2, 501),
	}
}

func errOf[T any](_ T, err error) error { return err }

func TestTheMockAcceptsWhatValidationDoes(t *testing.T) {
	for i, config := range []mockserver.AccountConfig{
		{Provider: govukpay.ProviderSandbox}, {Provider: govukpay.ProviderStripe, Live: true},
		{Provider: govukpay.ProviderWorldpay},
		{Provider: govukpay.ProviderAdyen},
	} {
		config.AllowZeroAmount = true // which a client cannot know
		srv := mockserver.Start(t, mockserver.WithAccount(config))
		debit, err := srv.AddAccount(mockserver.AccountConfig{DirectDebit: true})
		require.NoError(t, err)
		ctx, client, debitClient := t.Context(), srv.Client(govukpay.WithProvider(config.Provider)), debit.Client()
		id := activeAgreement(ctx, t, srv)
		m := maker{rand.New(rand.NewPCG(*seed, uint64(i)))}

		for _, kind := range []struct {
			name string
			send func() error
		}{
			{"payment", func() error { return errOf(client.Payments.Create(ctx, m.payment(id))) }},
			{"notification", func() error { return errOf(client.Notifications.Send(ctx, m.notification())) }},
			{"search", func() error { return errOf(client.Payments.Search(ctx, m.filter(id))) }},
			{"agreement", func() error {
				return errOf(client.Agreements.Create(ctx, govukpay.CreateAgreementRequest{
					Reference: m.text(255), Description: m.text(255), UserIdentifier: maybe(m, m.text(255)),
				}))
			}},
			{"agreement search", func() error {
				return errOf(client.Agreements.Search(ctx, govukpay.AgreementFilter{Reference: m.text(255)}))
			}},
			{"Direct Debit", func() error {
				return errOf(debitClient.Agreements.CreateDirectDebit(ctx, govukpay.CreateDirectDebitRequest{
					Type: govukpay.DirectDebitOneOff, ReturnURL: m.url(), Reference: maybe(m, m.text(255)),
				}))
			}},
		} {
			sent, held := 0, 0
			for sent < 150 && held < 50_000 {
				var invalid *govukpay.ValidationError
				if err := kind.send(); errors.As(err, &invalid) {
					held++
				} else {
					sent++
					require.NoError(t, err, "%s on %s", kind.name, config.Provider)
				}
			}
			assert.Equal(t, 150, sent, kind.name)
			assert.Positive(t, held, "%s reaches past the limits", kind.name)
		}
	}
}

func activeAgreement(ctx context.Context, t *testing.T, srv *mockserver.Server) string {
	t.Helper()
	agreement, err := srv.Client().Agreements.Create(ctx, govukpay.CreateAgreementRequest{Reference: "R", Description: "D"})
	require.NoError(t, err)
	request := webPayment
	request.SetUpAgreement = agreement.ID
	payment, err := srv.Client().Payments.Create(ctx, request)
	require.NoError(t, err)
	require.NoError(t, srv.Pay(payment.ID, mockserver.CardVisa))
	return agreement.ID
}
