package journal_test

import (
	"reflect"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/mockserver"
)

type paymentRequest = govukpay.CreatePaymentRequest

// fullRequest sets every field that a web payment can have.
func (r *rig) fullRequest() paymentRequest {
	r.Helper()
	full := request
	full.Language, full.DelayedCapture, full.MOTO, full.Email = govukpay.LanguageWelsh, true, true, "payer@example.org"
	full.Metadata = govukpay.Metadata{
		"ledger": govukpay.StringValue("AB100"), "bins": govukpay.IntValue(2), "rate": govukpay.NumberValue("97.50"),
	}
	full.PrefilledCardholderDetails = govukpay.CardholderDetails{
		CardholderName: "A Payer",
		BillingAddress: govukpay.Address{
			Line1: "1 High Street", Line2: "Old Town", Postcode: "AB1 2DE", City: "Leeds", Country: "GB",
		},
	}
	full.SetUpAgreement, full.AgreementPaymentType = r.agreement(), govukpay.AgreementPaymentInstalment
	return full
}

func (r *rig) agreement() string {
	r.Helper()
	asked := govukpay.CreateAgreementRequest{Reference: "R", Description: "D"}
	agreement, err := r.srv.Client().Agreements.Create(r.Context(), asked)
	require.NoError(r, err)
	return agreement.ID
}

func TestARequestThatDiffersInAnyFieldReplacesThePayment(t *testing.T) {
	changes := map[string]func(*rig, *paymentRequest){
		"Amount":               func(_ *rig, p *paymentRequest) { p.Amount++ },
		"Reference":            func(_ *rig, p *paymentRequest) { p.Reference = "order-17" },
		"Description":          func(_ *rig, p *paymentRequest) { p.Description += "s" },
		"ReturnURL":            func(_ *rig, p *paymentRequest) { p.ReturnURL += "?payer=b" },
		"Language":             func(_ *rig, p *paymentRequest) { p.Language = "" },
		"Metadata":             func(_ *rig, p *paymentRequest) { p.Metadata["bins"] = govukpay.StringValue("2") },
		"a fraction":           func(_ *rig, p *paymentRequest) { p.Metadata["rate"] = govukpay.NumberValue("97.51") },
		"no metadata":          func(_ *rig, p *paymentRequest) { p.Metadata = nil },
		"DelayedCapture":       func(_ *rig, p *paymentRequest) { p.DelayedCapture = false },
		"MOTO":                 func(_ *rig, p *paymentRequest) { p.MOTO = false },
		"Email":                func(_ *rig, p *paymentRequest) { p.Email = "" },
		"SetUpAgreement":       func(r *rig, p *paymentRequest) { p.SetUpAgreement = r.agreement() },
		"no saved card":        func(_ *rig, p *paymentRequest) { p.SetUpAgreement, p.AgreementPaymentType = "", "" },
		"AgreementPaymentType": func(_ *rig, p *paymentRequest) { p.AgreementPaymentType = "" },
		"an address":           func(_ *rig, p *paymentRequest) { p.PrefilledCardholderDetails.BillingAddress.Line2 = "" },
		"PrefilledCardholderDetails": func(_ *rig, p *paymentRequest) {
			p.PrefilledCardholderDetails.CardholderName = "B Payer"
		},
	}
	for _, field := range reflect.VisibleFields(reflect.TypeFor[paymentRequest]()) {
		// None of these is for the web.
		if field.Name != "AuthorisationMode" && field.Name != "AgreementID" && field.Name != "IdempotencyKey" {
			assert.Contains(t, changes, field.Name)
		}
	}
	for name, change := range changes {
		for _, reversed := range []bool{false, true} {
			r := newRig(t)
			first := r.fullRequest()
			second := first
			second.Metadata = govukpay.Metadata{
				"ledger": first.Metadata["ledger"], "bins": first.Metadata["bins"], "rate": first.Metadata["rate"],
			}
			change(r, &second)
			if reversed {
				first, second = second, first
			}
			id := r.pay(first).Payment.ID
			assert.Equal(t, id, r.pay(first).Payment.ID, "the same request is resumed: %s", name)
			assert.NotEqual(t, id, r.pay(second).Payment.ID, name)
			assert.Equal(t, govukpay.StatusCancelled, r.status(id), name)
		}
	}
}

