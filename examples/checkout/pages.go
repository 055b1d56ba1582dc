package main

import (
	"crypto/rand"
	"crypto/sha256"
	_ "embed"
	"fmt"
	"html/template"
	"net/http"
	"strconv"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/webhook"
)

//go:embed page.html
var pageHTML string
var page = template.Must(template.New("").Funcs(template.FuncMap{"bins": bins, "price": pricePerBin.String}).Parse(pageHTML))

func (s *shop) handler(webhookSecret string) (http.Handler, error) {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /{$}", home)
	mux.HandleFunc("/orders/{secret}", s.order)
	if webhookSecret != "" {
		messages, err := webhook.NewHandler(s.notified, webhookSecret)
		if err != nil {
			return nil, err
		}
		mux.Handle("/webhook", messages)
	}
	return http.NewCrossOriginProtection().Handler(mux), nil
}

// home gives a new order its secret address. The cookie only saves a user who comes
// back to the front page from starting again. Make it Secure when serving https.
func home(w http.ResponseWriter, r *http.Request) {
	cookie, err := r.Cookie("order")
	if err != nil || r.URL.Query().Has("another") {
		cookie = &http.Cookie{Name: "order", Value: rand.Text(), HttpOnly: true, SameSite: http.SameSiteLaxMode}
		http.SetCookie(w, cookie)
	}
	http.Redirect(w, r, "/orders/"+cookie.Value, http.StatusSeeOther)
}

// order serves an order's address. That is its return URL too, so it needs no cookie.
// The address is one payer's own. If you give it to two, make their requests differ, as docs/payments.md shows.
func (s *shop) order(w http.ResponseWriter, r *http.Request) {
	secret := r.PathValue("secret")
	sum := sha256.Sum256([]byte(secret))
	key := fmt.Sprintf("GW-%X", sum[:10]) // a hash, so that logs and receipts do not give the address away
	switch {
	case len(secret) < 26:
		http.Error(w, "Part of this address is missing. If you have paid, do not pay again.", http.StatusNotFound)
	case r.Method == http.MethodPost:
		s.pay(w, r, key)
	default:
		order, err := s.journal.Order(r.Context(), key)
		s.show(w, order, err)
	}
}

// pay starts a payment or resumes one, or replaces it if the fee has changed.
func (s *shop) pay(w http.ResponseWriter, r *http.Request, key string) {
	count, err := strconv.Atoi(r.PostFormValue("bins"))
	if err != nil || count < 1 || count > 3 {
		http.Error(w, "Go back and choose 1, 2 or 3 bins.", http.StatusBadRequest)
		return
	}
	request := govukpay.CreatePaymentRequest{
		Amount:      pricePerBin * govukpay.Pence(count),
		Reference:   key,
		Description: "Garden waste collection for a year",
		ReturnURL:   s.url + r.URL.EscapedPath(),
	}
	if r.PostFormValue("language") == "cy" {
		request.Language = govukpay.LanguageWelsh
	}
	order, err := s.journal.Pay(r.Context(), key, request)
	if err == nil && order.State == journal.OrderOpen {
		http.Redirect(w, r, order.NextURL, http.StatusSeeOther)
		return
	}
	s.show(w, order, err)
}

func (s *shop) show(w http.ResponseWriter, order journal.Order, err error) {
	w.Header().Set("Cache-Control", "no-store") // the back button must not show a stale result
	if err != nil {
		s.logger.Error("order not checked", "error", err)
		w.WriteHeader(http.StatusServiceUnavailable)
	}
	if err := page.Execute(w, order); err != nil {
		s.logger.Error("page not sent", "error", err)
	}
}
