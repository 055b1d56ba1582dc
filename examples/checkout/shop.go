package main

import (
	"context"
	"crypto/rand"
	"errors"
	"log/slog"
	"net/http"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/webhook"
)

const sessionCookie = "checkout_session"

type shop struct {
	orders *orderBook
	logger *slog.Logger
}

// newShop returns the service. Without a secret it takes no webhook messages.
func newShop(orders *orderBook, logger *slog.Logger, webhookSecret string) (http.Handler, error) {
	s := &shop{orders, logger}
	mux := http.NewServeMux()
	mux.HandleFunc("GET /{$}", s.home)
	mux.HandleFunc("POST /pay", s.pay)
	mux.HandleFunc("GET /return", s.returned)
	mux.HandleFunc("POST /new", s.startAnother)
	if webhookSecret != "" {
		handler, err := webhook.NewHandler(s.notified, webhookSecret)
		if err != nil {
			return nil, err
		}
		mux.Handle("/webhook", handler)
	}
	return http.NewCrossOriginProtection().Handler(mux), nil
}

func (s *shop) home(w http.ResponseWriter, r *http.Request) {
	// The session starts before the form is shown, so that both halves of a
	// double click carry the same one.
	if session(r) == "" {
		startSession(w)
	}
	s.showOrder(w, r, pageStart)
}

func (s *shop) pay(w http.ResponseWriter, r *http.Request) {
	if session(r) == "" {
		s.show(w, pageNoOrder, nil)
		return
	}
	language := govukpay.LanguageEnglish
	if r.PostFormValue("language") == string(govukpay.LanguageWelsh) {
		language = govukpay.LanguageWelsh
	}
	switch payment, err := s.orders.pay(r.Context(), session(r), language); {
	case err != nil:
		s.showError(w, r, err)
	case payment.NextURL() != "":
		http.Redirect(w, r, payment.NextURL(), http.StatusSeeOther)
	default:
		http.Redirect(w, r, "/", http.StatusSeeOther)
	}
}

// returned is the return URL. Arriving here proves nothing, and GOV.UK Pay adds
// nothing to the address: the cookie finds the order, and the API gives the result.
func (s *shop) returned(w http.ResponseWriter, r *http.Request) { s.showOrder(w, r, pageNoOrder) }

// notified uses a message only as a prompt, since messages repeat and come in any
// order. It serves a user who pays and never comes back sooner than the mop-up
// job does. An error has the message sent again later.
func (s *shop) notified(ctx context.Context, event *webhook.Event) error {
	err := s.orders.checkPayment(ctx, event.Payment.ID)
	if err != nil {
		s.logger.ErrorContext(ctx, "webhook message not handled", "error", err)
	}
	return err
}

// startAnother lets go of an order only once it is paid.
func (s *shop) startAnother(w http.ResponseWriter, r *http.Request) {
	if payment, err := s.orders.check(r.Context(), session(r)); err == nil && payment != nil && payment.State.Status == govukpay.StatusSuccess {
		startSession(w)
	}
	http.Redirect(w, r, "/", http.StatusSeeOther)
}

func (s *shop) showOrder(w http.ResponseWriter, r *http.Request, withoutPayment page) {
	switch payment, err := s.orders.check(r.Context(), session(r)); {
	case err != nil:
		s.showError(w, r, err)
	case payment == nil:
		s.show(w, withoutPayment, nil)
	default:
		s.show(w, pageFor(payment), payment)
	}
}

func (s *shop) showError(w http.ResponseWriter, r *http.Request, err error) {
	s.logger.ErrorContext(r.Context(), "request failed", "error", err)
	if errors.Is(err, errNotStarted) {
		s.show(w, pageNotStarted, nil)
		return
	}
	s.show(w, pageUnknown, nil)
}

func session(r *http.Request) string {
	cookie, err := r.Cookie(sessionCookie)
	if err != nil {
		return ""
	}
	return cookie.Value
}

// startSession uses Lax because a Strict cookie is not sent when the user comes
// back from the payment pages. Add Secure when serving https.
func startSession(w http.ResponseWriter) {
	http.SetCookie(w, &http.Cookie{Name: sessionCookie, Value: rand.Text(), Path: "/", HttpOnly: true, SameSite: http.SameSiteLaxMode})
}
