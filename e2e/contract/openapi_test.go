package contract

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers/gorillamux"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

type schemas = openapi3.Schemas

// knownErrors are the places where the published file differs from the wire,
// each with its correction. TestEachKnownErrorIsReal keeps the list short.
var knownErrors = map[string]func(*openapi3.T, schemas){
	"metadata is flat": func(_ *openapi3.T, s schemas) {
		value := openapi3.NewAnyOfSchema(openapi3.NewStringSchema(), openapi3.NewFloat64Schema(), openapi3.NewBoolSchema())
		*s["ExternalMetadata"].Value = *openapi3.NewObjectSchema().WithAdditionalProperties(value)
	},
	"link parameters are strings": func(_ *openapi3.T, s schemas) {
		s["PostLink"].Value.Properties["params"].Value.WithAdditionalProperties(openapi3.NewStringSchema())
	},
	"an agreement's card is card_details": func(_ *openapi3.T, s schemas) {
		s["PaymentInstrument"].Value.Properties["card_details"] = s["CardDetailsFromResponse"]
	},
	"return_url is only for web mode": func(_ *openapi3.T, s schemas) {
		s["CreateCardPaymentRequest"].Value.Required = []string{"amount", "description", "reference"}
	},
	"payments have every mode, and the agreement's fields": func(_ *openapi3.T, s schemas) {
		for _, name := range []string{"CreatePaymentResult", "PaymentWithAllLinks", "PaymentDetailForSearch"} {
			s[name].Value.
				WithProperty("authorisation_mode",
					openapi3.NewStringSchema().WithEnum("web", "moto_api", "external", "agreement")).
				WithProperty("agreement_id", openapi3.NewStringSchema()).
				WithPropertyRef("agreement_payment_type",
					s["CreateCardPaymentRequest"].Value.Properties["agreement_payment_type"])
		}
	},
	"card details can be null": func(_ *openapi3.T, s schemas) {
		for _, name := range []string{"CardDetails", "CardDetailsFromResponse", "Address"} {
			for _, property := range s[name].Value.Properties {
				property.Value.Nullable = true
			}
		}
	},
	"a new payment's card details have a wallet_type": func(_ *openapi3.T, s schemas) {
		s["CreatePaymentResult"].Value.Properties["card_details"] = s["CardDetails"]
	},
	"a search result's links can be null": func(_ *openapi3.T, s schemas) {
		for _, name := range []string{"cancel", "capture"} {
			nullable := *s["PostLink"].Value
			nullable.Nullable = true
			s["PaymentLinksForSearch"].Value.WithProperty(name, &nullable)
		}
	},
	"some statuses are left out": func(doc *openapi3.T, _ schemas) {
		notFound := doc.Paths.Find("/v1/payments/{paymentId}").Get.Responses.Value("404")
		create := doc.Paths.Find("/v1/payments").Post.Responses
		refund := doc.Paths.Find("/v1/payments/{paymentId}/refunds").Post.Responses
		create.Set("200", doc.Paths.Find("/v1/payments/{paymentId}").Get.Responses.Value("200")) // an idempotent replay
		refund.Set("202", refund.Value("200"))
		refund.Set("400", notFound) // for its error body
		for _, search := range []string{"/v1/payments", "/v1/refunds", "/v1/disputes"} {
			doc.Paths.Find(search).Get.Responses.Set("404", notFound)
		}
	},
}

// notInTheFile is the one endpoint that it leaves out.
const notInTheFile = "/v1/payment_notification"

// load reads the file with every correction but one, and makes it strict: a
// member that it does not name is an error.
func load(t *testing.T, except string) *openapi3.T {
	t.Helper()
	doc, err := openapi3.NewLoader().LoadFromFile(shared(t, "spec/openapi.json"))
	require.NoError(t, err)
	doc.Servers = nil
	for _, schema := range doc.Components.Schemas {
		schema.Value.WithoutAdditionalProperties()
	}
	for name, correct := range knownErrors {
		if name != except {
			correct(doc, doc.Components.Schemas)
		}
	}
	return doc
}

// check returns how exchanges depart from doc, and the operations that both
// succeeded and failed in them.
func check(t *testing.T, doc *openapi3.T, exchanges []exchange) (departures []string, covered int) {
	t.Helper()
	router, err := gorillamux.NewRouter(doc)
	require.NoError(t, err)
	options := &openapi3filter.Options{AuthenticationFunc: openapi3filter.NoopAuthenticationFunc, IncludeResponseStatus: true}
	results := map[*openapi3.Operation][]bool{}
	for _, x := range exchanges {
		if x.request.URL.Path == notInTheFile {
			continue
		}
		req := x.request.Clone(t.Context())
		req.Body = io.NopCloser(bytes.NewReader(x.sent))
		route, params, err := router.FindRoute(req)
		require.NoError(t, err, req.URL.Path)
		results[route.Operation] = append(results[route.Operation], x.status < 300)
		note := func(err error) {
			if err != nil {
				reason, _, _ := strings.Cut(err.Error(), "\n")
				departures = append(departures, fmt.Sprintf("%s %s, answered %d: %s", req.Method, route.Path, x.status, reason))
			}
		}

		for name := range req.URL.Query() {
			if route.Operation.Parameters.GetByInAndName("query", name) == nil {
				note(fmt.Errorf("unknown parameter %s", name))
			}
		}
		input := &openapi3filter.RequestValidationInput{Request: req, PathParams: params, Route: route, Options: options}
		note(openapi3filter.ValidateRequest(t.Context(), input))
		answer := &openapi3filter.ResponseValidationInput{
			RequestValidationInput: input, Status: x.status, Header: x.header, Options: options,
		}
		note(openapi3filter.ValidateResponse(t.Context(), answer.SetBodyBytes(x.answer)))
	}
	for _, r := range results {
		if slices.Contains(r, true) && slices.Contains(r, false) {
			covered++
		}
	}
	return departures, covered
}

func TestRequestsAndAnswersFollowTheOpenAPIFile(t *testing.T) {
	doc := load(t, "")
	departures, covered := check(t, doc, traffic(t))
	assert.Empty(t, strings.Join(departures, "\n"))

	operations := 0
	for _, path := range doc.Paths.Map() {
		operations += len(path.Operations())
	}
	assert.Equal(t, operations, covered, "every operation succeeds and fails")
	assert.Nil(t, doc.Paths.Find(notInTheFile))
}

func TestEachKnownErrorIsReal(t *testing.T) {
	exchanges := traffic(t)
	for name := range knownErrors {
		departures, _ := check(t, load(t, name), exchanges)
		assert.NotEmpty(t, departures, "%q needs no correction", name)
	}
}
