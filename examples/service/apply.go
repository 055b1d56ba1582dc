package main

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	_ "embed"
	"fmt"
	"html/template"
	"log"
	"net/http"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
)

const fee govukpay.Pence = 4500

//go:embed pages.html
var pagesHTML string
var pages = template.Must(template.New("").Funcs(template.FuncMap{"fee": fee.String}).Parse(pagesHTML))

func (s *service) handler() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /{$}", func(w http.ResponseWriter, r *http.Request) {
		http.Redirect(w, r, "/orders/"+rand.Text(), http.StatusSeeOther)
	})
	mux.HandleFunc("/orders/{secret}", s.application)
	mux.HandleFunc("/staff", s.staffPage)
	return http.NewCrossOriginProtection().Handler(mux)
}

// application serves an order's address. That is its return URL too, so it needs no cookie.
func (s *service) application(w http.ResponseWriter, r *http.Request) {
	secret, action := r.PathValue("secret"), r.PostFormValue("action")
	if len(secret) < 26 {
		http.Error(w, "Part of this address is missing. If you have paid, do not pay again.", http.StatusNotFound)
		return
	}
	order, err := s.act(r.Context(), secret, action)
	switch {
	case err != nil:
		log.Println("order not checked:", err)
		show(w, http.StatusServiceUnavailable, "application", journal.Order{})
	case action == "pay" && order.State == journal.OrderOpen:
		http.Redirect(w, r, order.NextURL, http.StatusSeeOther)
	default:
		show(w, http.StatusOK, "application", order)
	}
}

// act does what the user has pressed, if anything, and returns their order.
func (s *service) act(ctx context.Context, secret, action string) (journal.Order, error) {
	sum := sha256.Sum256([]byte(secret))
	key := fmt.Sprintf("GW-%X", sum[:10]) // a hash, so that logs and receipts do not give the address away
	if action == "pay" {
		return s.journal.Pay(ctx, key, govukpay.CreatePaymentRequest{
			Amount: fee, Reference: key, Description: "Garden waste permit", ReturnURL: s.url + "/orders/" + secret,
			DelayedCapture: true, // the money is only held, and goes back if the user never submits
		})
	}
	order, err := s.journal.Order(ctx, key)
	if err != nil || action != "submit" || order.State != journal.OrderCapturable {
		return order, err
	}
	// Save the user's answers before this. A capture is safe to repeat.
	if err := s.client.Payments.Capture(ctx, order.Payment.ID); err != nil {
		return journal.Order{}, err
	}
	return s.journal.Order(ctx, key)
}

func show[T any](w http.ResponseWriter, status int, page string, data T) {
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("X-Frame-Options", "DENY") // or another site could trick a click out of staff
	w.WriteHeader(status)
	if err := pages.ExecuteTemplate(w, page, data); err != nil {
		log.Println("page not sent:", err)
	}
}
