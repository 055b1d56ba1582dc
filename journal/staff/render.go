package staff

import (
	"bytes"
	"context"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"errors"
	"html/template"
	"net/http"
	"sync"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
)

var (
	//go:embed templates/*.html
	files embed.FS
	//go:embed templates/style.css
	style string

	templates = template.Must(template.New("").Funcs(template.FuncMap{"when": when}).ParseFS(files, "templates/*.html"))
	styleHash = sha256.Sum256([]byte(style))
	// There is no form-action, which would stop a form from being redirected to a sign-in on another site.
	policy = "default-src 'none'; style-src 'sha256-" + base64.StdEncoding.EncodeToString(styleHash[:]) +
		"'; img-src data:; base-uri 'none'; frame-ancestors 'none'"
)

func protect(header http.Header) {
	header.Set("Cache-Control", "no-store")
	header.Set("Content-Security-Policy", policy)
	header.Set("X-Frame-Options", "DENY")
	header.Set("X-Content-Type-Options", "nosniff")
	// With no-referrer, forms would come with a null Origin, and be refused over plain HTTP.
	header.Set("Referrer-Policy", "same-origin")
}

// frame is what every page has around its content.
type frame struct {
	Title   string
	Back    link
	Banner  banner
	Invalid link // what is wrong with a form, and the field to go to

	Service link
	Style   template.CSS
}

type link struct{ Text, URL string }

type banner struct {
	Title, Text string
	Success     bool
}

// tag is a state, in a word or two. Its colours are in the style sheet.
type tag struct{ Text, Colour string }

var backToList = link{"Back to the list", "?"}

// page is the content of one of the templates.
type page interface {
	layout() (template string, f frame)
}

func (v visit) show(status int, p page) {
	name, f := p.layout()
	f.Service, f.Style = v.service, template.CSS(style)
	var body bytes.Buffer
	err := errors.Join(
		templates.ExecuteTemplate(&body, "top", f),
		templates.ExecuteTemplate(&body, name, p),
		templates.ExecuteTemplate(&body, "bottom", f),
	)
	if err != nil {
		v.log.Error("staff: could not draw a page", "error", err)
		http.Error(v.w, "Sorry, this page cannot be shown.", http.StatusInternalServerError)
		return
	}
	v.w.Header().Set("Content-Type", "text/html; charset=utf-8")
	v.w.WriteHeader(status)
	_, _ = body.WriteTo(v.w)
}

// redirect leaves the address relative. [http.Redirect] would add the path that this
// handler was given, which may not be the one that the browser asked for.
func (v visit) redirect(address string) {
	v.w.Header().Set("Location", address)
	v.w.WriteHeader(http.StatusSeeOther)
}

// message is a page with nothing to choose.
type message struct {
	Title      string
	Paragraphs []string
	back       link
}

func (m message) layout() (string, frame) { return "message.html", frame{Title: m.Title, Back: m.back} }

var (
	noAccess = message{Title: "You cannot use these pages", Paragraphs: []string{
		"Sign in to your service, then try again. If you have signed in, ask whoever manages it to give you access.",
	}}
	crossSite = message{Title: "Nothing was changed", back: backToList, Paragraphs: []string{
		"The form came from another website, so it was refused. Start again from the list.",
	}}
	notFound = message{Title: "Page not found", back: backToList, Paragraphs: []string{
		"This service has no record of that order or refund. If you pasted the address, check that you copied all of it.",
		"A payment has a page here only if this service has been asked to refund it.",
	}}
	storeDown = message{Title: "Sorry, this page is not available", back: backToList, Paragraphs: []string{
		"This service cannot read its records at the moment, and has changed nothing.",
		"Try again in a few minutes. If it keeps happening, tell your developers.",
	}}
)

var errNoRecord = errors.New("no such record")

// showFailure explains why a subject could not be read. The error itself goes only to the log.
func (v visit) showFailure(ctx context.Context, at subject, err error) {
	if errors.Is(err, errNoRecord) || errors.Is(err, govukpay.ErrInvalid) {
		v.show(http.StatusNotFound, notFound)
		return
	}
	v.log.ErrorContext(ctx, "staff: could not read a record", at.attr(), "error", err)
	if errors.Is(err, journal.ErrUnreadable) {
		v.show(http.StatusOK, v.unreadable(at))
		return
	}
	v.show(http.StatusServiceUnavailable, storeDown)
}

// london is nil on a machine with no zone database. Embedding one would add 450 kB to every user's program.
var london = sync.OnceValue(func() *time.Location {
	zone, _ := time.LoadLocation("Europe/London")
	return zone
})

// when gives a time as the admin tool does, by the clock in the UK.
func when(t time.Time) string {
	const layout = "2 January 2006 at 3:04pm"
	if zone := london(); zone != nil {
		return t.In(zone).Format(layout)
	}
	return t.UTC().Format(layout + " UTC")
}
