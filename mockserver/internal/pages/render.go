package pages

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"net/http"
	"sync"

	"github.com/govukpay/govukpay/mockserver/internal/httpio"
)

var (
	//go:embed templates/*.html
	files embed.FS
	//go:embed templates/style.css
	style string
	//go:embed templates/script.js
	script string
)

// Most mocks never show a page, so nothing is prepared until one does.
var (
	templates = sync.OnceValue(func() *template.Template {
		return template.Must(template.New("").Option("missingkey=error").Funcs(template.FuncMap{
			"countries": countries,
			"pounds":    pounds,
			"brandName": brandName,
			"style":     func() template.CSS { return template.CSS(style) },
			"script":    func() template.JS { return template.JS(script) },
		}).ParseFS(files, "templates/*.html"))
	})
	// The policy has no form-action: browsers apply it to the redirects that
	// follow a form, and the last of those goes wherever the service likes.
	policy = sync.OnceValue(func() string {
		return "default-src 'none'; style-src " + hashSource(style) + "; script-src " + hashSource(script) +
			"; img-src data:; connect-src 'self'; frame-src 'self'; base-uri 'none'; frame-ancestors 'self'"
	})
)

func hashSource(text string) string {
	sum := sha256.Sum256([]byte(text))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}

// frame is what every page has.
type frame struct {
	*journey
	// Title is empty where it is the same as the heading.
	Heading, Title string
	TestCards      []cardGroup // on the card page alone
}

// show makes a step that draws a page with no form to check.
func show(name, heading string) step {
	return func(w http.ResponseWriter, _ *http.Request, j *journey) {
		render(w, http.StatusOK, name, frame{journey: j, Heading: j.T()[heading]})
	}
}

func render(w http.ResponseWriter, status int, name string, page any) {
	var b bytes.Buffer
	if err := templates().ExecuteTemplate(&b, name, page); err != nil {
		panic(fmt.Sprintf("pages: %v", err)) // a bug in a template, never in a request
	}
	protect(w.Header())
	httpio.Write(w, status, "text/html; charset=utf-8", b.Bytes())
}

func redirect(w http.ResponseWriter, r *http.Request, to string, status int) {
	protect(w.Header())
	http.Redirect(w, r, to, status)
}

func protect(h http.Header) {
	h.Set("Cache-Control", "no-store")
	h.Set("Content-Security-Policy", policy())
	h.Set("Referrer-Policy", "same-origin")
	h.Set("X-Content-Type-Options", "nosniff")
}

// pounds marks no thousands, because the real pages do not.
func pounds(pence int64) string { return fmt.Sprintf("£%d.%02d", pence/100, pence%100) }
