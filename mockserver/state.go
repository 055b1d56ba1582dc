package mockserver

import (
	"slices"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/render"
)

// Payment returns a payment of any account as it is now. It makes no HTTP request,
// so it is never out of date, meets no fault or rate limit, and is not listed by
// [Server.Requests]. The payment has no links.
func (s *Server) Payment(id string) (*govukpay.Payment, error) {
	p, err := s.engine.Payment(engine.AnyAccount, id)
	if err != nil {
		return nil, wrapError(err)
	}
	payment := paymentResult(&p)
	return &payment, nil
}

// Payments returns all the account's payments, oldest first. See [Server.Payment].
func (a *Account) Payments() []govukpay.Payment {
	page, _ := a.server.engine.SearchPayments(a.id, everything, engine.PaymentFilter{})
	return oldestFirst(page, paymentResult)
}

// Refunds returns all the account's refunds, oldest first.
func (a *Account) Refunds() []govukpay.Refund {
	page, _ := a.server.engine.SearchRefunds(a.id, everything)
	return oldestFirst(page, refundResult)
}

// Agreements returns all the account's agreements, oldest first.
func (a *Account) Agreements() []govukpay.Agreement {
	page, _ := a.server.engine.SearchAgreements(a.id, everything, "", "")
	return oldestFirst(page, agreementResult)
}

// Disputes returns all the account's disputes, oldest first.
func (a *Account) Disputes() []govukpay.Dispute {
	page, _ := a.server.engine.SearchDisputes(a.id, everything, "")
	return oldestFirst(page, disputeResult)
}

// everything is refused only for a deleted account, which has nothing to list.
var everything = engine.Query{Freshness: engine.Current}

func oldestFirst[V, R any](page engine.Page[V], result func(*V) R) []R {
	slices.Reverse(page.Items)
	return render.All(page.Items, result)
}
