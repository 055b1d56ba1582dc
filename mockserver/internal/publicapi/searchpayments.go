package publicapi

import (
	"net/http"
	"strings"

	"github.com/govukpay/govukpay/mockserver/internal/apierror"
	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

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
	if !directDebit {
		s.filters.Del("card_brand") // checked, then ignored: the ledger knows this filter by another name
		return paymentsPage(c, s, f, func(p engine.Payment) *resultBody { return c.paymentResult(&p) })
	}
	if err := refuseCardFilters(s); err != nil {
		return answer{}, err
	}
	return paymentsPage(c, s, f, func(p engine.Payment) debitResultBody { return c.debitResult(&p) })
}

func paymentsPage[B any](c *call, s *search, f engine.PaymentFilter, render func(engine.Payment) B) (answer, error) {
	page, err := engine.SearchPaymentsAs(c.engine, c.account.ID, s.query, f, render)
	if err != nil {
		return answer{}, err
	}
	return pageAnswer(s, page, paymentPages)
}

func refuseCardFilters(s *search) error {
	var used []string
	for _, name := range cardOnlyFilters {
		if s.filters.Has(name) {
			used = append(used, name)
		}
	}
	if len(used) == 0 {
		return nil
	}
	return apierror.New("P0401").WithStatus(http.StatusBadRequest).BadParameters(strings.Join(used, ", "))
}
