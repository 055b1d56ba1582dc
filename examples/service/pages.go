package main

import (
	"crypto/rand"
	"embed"
	"html/template"
	"log/slog"
	"net/http"

	"github.com/govukpay/govukpay/journal/staff"
)

//go:embed templates
var files embed.FS

var pages = template.Must(template.New("").
	Funcs(template.FuncMap{"fee": fee.String, "refundURL": refundURL}).
	ParseFS(files, "templates/*.html"))

func (s *service) handler() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /{$}", func(w http.ResponseWriter, r *http.Request) {
		http.Redirect(w, r, "/orders/"+rand.Text(), http.StatusSeeOther)
	})
	mux.HandleFunc("GET /style.css", func(w http.ResponseWriter, r *http.Request) {
		http.ServeFileFS(w, r, files, "templates/style.css")
	})
	mux.HandleFunc("/orders/{secret}", s.application)

	home := func(w http.ResponseWriter, _ *http.Request) { show(w, http.StatusOK, "staff", "") }
	options := append([]staff.Option{staff.WithService("Garden waste permits", "/staff")}, s.staffOptions...)
	mux.Handle("GET /staff", s.staffOnly(http.HandlerFunc(home)))
	mux.Handle("GET /staff/refund", s.staffOnly(http.HandlerFunc(s.refundForm)))
	mux.Handle("POST /staff/refund", s.staffOnly(http.HandlerFunc(s.makeRefund)))
	mux.Handle("GET /staff/cancel", s.staffOnly(http.HandlerFunc(s.cancelOrder)))
	mux.Handle("POST /staff/cancel", s.staffOnly(http.HandlerFunc(s.cancelOrder)))
	mux.Handle("/staff/reviews", s.staffOnly(staff.Handler(s.journal, s.signedIn, options...)))
	return http.NewCrossOriginProtection().Handler(mux)
}

func show[T any](w http.ResponseWriter, status int, page string, data T) {
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("X-Frame-Options", "DENY")        // or another site could trick a click out of staff
	w.Header().Set("Referrer-Policy", "same-origin") // an order's address is its secret
	w.WriteHeader(status)
	if err := pages.ExecuteTemplate(w, page, data); err != nil {
		slog.Warn("page not sent", "error", err)
	}
}
