package govukpay

import (
	"cmp"
	"log/slog"
	"strings"
	"time"

	"github.com/govukpay/govukpay/internal/wire"
)

// Payment is a payment as GOV.UK Pay last reported it. Fields that do not
// apply are zero.
type Payment struct {
	ID          string    `json:"payment_id"`
	Amount      Pence     `json:"amount"`
	Reference   string    `json:"reference"`
	Description string    `json:"description"`
	State       State     `json:"state"`
	CreatedDate time.Time `json:"created_date,omitzero"`

	ReturnURL         string            `json:"return_url,omitempty"`
	Language          Language          `json:"language,omitempty"`
	Email             string            `json:"email,omitempty"`
	Metadata          Metadata          `json:"metadata,omitempty"`
	DelayedCapture    bool              `json:"delayed_capture"`
	MOTO              bool              `json:"moto"`
	AuthorisationMode AuthorisationMode `json:"authorisation_mode,omitempty"`

	// AgreementID is empty in search results and webhooks. To find an agreement's
	// payments, use [PaymentFilter.AgreementID].
	AgreementID          string               `json:"agreement_id,omitempty"`
	AgreementPaymentType AgreementPaymentType `json:"agreement_payment_type,omitempty"`

	Provider Provider `json:"payment_provider,omitempty"`
	// ProviderID is the provider's own identifier for the payment.
	ProviderID           string               `json:"provider_id,omitempty"`
	CardDetails          CardDetails          `json:"card_details,omitzero"`
	AuthorisationSummary AuthorisationSummary `json:"authorisation_summary,omitzero"`
	Exemption            Exemption            `json:"exemption,omitzero"`
	// Deprecated: GOV.UK Pay has retired this field. Use CardDetails.CardBrand.
	CardBrand string `json:"card_brand,omitempty"`
	// PayerName appears only in Direct Debit search results.
	PayerName string `json:"name,omitempty"`

	// CorporateCardSurcharge and TotalAmount are set only when a surcharge was
	// added. [Payment.Total] gives what the user pays in either case.
	CorporateCardSurcharge Pence `json:"corporate_card_surcharge,omitempty"`
	TotalAmount            Pence `json:"total_amount,omitempty"`
	// Fee and NetAmount are set once the provider has charged a fee, which Adyen
	// reports minutes after success. A failed payment can have one too, and its
	// NetAmount is then negative.
	Fee       Pence `json:"fee,omitempty"`
	NetAmount Pence `json:"net_amount,omitempty"`

	RefundSummary     RefundSummary     `json:"refund_summary,omitzero"`
	SettlementSummary SettlementSummary `json:"settlement_summary,omitzero"`
	Links             Links             `json:"_links,omitzero"`
}

// NextURL returns where to send the user to pay. It is empty once they have
// confirmed or the payment has ended, and in search results. Each address works
// once, and [PaymentsService.Get] returns a fresh one.
func (p *Payment) NextURL() string { return p.Links.NextURL.Href }

// OneTimeToken returns the token that [PaymentsService.Authorise] needs. It is
// empty unless this is an unfinished payment in [ModeMOTOAPI].
func (p *Payment) OneTimeToken() string { return p.Links.AuthURLPost.Params.OneTimeToken }

// Total returns the amount plus any surcharge: what the user pays.
func (p *Payment) Total() Pence { return cmp.Or(p.TotalAmount, p.Amount+p.CorporateCardSurcharge) }

// LogValue keeps a payment's personal details and tokens out of package slog.
func (p Payment) LogValue() slog.Value {
	return slog.GroupValue(
		slog.String("id", p.ID),
		slog.Int64("amount", int64(p.Amount)),
		slog.String("status", string(p.State.Status)),
	)
}

// UnmarshalJSON reads a payment in any shape that GOV.UK Pay has used.
func (p *Payment) UnmarshalJSON(data []byte) error { return unmarshal[paymentWire](data, p) }

// GobEncode keeps a [State.CanRetry] of false, which encoding/gob would turn into
// nil. Hold a Payment in a named field: a struct that embeds one inherits this
// method, and so stores nothing else.
func (p Payment) GobEncode() ([]byte, error) { return wire.GobEncode(plainPayment(p)) }

// GobDecode reads what [Payment.GobEncode] wrote.
func (p *Payment) GobDecode(data []byte) error { return wire.GobDecode(data, (*plainPayment)(p)) }

type plainPayment Payment

type paymentWire struct {
	plainPayment
	CreatedDate       wire.Time      `json:"created_date"`
	Metadata          metadataWire   `json:"metadata"`
	SettlementSummary settlementWire `json:"settlement_summary"`

	// The 2018 API's spellings.
	Status               Status `json:"status"`
	TransactionID        string `json:"transaction_id"`
	GatewayTransactionID string `json:"gateway_transaction_id"`
	BareLinks            *Links `json:"links"`
}

func (w paymentWire) missing() string {
	return nameUnless(w.ID != "" || w.TransactionID != "", "payment_id")
}

