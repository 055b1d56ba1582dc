package check

import (
	"context"
	"net/http"
	"net/url"
	"slices"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

// step is a call to the API, or a visit to the card pages with a card.
type step struct {
	name string
	call call
	card mockserver.Card
	// until is what to wait for, by repeating the call.
	until fact
	// lagOf names the change that the step before made, whose time to show is reported.
	lagOf string
	// ignore lists fields that depend on timing or on the account's other users.
	ignore   []string
	wrongKey bool
}

type (
	// call uses the client as a team's code would, so that its encoding and decoding are tried too.
	call    func(context.Context, *side) (any, error)
	fact    struct{ path, value string }
	request = govukpay.CreatePaymentRequest
)

const (
	amount, refundAmount = 1250, 200
	returnURL            = "https://service.example.org/paid"
	unknownID            = "00000000000000000000000000"
)

// captureFields change a moment after a payment succeeds.
var captureFields = []string{"refund_summary.status", "settlement_summary"}

// Each journey stops at a step that the two sides do not end the same way.
// The firewall comes last, in case it turns away whoever has tried it.
var journeys = [][]step{
	{
		{name: "create a payment", call: create("cancel", request{ReturnURL: returnURL})},
		{name: "read a new payment", call: read},
		{name: "cancel a payment", call: cancel},
		{
			name:  "search for a cancelled payment",
			call:  search,
			until: fact{"results.0.state.status", `"cancelled"`},
			lagOf: "a cancellation",
		},
		{name: "read a cancelled payment", call: read},
		{name: "refuse to cancel twice", call: cancel},
	},
	{
		{name: "create a payment with metadata", call: create("pay", request{
			ReturnURL: returnURL,
			Metadata:  govukpay.Metadata{"ledger_code": govukpay.StringValue("AB100")},
		})},
		{name: "pay on the card pages", card: mockserver.CardVisaDebit},
		{name: "read a paid payment", call: read, ignore: captureFields},
		{name: "list a paid payment's events", call: events},
		{name: "refuse to cancel a paid payment", call: cancel},
		{name: "read a captured payment", call: read, until: fact{"refund_summary.status", `"available"`}},
		{name: "refuse to refund too much", call: refund(amount+1, amount)},
		{name: "refuse a refund with a stale amount available", call: refund(refundAmount, amount-1)},
		{name: "refund part of a payment", call: refund(refundAmount, amount), ignore: []string{"status"}},
		{
			name:   "list a payment's refunds",
			call:   listRefunds,
			until:  fact{"_embedded.refunds.0.amount", "200"},
			ignore: []string{"_embedded.refunds.0.status"},
			lagOf:  "a refund",
		},
		{name: "read a refund", call: readRefund, until: fact{"status", `"success"`}},
		{name: "read a refunded payment", call: read},
		{name: "search for a refunded payment", call: search, until: fact{"results.0.refund_summary.amount_submitted", "200"}},
		{
			name:   "search for a refund",
			call:   searchRefunds,
			until:  fact{"results.0.status", `"success"`},
			ignore: []string{"count", "total", "_links"},
		},
	},
	{
		{
			name: "create a payment in Welsh",
			call: create("decline", request{ReturnURL: returnURL, Language: govukpay.LanguageWelsh}),
		},
		{name: "be declined on the card pages", card: mockserver.CardDeclined},
		{name: "read a declined payment", call: read},
		{name: "list a declined payment's events", call: events},
		{name: "refuse to refund a declined payment", call: refund(refundAmount, amount)},
	},
	{
		{
			name: "create a payment with delayed capture",
			call: create("capture", request{ReturnURL: returnURL, DelayedCapture: true}),
		},
		{name: "refuse to capture an unpaid payment", call: capture},
		{name: "authorise on the card pages", card: mockserver.CardVisaDebit},
		{name: "read a capturable payment", call: read},
		{name: "capture a payment", call: capture},
		{name: "read a payment after its capture", call: read, ignore: captureFields},
	},
	{{name: "create a MOTO payment", call: create("moto", request{ReturnURL: returnURL, MOTO: true})}},
	{{name: "create a payment to authorise by API", call: create("api", request{AuthorisationMode: govukpay.ModeMOTOAPI})}},
	{{name: "create an agreement", call: createAgreement}},

	{{name: "refuse a wrong key", call: get("/v1/payments/"+unknownID, nil), wrongKey: true}},
	{{name: "refuse an unknown payment", call: get("/v1/payments/"+unknownID, nil)}},
	{{name: "refuse a bad search", call: get("/v1/payments", url.Values{"state": {"paid"}})}},
	{{name: "refuse a body that is not JSON", call: post(`{"amount":`)}},
	{{name: "refuse a missing amount", call: postWith(`"description":"Check"`)}},
	{{name: "refuse too large an amount", call: postWith(`"amount":10000001,"description":"Check"`)}},

	{{name: "firewall: ordinary punctuation and accents", call: describe(`Siân's café & bar (£5, 10% off)`)}},
	{{name: "firewall: a JSON escape", call: describe(`a \u0026 b`)}},
	{{name: "firewall: < in a description", call: describe(`a < b`)}},
	{{name: "firewall: > in a description", call: describe(`a > b`)}},
	{{name: "firewall: | in a description", call: describe(`a | b`)}},
	{{name: `firewall: " in a description`, call: describe(`a \" b`)}},
	{{name: `firewall: \ in a description`, call: describe(`a \\ b`)}},
	{{
		name: "firewall: < > | in metadata",
		call: postWith(`"amount":1250,"description":"Check","metadata":{"note":"a < b > c | d"}`),
	}},
}

func create(name string, req request) call {
	return func(ctx context.Context, s *side) (any, error) {
		req := req
		req.Amount, req.Reference, req.Description = amount, s.prefix+"-"+name, "Check"
		payment, err := s.Payments.Create(ctx, req)
		if err == nil {
			s.payment = *payment
			if p := payment.Provider; p == govukpay.ProviderStripe || slices.Contains(otherProviders, p) {
				s.settings.Provider = p
			}
		}
		return payment, err
	}
}

func refund(amount, available govukpay.Pence) call {
	return func(ctx context.Context, s *side) (any, error) {
		refund, err := s.Refunds.Create(ctx, s.payment.ID, govukpay.CreateRefundRequest{
			Amount:          amount,
			AmountAvailable: available,
		})
		if err == nil {
			s.refund = *refund
		}
		return refund, err
	}
}

func read(ctx context.Context, s *side) (any, error)   { return s.Payments.Get(ctx, s.payment.ID) }
func events(ctx context.Context, s *side) (any, error) { return s.Payments.Events(ctx, s.payment.ID) }
func cancel(ctx context.Context, s *side) (any, error) {
	return nil, s.Payments.Cancel(ctx, s.payment.ID)
}
func capture(ctx context.Context, s *side) (any, error) {
	return nil, s.Payments.Capture(ctx, s.payment.ID)
}
func listRefunds(ctx context.Context, s *side) (any, error) { return s.Refunds.List(ctx, s.payment.ID) }

func readRefund(ctx context.Context, s *side) (any, error) {
	return s.Refunds.Get(ctx, s.payment.ID, s.refund.ID)
}

func search(ctx context.Context, s *side) (any, error) {
	return s.Payments.Search(ctx, govukpay.PaymentFilter{Reference: s.payment.Reference})
}

func searchRefunds(ctx context.Context, s *side) (any, error) {
	return s.Refunds.Search(ctx, govukpay.RefundFilter{From: s.refund.CreatedDate.Add(-time.Second)})
}

func createAgreement(ctx context.Context, s *side) (any, error) {
	return s.Agreements.Create(ctx, govukpay.CreateAgreementRequest{Reference: s.prefix, Description: "Check"})
}

// These requests are written by hand, because the client would not send most of them.

func describe(text string) call { return postWith(`"amount":1250,"description":"` + text + `"`) }

func postWith(members string) call {
	return post(`{"reference":"check-text","return_url":"` + returnURL + `",` + members + `}`)
}

func post(body string) call {
	return func(ctx context.Context, s *side) (any, error) {
		return s.Do(ctx, govukpay.RawRequest{Method: http.MethodPost, Path: "/v1/payments", Body: []byte(body)})
	}
}

func get(path string, query url.Values) call {
	return func(ctx context.Context, s *side) (any, error) {
		return s.Do(ctx, govukpay.RawRequest{Method: http.MethodGet, Path: path, Query: query})
	}
}
