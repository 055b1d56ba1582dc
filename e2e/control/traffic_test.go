package control

import (
	"fmt"
	"net/http"
	"net/http/httptest"

	"github.com/stretchr/testify/require"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

// seed stores one payment with these keys, and returns the start of its routes.
func (m *mock) seed(keys string) string {
	m.t.Helper()
	return "POST /payments/" + m.call("POST /payments", `{"payments": [{`+keys+`}]}`).PaymentIDs[0]
}

func (m *mock) addAccount(settings string) *mockserver.Account {
	m.t.Helper()
	account, err := m.AccountByID(m.call("POST /accounts", settings).AccountID)
	require.NoError(m.t, err)
	return account
}

func accounts(m *mock) {
	path := fmt.Sprint("/accounts/", m.addAccount(`{"api_key": "every-setting", "provider": "worldpay", "live": true,
		"service_name": "Parking", "description": "Permits", "disabled": true, "not_linked": true,
		"no_moto": true, "no_moto_api": true, "no_recurring": true,
		"no_telephone": true, "allow_zero_amount": true, "block_prepaid_cards": true,
		"surcharges": {"credit": 250, "debit": 100, "prepaid_debit": 50}, "await_provider": true, "archive": true,
		"email_collection": "optional", "no_billing_address": true,
		"skip_outcome_pages": true, "card_types": ["visa_debit", "jcb"],
		"dispute_adjustment": 90, "no_wallet_expiry": true, "wallets": true, "auto_pay": "4000056655665556",
		"page_text": {"declined": "a", "error": "b", "cancelled": "c", "email_hint": "d", "banner": "e"}}`).ID())
	m.call("PATCH "+path, `{"disabled": false}`)
	m.call("POST "+path+"/keys", `{"api_key": "a-second-key"}`)
	m.call("GET "+path, "")
	m.call("GET /accounts", "")
	m.call(fmt.Sprint("DELETE /accounts/", m.addAccount(`{}`).ID()), "")
	m.expect("DELETE /accounts/1", "", http.StatusConflict)
	m.expect("POST /accounts", `{"provder": "stripe"}`, http.StatusBadRequest)
}

func cardPayments(m *mock) {
	m.seed(`"payment_id": "chosen", "status": "success", "amount": 2500, "reference": "PK-1", "description": "A permit",
		"return_url": "https://service.example.org/paid", "language": "cy",
		"metadata": {"zone": "B", "bays": 2, "resident": true},
		"delayed_capture": false, "email": "payer@example.com", "cardholder_name": "A Payer", "card_number": "4444333322221111",
		"refunds": [500], "created_date": "2026-03-01T09:00:00Z"`)
	m.seed(`"status": "failed", "code": "P0020", "payment_provider": "stripe"`)
	m.call("GET /payments/chosen", "")
	m.call("GET /payments/chosen/card-record", "")
	m.expect("POST /payments/chosen/pay", "", http.StatusConflict)

	m.call(m.seed("")+"/pay",
		`{"card_number": "4444333322221111", "expiry_date": "12/30", "cardholder_name": "A Payer", "email": "payer@example.com",
		"billing_address": {"line1": "1 Example Street", "line2": "Flat 2",
		"postcode": "AB1 2CD", "city": "Exampletown", "country": "GB"}}`)
	m.call(m.seed("")+"/pay-with-wallet", `{"wallet_type": "Google Pay", "card_number": "4444333322221111"}`)
	m.call(m.seed(`"status": "started"`)+"/cancel-as-payer", "")
	m.call(m.seed("")+"/expire", "")
	for _, steps := range [][]string{{"/pass-challenge", "/confirm"}, {"/fail-challenge"}} {
		payment := m.seed("")
		m.call(payment+"/open-page", "")
		m.call(payment+"/enter-card", `{"card_number": "4000002500003155", "stop_at_challenge": true}`)
		for _, step := range steps {
			m.call(payment+step, "")
		}
	}
	m.call("GET /payments?account_id=1&page=1&display_size=5&reference=pk-1", "")
}

func provider(m *mock) {
	account := m.addAccount(`{"provider": "stripe", "await_provider": true, "surcharges": {"credit": 250}}`)
	own := fmt.Sprint(`"account_id": `, account.ID())
	captured, failed := m.seed(own), m.seed(own)
	m.call(captured+"/pay", `{"card_number": "`+string(mockserver.CardCorporateCredit)+`"}`)
	m.call(failed+"/pay", "")
	m.call(captured+"/confirm-capture", "")
	m.call(failed+"/fail-capture", "")
	for _, outcome := range []string{"/confirm", "/fail"} {
		refund, err := account.Client().Refunds.Create(m.t.Context(),
			account.Payments()[0].ID, govukpay.CreateRefundRequest{Amount: 100})
		require.NoError(m.t, err)
		m.call("POST /refunds/"+refund.ID+outcome, "")
		m.expect("POST /refunds/"+refund.ID+outcome, "", http.StatusConflict)
	}
	m.call("PATCH /disputes/"+m.call(captured+"/dispute", `{"reason": "duplicate"}`).DisputeID, `{"status": "lost"}`)
	m.seed(own + `, "status": "success", "amount": 10000`) // takings to cover the dispute
	m.call("POST /clock/advance", `{"by": "240h"}`)        // until all is settled
	m.call("GET /clock", "")
	for _, list := range []string{"payments", "refunds", "disputes"} {
		m.call(fmt.Sprintf("GET /%s?account_id=%d", list, account.ID()), "")
	}
}

func adyen(m *mock) {
	account := m.addAccount(`{"provider": "stripe", "await_provider": true}`)
	m.call(fmt.Sprint("PATCH /accounts/", account.ID()), `{"provider": "adyen"}`)
	id := m.call("POST /agreements", fmt.Sprintf(`{"agreements": [{"account_id": %d, "status": "created"}]}`,
		account.ID())).AgreementIDs[0]
	payment, err := account.Client().Payments.Create(m.t.Context(), govukpay.CreatePaymentRequest{
		Amount: 500, Reference: "GW-1", Description: "Garden waste",
		ReturnURL: "https://service.example.org/paid", SetUpAgreement: id,
	})
	require.NoError(m.t, err)
	for _, step := range []string{"/pay", "/confirm-capture", "/confirm-fee"} {
		m.call("POST /payments/"+payment.ID+step, "")
	}
	refund, err := account.Client().Refunds.Create(m.t.Context(), payment.ID, govukpay.CreateRefundRequest{Amount: 100})
	require.NoError(m.t, err)
	m.call("POST /refunds/"+refund.ID+"/confirm-fee", "")
	m.call("POST /agreements/"+id+"/confirm", "")
	m.call("POST /agreements/"+id+"/disable-card", "")
}

func directDebit(m *mock) {
	account := m.addAccount(`{"provider": "gocardless"}`)
	m.call(m.seed(fmt.Sprint(`"account_id": `, account.ID()))+"/confirm-direct-debit",
		`{"name": "A Payer", "email": "payer@example.com"}`)
	agreement, err := account.Client().Agreements.CreateDirectDebit(m.t.Context(), govukpay.CreateDirectDebitRequest{
		Type: govukpay.DirectDebitOnDemand, ReturnURL: "https://service.example.org/agreed",
	})
	require.NoError(m.t, err)
	m.call("POST /agreements/"+agreement.ID+"/confirm-direct-debit", "")
}

func agreements(m *mock) {
	id := m.call("POST /agreements",
		`{"agreements": [{"account_id": 1, "agreement_id": "an-agreement-of-26-letters", "reference": "GW-1",
		"description": "Garden waste", "user_identifier": "resident-1",
		"cardholder_name": "A Payer", "card_number": "4444333322221111",
		"created_date": "2026-03-01T09:00:00Z"}, {"status": "cancelled"}]}`).AgreementIDs[0]
	m.call("POST /agreements/"+id+"/decline-next-charge", `{"can_retry": true}`)
	_, err := m.Client().Payments.Create(m.t.Context(), govukpay.CreatePaymentRequest{
		Amount: 500, Reference: "GW-1", Description: "Garden waste", AuthorisationMode: govukpay.ModeAgreement, AgreementID: id,
	})
	require.NoError(m.t, err)
	m.call("GET /agreements", "")
	m.call("GET /payments", "")
}

func faultsAndLogs(m *mock) {
	m.call("POST /faults",
		`{"kind": "error", "operation": "get_payment", "account_id": 1, "payment_id": "chosen", "code": "P0200",
		"latency": "1ms", "times": 2, "probability": 1}`)
	m.call("POST /faults", `{"kind": "stale_read", "lag": "30s"}`)
	_, err := m.Client().Payments.Get(m.t.Context(), "chosen")
	require.ErrorIs(m.t, err, govukpay.ErrNotFound)
	m.call("GET /faults", "")
	m.call("DELETE /faults?account_id=1", "")
	m.call("DELETE /faults", "")

	_, err = m.Client().Payments.Search(m.t.Context(), govukpay.PaymentFilter{Reference: "PK-1"})
	require.NoError(m.t, err)
	_, err = m.Connector().Accounts.Get(m.t.Context(), 1)
	require.NoError(m.t, err)
	m.call("GET /requests", "")
	m.call("DELETE /requests?account_id=1", "")
	m.call("GET /emails?account_id=1", "")
}

func webhooks(m *mock) {
	routes := http.NewServeMux()
	routes.Handle("/moved", http.RedirectHandler("/elsewhere", http.StatusFound))
	routes.HandleFunc("/dropped", func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) })
	receiver := httptest.NewServer(routes)
	defer receiver.Close()
	moved := m.call("POST /webhooks",
		`{"url": "`+receiver.URL+`/moved", "secret": "s", "account_id": 1, "events": ["card_payment_captured"]}`)
	m.call("POST /webhooks", `{"url": "`+receiver.URL+`/dropped", "secret": "s"}`)
	m.call("GET /webhooks?account_id=1", "")

	m.call("POST /webhooks/hold", `{"account_id": 1}`)
	m.call(m.seed("")+"/pay", "")
	held := m.call("GET /webhooks/messages?account_id=1", "").Results
	m.call("POST /webhooks/messages/"+held[0].MessageID+"/send", "")
	m.call("POST /webhooks/release", "")
	m.call("POST /webhooks/wait", `{"account_id": 1, "timeout": "30s"}`)
	m.call("GET /webhooks/messages", "")

	m.call("DELETE /webhooks/"+moved.WebhookID, "")
	m.expect("POST /webhooks/messages/"+held[1].MessageID+"/send", "", http.StatusConflict)
}

func lastOfAll(m *mock) {
	m.call("GET /openapi.json", "")
	m.call("POST /reset", `{"account_id": 2}`)
	m.call("POST /reset", "")
}
