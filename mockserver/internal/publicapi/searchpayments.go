package publicapi

import (
	"net/http"
	"slices"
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
	page, err := c.engine.SearchPayments(c.account.ID, s.query, f)
	if !directDebit {
		s.filters.Del("card_brand") // checked, then ignored: the ledger knows this filter by another name
		return pageAnswer(s, page, err, paymentPages, c.paymentResult)
	}
	if used := slices.DeleteFunc(slices.Clone(cardOnlyFilters[:]), func(name string) bool { return !s.filters.Has(name) }); len(used) > 0 {
		return answer{}, apierror.New("P0401").WithStatus(http.StatusBadRequest).BadParameters(strings.Join(used, ", "))
	}
	return pageAnswer(s, page, err, paymentPages, c.debitResult)
}