func (w paymentWire) value() Payment {
	p := Payment(w.plainPayment)
	p.ID = cmp.Or(p.ID, w.TransactionID)
	p.State = p.State.normalised(w.Status)
	p.CreatedDate = time.Time(w.CreatedDate)
	p.Provider = lower(p.Provider)
	p.ProviderID = cmp.Or(p.ProviderID, w.GatewayTransactionID)
	p.SettlementSummary = w.SettlementSummary.value()
	p.Metadata = w.Metadata.value()
	if w.BareLinks != nil {
		p.Links = cmp.Or(p.Links, *w.BareLinks)
	}
	return p
}

// Status is where a payment is in its life. A finished payment can still change.
// It goes from success to error if its capture fails. It goes from unpaid to
// success if Worldpay or Adyen reports late that it took the money.
type Status string

// The statuses of a payment.
const (
	StatusCreated    Status = "created"    // the user has not reached the payment page
	StatusStarted    Status = "started"    // the user is entering their details
	StatusSubmitted  Status = "submitted"  // the card is authorised, and the user has yet to confirm
	StatusCapturable Status = "capturable" // confirmed, and waiting for [PaymentsService.Capture]
	StatusSuccess    Status = "success"    // paid
	StatusFailed     Status = "failed"     // declined, expired or cancelled by the user: see [State.Code]
	StatusCancelled  Status = "cancelled"  // cancelled by your service
	StatusError      Status = "error"      // GOV.UK Pay or the provider failed; money may be taken, so it can become success
	StatusPending    Status = "pending"    // Direct Debit only: confirmed, and being collected
)

// State is a payment's status, with the reason if it ended badly.
type State struct {
	Status Status `json:"status"`
	// Finished means that the journey is over, not that money was taken or that Status is final.
	Finished bool   `json:"finished"`
	Code     Code   `json:"code,omitempty"`
	Message  string `json:"message,omitempty"`
	// CanRetry is set only when a recurring payment is declined. False means
	// that the agreement is inactive and needs a new card. If you store a State
	// with encoding/gob, store its whole [Payment], or false is read back as nil.
	CanRetry *bool `json:"can_retry,omitempty"`
}

// statusWords gives the state for each word that GOV.UK Pay has used as a
// status: today's, those of webhooks, and those of the 2018 API.
var statusWords = map[Status]State{
	"created":    {Status: StatusCreated},
	"started":    {Status: StatusStarted},
	"submitted":  {Status: StatusSubmitted},
	"capturable": {Status: StatusCapturable},
	"pending":    {Status: StatusPending},
	"success":    {Status: StatusSuccess, Finished: true},
	"failed":     {Status: StatusFailed, Finished: true},
	"cancelled":  {Status: StatusCancelled, Finished: true},
	"error":      {Status: StatusError, Finished: true},

	"declined": {Status: StatusFailed, Finished: true, Code: CodePaymentRejected},
	"timedout": {Status: StatusFailed, Finished: true, Code: CodePaymentExpired},

	"in progress":      {Status: StatusStarted},
	"succeeded":        {Status: StatusSuccess, Finished: true},
	"expired":          {Status: StatusFailed, Finished: true, Code: CodePaymentExpired},
	"user cancelled":   {Status: StatusFailed, Finished: true, Code: CodeCancelledByUser},
	"system cancelled": {Status: StatusCancelled, Finished: true, Code: CodeCancelledByService},
}

// normalised returns s in today's words. bare is the top-level status that the
// 2018 API sent in place of a state.
func (s State) normalised(bare Status) State {
	word := cmp.Or(s.Status, bare)
	known, ok := statusWords[Status(strings.ToLower(string(word)))]
	switch {
	case !ok:
		s.Status = word
	case known.Status != s.Status:
		s.Status, s.Finished, s.Code = known.Status, known.Finished, cmp.Or(s.Code, known.Code)
	}
	return s
}

// PaymentEvent is one change in a payment's state.
type PaymentEvent struct {
	PaymentID string     `json:"payment_id"`
	State     State      `json:"state"`
	Updated   time.Time  `json:"updated,omitzero"`
	Links     EventLinks `json:"_links,omitzero"`
}

// EventLinks are the addresses on a [PaymentEvent].
type EventLinks struct {
	Payment Link `json:"payment_url,omitzero"`
}

// UnmarshalJSON reads an event in any shape that GOV.UK Pay has used.
func (e *PaymentEvent) UnmarshalJSON(data []byte) error { return unmarshal[eventWire](data, e) }

type plainEvent PaymentEvent

type eventWire struct {
	plainEvent
	Updated wire.Time `json:"updated"`
	Status  Status    `json:"status"` // the 2018 API's spelling
}

func (w eventWire) value() PaymentEvent {
	e := PaymentEvent(w.plainEvent)
	e.State, e.Updated = e.State.normalised(w.Status), time.Time(w.Updated)
	return e
}

type eventsWire struct {
	PaymentID string         `json:"payment_id"`
	Events    []PaymentEvent `json:"events"`
}

func (w eventsWire) missing() string {
	return nameUnless(w.Events != nil || w.PaymentID != "", "events")
}

func (w eventsWire) value() []PaymentEvent { return w.Events }
