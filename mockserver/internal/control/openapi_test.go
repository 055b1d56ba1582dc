package control

import (
	"encoding/json"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/faults"
	"github.com/govukpay/govukpay/mockserver/internal/requestlog"
	"github.com/govukpay/govukpay/mockserver/internal/strictjson"
	"github.com/govukpay/govukpay/mockserver/internal/webhooks"
)

type description struct {
	Paths map[string]map[string]struct {
		Responses map[string]json.RawMessage
	}
	Components struct{ Schemas map[string]schema }
}

type schema struct {
	Ref        string `json:"$ref"`
	AllOf      []schema
	Properties map[string]json.RawMessage
	Enum       json.RawMessage
}

func described(t *testing.T) (file description) {
	t.Helper()
	require.NoError(t, json.Unmarshal(openAPI, &file))
	return file
}

func (d description) keys(s schema) []string {
	if name, isRef := strings.CutPrefix(s.Ref, "#/components/schemas/"); isRef {
		s = d.Components.Schemas[name]
	}
	keys := slices.Collect(maps.Keys(s.Properties))
	for _, part := range s.AllOf {
		keys = append(keys, d.keys(part)...)
	}
	return keys
}

func TestTheOpenAPIFileListsExactlyTheRoutes(t *testing.T) {
	var documented, served []string
	for path, operations := range described(t).Paths {
		for method, operation := range operations {
			success := slices.Min(slices.Collect(maps.Keys(operation.Responses)))
			documented = append(documented, strings.ToUpper(method)+" "+path+" "+success)
		}
	}
	for _, rt := range (&API{Log: new(requestlog.Log)}).routes() {
		served = append(served, rt.pattern+" "+strconv.Itoa(rt.status))
	}
	assert.ElementsMatch(t, served, documented)
}

// Real traffic, in e2e/control, cannot reveal a key that no test thinks to send.
func TestTheOpenAPIFileListsExactlyTheKeys(t *testing.T) {
	file := described(t)
	for name, value := range map[string]any{
		"NewAccount": Account{}, "Account": accountResult{}, "Surcharges": engine.Surcharges{},
		"PageText": engine.PageText{}, "NewApiKey": apiKey{},
		"PaymentSeed": seed{}, "AgreementSeed": agreementSeed{}, "CardRecord": cardRecord{}, "Decline": decline{},
		"Card": cardPayer{}, "Address": govukpay.Address{}, "WalletCard": walletPayer{}, "DirectDebitPayer": debitPayer{},
		"NewDispute": newDispute{}, "DisputeUpdate": disputeUpdate{},
		"ClockAdvance": advance{}, "Fault": fault{}, "Scope": scope{},
		"NewWebhook": webhook{}, "Webhook": webhooks.Endpoint{}, "WebhookWait": wait{},
		"WebhookMessage": message{}, "WebhookAttempt": attempt{},
		"LoggedRequest": request{}, "Email": email{}, "Error": refusal{},
	} {
		var keys []string
		for _, field := range reflect.VisibleFields(reflect.TypeOf(value)) {
			if key := strictjson.Key(field); key != "" && key != "-" {
				keys = append(keys, key)
			}
		}
		assert.ElementsMatch(t, keys, file.keys(file.Components.Schemas[name]), name)
	}
}

func TestTheOpenAPIFileListsExactlyTheKindsOfThing(t *testing.T) {
	file := described(t)
	for name, values := range map[string]any{
		"FaultKind": faults.Kinds(),
		"Operation": faults.Operations(),
		"CardType":  engine.CardTypes(0),
	} {
		known, err := json.Marshal(values)
		require.NoError(t, err)
		assert.JSONEq(t, string(known), string(file.Components.Schemas[name].Enum), name)
	}
}
