package main

import (
	_ "embed"
	"html/template"
	"net/http"

	"github.com/govukpay/govukpay"
)

// page is one thing that the service can tell its user.
type page struct {
	status        int
	Heading, Text string
	// Pay labels the button that starts or resumes a payment. A page that cannot
	// tell whether the user has paid offers none.
	Pay              string
	Recheck, Another bool
}

var (
	pageStart      = page{status: http.StatusOK, Heading: "Book garden waste collection", Text: "We will empty your garden bin every fortnight for a year.", Pay: "Pay now"}
	pageUnfinished = page{status: http.StatusOK, Heading: "You have not finished paying", Text: "You can carry on from where you stopped.", Pay: "Resume payment"}
	pagePaid       = page{status: http.StatusOK, Heading: "Payment received", Text: "Your collection is booked.", Another: true}

	pageDeclined  = unpaid(http.StatusOK, "Your card was declined")
	pageCancelled = unpaid(http.StatusOK, "Your payment was cancelled")
	pageExpired   = unpaid(http.StatusOK, "Your payment ran out of time")
	pageFailed    = unpaid(http.StatusOK, "Your payment did not go through")

	pageNotStarted = unpaid(http.StatusServiceUnavailable, "We could not start your payment")
	pageUnknown    = page{
		status: http.StatusServiceUnavailable, Heading: "We cannot confirm your payment yet", Recheck: true,
		Text: "It may have gone through, so do not pay again. Check back in a few minutes.",
	}
	pageNoOrder = page{
		status: http.StatusNotFound, Heading: "We cannot find your order",
		Text: "This service needs cookies. If you have paid, do not pay again: go back to the browser that you started in.",
	}
)

func unpaid(status int, heading string) page {
	return page{status: status, Heading: heading, Text: "You have not been charged.", Pay: "Try again"}
}

func pageFor(payment *govukpay.Payment) page {
	switch state := payment.State; {
	case state.Status == govukpay.StatusSuccess:
		return pagePaid
	case !state.Finished && payment.NextURL() == "":
		return pageUnknown // only the ledger leaves out the link, and it may not know that the user has paid
	case !state.Finished:
		return pageUnfinished
	case state.Code == govukpay.CodePaymentRejected:
		return pageDeclined
	case state.Code == govukpay.CodePaymentExpired:
		return pageExpired
	case state.Code == govukpay.CodeCancelledByUser, state.Code == govukpay.CodeCancelledByService:
		return pageCancelled
	}
	return pageFailed
}

//go:embed page.html
var pageHTML string

var pageTemplate = template.Must(template.New("page").Parse(pageHTML))

func (s *shop) show(w http.ResponseWriter, p page, payment *govukpay.Payment) {
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Cache-Control", "no-store") // the back button must not show a stale result
	w.WriteHeader(p.status)
	err := pageTemplate.Execute(w, struct {
		page
		Price   govukpay.Pence
		Payment *govukpay.Payment
	}{p, price, payment})
	if err != nil {
		s.logger.Error("page not sent", "error", err)
	}
}
