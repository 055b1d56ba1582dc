package publicapi

import (
	"net/http"
	"slices"
	"strings"

	"github.com/govukpay/govukpay/mockserver/internal/apierror"
	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/render"
)

func getPayment(c *call) (answer, error) {
	p, err := c.engine.LedgerPayment(c.account.ID, c.paymentID, c.freshness())
	if err != nil {
		return answer{}, codes{engine.NotFound: "P0200"}.translate(err)
	}
	return answer{Status: http.StatusOK, Body: c.payment(&p)}, nil
}

func cancelPayment(c *call) (answer, error) {
	_, err := c.engine.Cancel(c.account.ID, c.paymentID)
	return noContent, codes{engine.NotFound: "P0500", engine.WrongState: "P0501"}.translate(err)
}

func capturePayment(c *call) (answer, error) {
	_, err := c.engine.Capture(c.account.ID, c.paymentID)
	return noContent, codes{engine.NotFound: "P1000", engine.WrongState: "P1003"}.translate(err)
}

type eventsBody struct {
	PaymentID string      `json:"payment_id"`
	Events    []eventBody `json:"events"`
	Links     links       `json:"_links"`
}

type eventBody struct {
	PaymentID string       `json:"payment_id"`
	State     render.State `json:"state"`
	Updated   string       `json:"updated"`
	Links     struct {
		Payment link `json:"payment_url"`
	} `json:"_links"`
}

// paymentEvents shows the first event of each public status, and every refund's
// events with nothing to tell them from the payment's own.
func paymentEvents(c *call) (answer, error) {
	freshness := c.freshness()
	events, err := c.engine.Events(c.account.ID, c.paymentID, freshness)
	if err != nil {
		return answer{}, codes{engine.NotFound: "P0300"}.translate(err)
	}
	self := c.paymentURL(c.paymentID)
	body := eventsBody{PaymentID: c.paymentID, Links: links{Self: get(self + "/events")}}
	var seen []string
	submitted := map[int64]bool{}
	for _, e := range events {
		state := e.Status.State()
		switch {
		case e.Refund.Status == engine.RefundError && freshness != engine.Current:
			state = engine.CaptureError.State() // the ledger has one error, for payments and refunds alike
		case e.Refund.Reversed:
			continue // only the ledger knows
		case e.Refund.Status == engine.RefundSubmitted && e.Provider == engine.Sandbox && submitted[e.Refund.Amount]:
			continue // it has nothing to tell it from an earlier refund's, and is dropped as a duplicate
		case e.Refund.ID != "":
			submitted[e.Refund.Amount] = true
			state = engine.State{Status: string(e.Refund.Status), Finished: e.Refund.Status != engine.RefundSubmitted}
		case slices.Contains(seen, state.Status):
			continue
		default:
			seen = append(seen, state.Status)
		}
		event := eventBody{PaymentID: c.paymentID, State: render.NewState(state), Updated: render.Timestamp(e.At)}
		event.Links.Payment = get(self)
		body.Events = append(body.Events, event)
	}
	return answer{Status: http.StatusOK, Body: body}, nil
}

const maxBrandLength = 20

// cardOnlyFilters are refused on a Direct Debit account.
var cardOnlyFilters = [...]string{"card_brand", "first_digits_card_number", "last_digits_card_number", "cardholder_name"}

func searchPayments(c *call) (answer, error) {
	s, directDebit := c.newSearch(), c.account.Provider == engine.DirectDebit
	states := oneOf("created", "started", "submitted", "success", "failed", "cancelled", "error")
	if directDebit {
		states = oneOf("started", "pending", "success", "failed", "cancelled")
	}

	// The order of reading is the order in which bad parameters are named.
	f := engine.PaymentFilter{
		State:     s.read("state", states),
		Reference: s.read("reference", upTo(engine.MaxTextLength)),
		Email:     s.read("email", upTo(engine.MaxEmailLength)),
	}
	s.read("card_brand", upTo(maxBrandLength))
	s.readDates()
	s.readPaging(maxPageSize)
	f.FirstDigits, f.LastDigits = s.read("first_digits_card_number", digits(6)), s.read("last_digits_card_number", digits(4))
	s.readSettledDates()
	f.CardholderName, f.AgreementID = s.read("cardholder_name", nil), s.read("agreement_id", nil)
	if err := s.err("P0401"); err != nil {
		return answer{}, err
	}
	page, err := c.engine.SearchPayments(c.account.ID, s.query, f)
	if !directDebit {
		s.filters.Del("card_brand") // checked, then ignored: the ledger knows this filter by another name
		return pageAnswer(s, page, err, paymentPages, c.paymentResult)
	}
	used := slices.DeleteFunc(slices.Clone(cardOnlyFilters[:]), func(name string) bool { return !s.filters.Has(name) })
	if len(used) > 0 {
		return answer{}, apierror.New("P0401").WithStatus(http.StatusBadRequest).BadParameters(strings.Join(used, ", "))
	}
	return pageAnswer(s, page, err, paymentPages, c.debitResult)
}