func TestARequestThatOnlySpellsThingsDifferentlyIsResumed(t *testing.T) {
	r := newRig(t)
	plain := request
	plain.SetUpAgreement, plain.Metadata = r.agreement(), govukpay.Metadata{"rate": govukpay.NumberValue("97.5")}
	spelt := plain
	spelt.Language, spelt.AuthorisationMode = govukpay.LanguageEnglish, govukpay.ModeWeb
	spelt.AgreementPaymentType = govukpay.AgreementPaymentRecurring
	spelt.Metadata = govukpay.Metadata{"rate": govukpay.NumberValue("97.50")}
	spelt.PrefilledCardholderDetails.BillingAddress.Country = "GBR" // which GOV.UK Pay drops
	assert.Equal(t, r.pay(plain).Payment.ID, r.pay(spelt).Payment.ID)
}

func TestASecondPayerNeverGetsALinkToTheFirstPayersCard(t *testing.T) {
	for name, stop := range map[string]func(r *rig, id string) error{
		"on the confirm page": func(r *rig, id string) error {
			return r.srv.EnterCard(id, mockserver.CardVisa, mockserver.Payer{})
		},
		"in a challenge": func(r *rig, id string) error {
			return r.srv.EnterCard(id, mockserver.CardThreeDSecure, mockserver.Payer{StopAtChallenge: true})
		},
		"in a challenge that shows no card": func(r *rig, id string) error {
			r.rewrite(`"card_details"`, `"other"`)
			return r.srv.EnterCard(id, mockserver.CardThreeDSecure, mockserver.Payer{StopAtChallenge: true})
		},
		"with a card that is being authorised": func(r *rig, id string) error {
			r.rewrite(`"submitted"`, `"started"`)
			return r.srv.EnterCard(id, mockserver.CardVisa, mockserver.Payer{})
		},
		"on a confirm page that shows no card": func(r *rig, id string) error {
			r.rewrite(`"card_details"`, `"other"`)
			return r.srv.EnterCard(id, mockserver.CardVisa, mockserver.Payer{})
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, account(govukpay.ProviderStripe))
			first := r.pay(request).Payment.ID
			require.NoError(t, r.srv.OpenPage(first))
			require.NoError(t, stop(r, first))
			assert.Empty(t, r.order().NextURL)

			second := r.pay(request)
			assert.NotEqual(t, first, second.Payment.ID)
			assert.NotEmpty(t, second.NextURL)
			assert.Equal(t, govukpay.StatusCancelled, r.status(first))
		})
	}
}

func TestAPaymentIsResumedOnlyWithHalfAnHourLeft(t *testing.T) {
	r := newRig(t)
	id := r.pay(request).Payment.ID
	require.NoError(t, r.srv.OpenPage(id))
	r.srv.Advance(time.Hour)
	assert.Equal(t, id, r.pay(request).Payment.ID)
	r.srv.Advance(time.Second)
	assert.NotEqual(t, id, r.pay(request).Payment.ID)
}

func TestADoubleClickOnTwoReplicasGetsOnePayment(t *testing.T) {
	r := newRig(t)
	full := r.fullRequest()
	orders := make([]journal.Order, 6)
	var clicks sync.WaitGroup
	for i := range orders {
		clicks.Go(func() { orders[i], _ = r.process().Pay(t.Context(), "17", full) })
	}
	clicks.Wait()
	for _, order := range orders {
		require.NotEmpty(t, order.NextURL)
		assert.Equal(t, orders[0].Payment.ID, order.Payment.ID)
	}
	assert.Zero(t, r.requests(mockserver.OpCancelPayment))
}
