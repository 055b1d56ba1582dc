package main

import (
	"context"
	"crypto/subtle"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"strings"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
)

// staffPage lists what needs a person, and takes their forms. Each is safe to send twice.
// The password stands in for your own sign-in. While it is empty, nobody gets in.
func (s *service) staffPage(w http.ResponseWriter, r *http.Request) {
	if _, given, _ := r.BasicAuth(); given == "" || subtle.ConstantTimeCompare([]byte(given), []byte(s.password)) != 1 {
		w.Header().Set("WWW-Authenticate", `Basic realm="staff"`)
		http.Error(w, "This page is for staff.", http.StatusUnauthorized)
		return
	}
	var refund journal.Refund
	var list []status
	var err error
	id, key := strings.TrimSpace(r.PostFormValue("id")), strings.TrimSpace(r.PostFormValue("key"))
	switch action := r.PostFormValue("action"); action {
	case "":
		list, err = s.unsettled(r.Context())
	case "refund":
		refund, err = s.refund(r.Context(), id, key, r.PostFormValue("pounds"))
	case "refund_spare":
		refund, err = s.refundSpare(r.Context(), id)
	default: // a finding about a refund in review. The journal checks it, and the revision.
		revision, _ := strconv.Atoi(r.PostFormValue("revision"))
		refund, err = s.journal.Resolve(r.Context(), journal.Refund{PaymentID: id, Key: key, Revision: revision}, journal.Finding(action))
	}
	switch {
	case errors.Is(err, govukpay.ErrInvalid):
		show(w, http.StatusBadRequest, "problem", err)
	case err != nil:
		show(w, http.StatusServiceUnavailable, "problem", fmt.Errorf("%w. It may still go ahead, so send the same form again", err))
	case refund.Key != "":
		show(w, http.StatusOK, "refund", refund)
	default:
		show(w, http.StatusOK, "staff", list)
	}
}

// refund reads the payment first, so that a mistyped ID is refused at once. The
// journal would try it for an hour, in case of lag, and then ask for a review.
func (s *service) refund(ctx context.Context, paymentID, key, pounds string) (journal.Refund, error) {
	amount, err := govukpay.ParsePounds(pounds)
	if err != nil {
		return journal.Refund{}, fmt.Errorf("%w: %w", govukpay.ErrInvalid, err)
	}
	if _, err := s.client.Payments.Get(ctx, paymentID); errors.Is(err, govukpay.ErrNotFound) {
		return journal.Refund{}, fmt.Errorf("%w: GOV.UK Pay has no payment with that ID", govukpay.ErrInvalid)
	}
	return s.journal.Refund(ctx, paymentID, key, amount)
}

// refundSpare clears an order that was paid twice, because a payment that had failed
// took the money after all.
func (s *service) refundSpare(ctx context.Context, key string) (journal.Refund, error) {
	order, err := s.journal.Order(ctx, key)
	if err != nil {
		return journal.Refund{}, err
	}
	if order.Spare == nil {
		return journal.Refund{}, fmt.Errorf("%w: the order is %s, and has no spare payment", govukpay.ErrInvalid, order.State)
	}
	refund, err := s.journal.Refund(ctx, order.Spare.ID, "paid-twice", order.Spare.Total())
	if err == nil && refund.State != journal.RefundRefused {
		_, err = s.journal.ResolveOrder(ctx, key, order.Spare.ID)
	}
	return refund, err
}
