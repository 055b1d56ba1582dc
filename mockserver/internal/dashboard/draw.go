package dashboard

import (
	"bytes"
	"embed"
	"html/template"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/httpio"
)

//go:embed templates
var files embed.FS

// templates are parsed on first use: most mocks never show a dashboard.
var templates = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("").Funcs(template.FuncMap{
		"pounds":      func(pence int64) string { return govukpay.Pence(pence).String() },
		"when":        func(t time.Time) string { return t.Format("2 Jan 2006, 15:04:05") },
		"add":         func(a, b int) int { return a + b },
		"count":       count,
		"sentence":    sentence,
		"endpoint":    endpoint,
		"capitalised": func(s section) string { return capitalised(string(s)) },
		"failed":      failed,
		"providers":   engine.CardProviders,
	}).ParseFS(files, "templates/*"))
})

// policy lets a page load nothing, run nothing and sit in no one's frame.
const policy = "default-src 'none'; style-src 'unsafe-inline'; form-action 'self'; frame-ancestors 'none'; base-uri 'none'"

func draw(w http.ResponseWriter, status int, name string, data any) {
	var page bytes.Buffer
	if err := templates().ExecuteTemplate(&page, name, data); err != nil {
		http.Error(w, "the dashboard could not be drawn: "+err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Security-Policy", policy)
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Cache-Control", "no-store")
	httpio.Write(w, status, "text/html; charset=utf-8", page.Bytes())
}

// count groups digits in threes.
func count(n int) string {
	digits := strconv.Itoa(n)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// sentence dresses one of the mock's own error messages.
func sentence(message string) string { return capitalised(strings.TrimSuffix(message, ".")) + "." }

// capitalised is for the mock's own words, which begin in ASCII.
func capitalised(s string) string { return strings.ToUpper(s[:1]) + s[1:] }

// endpoint leaves out the parts of a webhook's URL that may hold a credential.
func endpoint(address string) string {
	u, err := url.Parse(address)
	if err != nil {
		return ""
	}
	return u.Host + u.Path
}
