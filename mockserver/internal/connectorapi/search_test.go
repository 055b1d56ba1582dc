package connectorapi_test

import (
	"bytes"
	"encoding/csv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/connector"
	"github.com/govukpay/govukpay/mockserver"
)

func TestSearchFiltersByEachFieldWithoutLag(t *testing.T) {
	r := newRig(t, mockserver.WithSearchLag(time.Hour))
	old := r.paid().ID
	r.srv.Advance(time.Minute)
	request := licence
	request.Reference, request.Email = "NET_1", "other@example.com"
	recent := r.create(request).ID
	r.on(govukpay.ProviderSandbox, login).create(licence)

	for filter, want := range map[connector.ChargeFilter][]string{
		{}:                              {recent, old},
		{Reference: "od-"}:              {old},
		{Reference: "_"}:                {recent},
		{Email: "OTHER@"}:               {recent},
		{State: govukpay.StatusSuccess}: {old},
		{From: start.Add(time.Minute)}:  {recent},
		{To: start.Add(time.Minute)}:    {old},
		{State: govukpay.StatusError}:   nil,
	} {
		charges, err := r.Charges.List(t.Context(), 1, filter)
		require.NoError(t, err)
		var got []string
		for _, charge := range charges {
			got = append(got, charge.ID)
			assert.Empty(t, charge.Token())
		}
		assert.Equal(t, want, got, "%+v", filter)
	}
	for _, query := range []string{"status=CAPTURED", "status=SUCCEEDED", "state=success"} {
		_, body := r.raw("GET /v1/api/accounts/1/charges?"+query, "")
		assert.Contains(t, body, old)
		assert.NotContains(t, body, recent)
	}
}

func TestSearchAndCSVGoPastTheFirstPage(t *testing.T) {
	r := newRig(t)
	require.NoError(t, errOf(r.srv.Seed(make([]mockserver.SeedPayment, 501)...)))
	charges, err := r.Charges.List(t.Context(), 1, connector.ChargeFilter{})
	require.NoError(t, err)
	assert.Len(t, charges, 501)
	assert.Len(t, r.srv.Requests(), 2)

	file, err := r.Charges.ListCSV(t.Context(), 1, connector.ChargeFilter{})
	require.NoError(t, err)
	assert.Equal(t, 502, bytes.Count(file, []byte("\n")))
}

func TestTheCSVIsQuotedAndRunsNoFormula(t *testing.T) {
	for reference, want := range map[string]string{
		"ROD-7": "ROD-7", "a,\"b\"\nc": "a,\"b\"\nc", "x\",=1": "x\",=1",
		"=1+1": "'=1+1", "+1": "'+1", "-1": "'-1", "@SUM(A1)": "'@SUM(A1)",
		"\t =1": "'\t =1", "\u200b=1": "'\u200b=1", "＝1": "'＝1",
	} {
		r, request := newRig(t), licence
		request.Reference = reference
		id := r.create(request).ID
		file, err := r.Charges.ListCSV(t.Context(), 1, connector.ChargeFilter{})
		require.NoError(t, err)
		rows, err := csv.NewReader(bytes.NewReader(file)).ReadAll()
		require.NoError(t, err)
		assert.Equal(t, [][]string{
			{"Service Payment Reference", "Amount", "Status", "Gateway Transaction ID", "GOV.UK Pay ID", "Date Created"},
			{want, "36.05", "CREATED", "", id, "03/06/2030 09:00:00"},
		}, rows)
	}

	r := newRig(t)
	r.telephone("=2+2")
	file, err := r.Charges.ListCSV(t.Context(), 1, connector.ChargeFilter{})
	require.NoError(t, err)
	assert.Contains(t, string(file), ",SUCCEEDED,'=2+2,")
}

func TestTheAcceptHeaderChoosesTheFormat(t *testing.T) {
	r := newRig(t)
	for accept, wantJSON := range map[string]bool{
		"": true, "*/*": true, "application/json, text/csv": true, "text/csv;q=0": true,
		"TEXT/CSV; charset=utf-8": false, "application/json;q=0.5, text/csv": false,
	} {
		_, body := r.raw("GET /v1/api/accounts/1/charges", "", "Accept", accept)
		assert.Equal(t, wantJSON, strings.HasPrefix(body, "{"), accept)
	}
}

func TestTheCSVQuotesWhateverASpreadsheetMightSplitOn(t *testing.T) {
	for text, want := range map[string]string{
		"a;=1+1":  `"a;=1+1"`,
		"a\t=1+1": "\"a\t=1+1\"",
		"\t=1":    "\"'\t=1\"",
		"a\r=1":   "\"a\r=1\"",
	} {
		r, request := newRig(t), licence
		request.Reference = text
		r.create(request)
		r.telephone("order;=2+2")
		file, err := r.Charges.ListCSV(t.Context(), 1, connector.ChargeFilter{})
		require.NoError(t, err)
		assert.Contains(t, string(file), "\n"+want+",36.05,")
		assert.Contains(t, string(file), `,"order;=2+2",`)
	}
}
