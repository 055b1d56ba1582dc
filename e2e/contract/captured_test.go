package contract

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
	"github.com/govukpay/govukpay/webhook"
)

type capture struct {
	Method string
	Status int
	Body   json.RawMessage
}

func readCapture(t *testing.T, path string) (c capture) {
	t.Helper()
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(data, &c))
	return c
}

// leaves flattens JSON into the text of each value, by its path.
func leaves(t *testing.T, data json.RawMessage, path string) map[string]string {
	t.Helper()
	var members map[string]json.RawMessage
	if json.Unmarshal(data, &members) != nil || len(members) == 0 {
		text := string(bytes.TrimSpace(data))
		_ = json.Unmarshal(data, &text) // unquotes a string, and leaves the rest
		return map[string]string{path: text}
	}
	all := map[string]string{}
	for name, member := range members {
		maps.Copy(all, leaves(t, member, path+"/"+name))
	}
	return all
}

// Reading a body and writing the result again must give back every value in it.
func TestEveryValueInTheCapturedBodiesIsRead(t *testing.T) {
	paths, err := filepath.Glob(filepath.Join(shared(t, "responses"), "*.json"))
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			c := readCapture(t, path)
			got := leaves(t, readAndRewrite(t, c), "")
			for path, want := range leaves(t, c.Body, "") {
				switch when, err := time.Parse(time.RFC3339, strings.Replace(want, ":000Z", ":00Z", 1)); {
				case want == "null" || want == "{}":
					want = ""
				case want == "false" && got[path] == "": // an object of zero values is not written
					continue
				case err == nil:
					want = when.Format(time.RFC3339Nano)
				case path == "/resource_type":
					want = strings.ToLower(want)
				}
				assert.Equal(t, want, got[path], path)
			}
		})
	}
}

func readAndRewrite(t *testing.T, c capture) json.RawMessage {
	t.Helper()
	if c.Method == "WEBHOOK" {
		event, err := webhook.Parse(c.Body, webhook.Sign(c.Body, "s"), "s")
		require.NoError(t, err)
		data, err := json.Marshal(event)
		require.NoError(t, err)
		return data
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(c.Status)
		_, _ = w.Write(c.Body)
	}))
	defer server.Close()
	client, err := govukpay.NewClient("key", govukpay.WithBaseURL(server.URL))
	require.NoError(t, err)
	payment, err := client.Payments.Get(t.Context(), "id")
	if c.Status >= http.StatusBadRequest {
		var e *govukpay.APIError
		require.ErrorAs(t, err, &e)
		return fmt.Appendf(nil, `{"code":%q,"field":%q,"description":%q}`, e.Code, e.Field, e.Description)
	}
	require.NoError(t, err)
	data, err := json.Marshal(payment)
	require.NoError(t, err)
	return data
}

// The four captures of 2022 follow one kind of payment through its life.
func TestMockAnswersHaveTheShapeOfCapturedOnes(t *testing.T) {
	submit := func(srv *mockserver.Server, id string) {
		require.NoError(t, srv.OpenPage(id))
		require.NoError(t, srv.EnterCard(id, mockserver.CardDeclinesRecurring, mockserver.Payer{}))
	}
	for name, journey := range map[string]func(*mockserver.Server, string){
		"created-prefilled-nulls": func(*mockserver.Server, string) {},
		"submitted":               submit,
		"success": func(srv *mockserver.Server, id string) {
			submit(srv, id)
			require.NoError(t, srv.Confirm(id))
		},
		"user-cancelled-with-card": func(srv *mockserver.Server, id string) {
			submit(srv, id)
			require.NoError(t, srv.CancelAsPayer(id))
		},
	} {
		body := readCapture(t, shared(t, "responses/get-2022-"+name+".json")).Body
		var original govukpay.Payment
		require.NoError(t, json.Unmarshal(body, &original))

		srv, tape := mockserver.Start(t), &recorder{}
		client := tape.client(srv)
		payment, err := client.Payments.Create(t.Context(), govukpay.CreatePaymentRequest{
			Amount: original.Amount, Reference: original.Reference, Description: original.Description,
			ReturnURL: original.ReturnURL, Email: original.Email, Metadata: original.Metadata,
			PrefilledCardholderDetails: govukpay.CardholderDetails{
				CardholderName: original.CardDetails.CardholderName, BillingAddress: original.CardDetails.BillingAddress,
			},
		})
		require.NoError(t, err)
		journey(srv, payment.ID)
		_, err = client.Payments.Get(t.Context(), payment.ID)
		require.NoError(t, err)

		want, got := leaves(t, body, ""), leaves(t, tape.exchanges[1].answer, "")
		// Since 2022 the service has added wallet_type, and dropped an address's nulls.
		want["/card_details/wallet_type"] = "null"
		maps.DeleteFunc(want, func(path, value string) bool {
			return value == "null" && strings.Contains(path, "/billing_address/")
		})
		assert.Equal(t, slices.Sorted(maps.Keys(want)), slices.Sorted(maps.Keys(got)), name)
		for path, value := range want {
			varies := slices.ContainsFunc([]string{"_id", "Id", "_date", "_time", "href"}, func(s string) bool {
				return strings.HasSuffix(path, s)
			})
			if !varies {
				assert.Equal(t, value, got[path], "%s %s", name, path)
			}
		}
	}
}
