package main

import (
	"context"
	"crypto/rand"
	"fmt"
	"net/http"
	"strings"
	"time"
)

const sessionCookie = "order"

// The pages. One that cannot tell whether the user has paid has no button.
const (
	pageUnpaid  = `<h1>You have not paid</h1><form method="post" action="/pay"><button>Pay now</button></form>`
	pagePaying  = `<h1>You have not finished paying</h1><form method="post" action="/pay"><button>Resume payment</button></form>`
	pagePaid    = `<h1>Payment received</h1>`
	pageUnknown = `<h1>We cannot check your payment</h1><p>Do not pay again. <a href="/return">Check back</a> in a few minutes.</p>`
	pageNoOrder = `<h1>We cannot find your order</h1><p>If you have paid, go back to the browser that you started in.</p>`
)

// handler serves the checkout. Any replica can answer any request. The refund
// queue and the bills have no pages here, since those need a sign-in for staff.
func (s *service) handler() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /{$}", s.home)
	mux.Handle("POST /pay", s.page(s.pay))
	mux.Handle("GET /return", s.page(s.refresh))
	return http.NewCrossOriginProtection().Handler(mux)
}

// home starts the session before the button is shown, so that both halves of a
// double click carry the same one.
func (s *service) home(w http.ResponseWriter, r *http.Request) {
	if _, err := r.Cookie(sessionCookie); err != nil {
		http.SetCookie(w, &http.Cookie{
			Name: sessionCookie, Value: rand.Text(), Path: "/",
			HttpOnly: true, SameSite: http.SameSiteLaxMode, Secure: strings.HasPrefix(s.returnURL, "https:"),
		})
	}
	http.Redirect(w, r, "/return", http.StatusSeeOther)
}

// page shows the order that find returns, or sends a user who pressed the button on to pay.
func (s *service) page(find func(ctx context.Context, session string) (order, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		cookie, err := r.Cookie(sessionCookie)
		if err != nil || cookie.Value == "" {
			show(w, http.StatusNotFound, pageNoOrder)
			return
		}
		ctx, cancel := context.WithTimeout(r.Context(), 10*time.Second)
		defer cancel()
		o, err := find(ctx, cookie.Value)
		if err != nil {
			s.logger.ErrorContext(ctx, "order not checked", "error", err)
		}
		switch {
		case o.state == paid, o.state == captured:
			show(w, http.StatusOK, pagePaid)
		case err != nil, o.state == paying && o.nextURL == "": // only the lagging ledger leaves out the link
			show(w, http.StatusServiceUnavailable, pageUnknown)
		case o.state == unpaid:
			show(w, http.StatusOK, pageUnpaid)
		case r.Method == http.MethodPost:
			http.Redirect(w, r, o.nextURL, http.StatusSeeOther)
		default:
			show(w, http.StatusOK, pagePaying)
		}
	}
}

func show(w http.ResponseWriter, status int, page string) {
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Cache-Control", "no-store")
	w.WriteHeader(status)
	fmt.Fprint(w, `<!DOCTYPE html><html lang="en"><title>Garden waste collection</title>`, page)
}
