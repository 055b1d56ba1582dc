package check

import (
	"context"
	"errors"
	"fmt"
	"html"
	"io"
	"maps"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver"
)

// payer is what is typed beside the card. GOV.UK Pay asks automated tests to use this email address.
var payer = map[string]string{
	"cardholderName": "Test Payer", "email": "simulate-delivered@notifications.service.gov.uk",
	"addressLine1": "1 Test Street", "addressCity": "Testbury", "addressPostcode": "SW1A 1AA", "addressCountry": "GB",
	"cvc": "123", "expiryMonth": "12", "expiryYear": time.Now().AddDate(2, 0, 0).Format("06"),
}

// cardFields returns what to type for a card that pays or, for [mockserver.CardDeclined], one that
// is declined. Worldpay's and Adyen's test systems do not know the sandbox's cards.
func cardFields(provider govukpay.Provider, card mockserver.Card) (map[string]string, error) {
	declined := card == mockserver.CardDeclined
	fields := maps.Clone(payer)
	switch {
	case provider == govukpay.ProviderAdyen:
		card, fields["cvc"], fields["expiryMonth"], fields["expiryYear"] = "4000620000000007", "737", "03", "30"
		if declined {
			card, fields["cardholderName"] = "5355630012345678", "DECLINED"
		}
	case provider == govukpay.ProviderWorldpay && declined:
		return nil, notAllowedError("GOV.UK Pay publishes no card that this provider's test accounts decline")
	case provider == govukpay.ProviderWorldpay:
		card = mockserver.CardVisa
	}
	fields["cardNo"] = string(card)
	return fields, nil
}

// visitPages plays a payer whose browser runs no scripts. Its answer is the pages that they saw.
func (s *side) visitPages(ctx context.Context, card mockserver.Card) (answer, error) {
	typed, err := cardFields(s.settings.Provider, card)
	if err != nil {
		return answer{}, err
	}
	start, err := url.Parse(s.payment.NextURL())
	if err != nil || start.Host == "" {
		return answer{outcome: "no next_url"}, nil //nolint:nilerr // a bad link is a difference to report
	}
	jar, _ := cookiejar.New(nil) // it never fails
	browser := &http.Client{Transport: fence{start, s}, Jar: jar, Timeout: 30 * time.Second}

	var trail []string
	end := func(last string) (answer, error) {
		return answer{outcome: strings.Join(append(trail, last), ", then ")}, nil
	}
	for target, fields, wait := start, url.Values(nil), firstPause; ; {
		p, err := open(ctx, browser, target, fields)
		var name string
		target, fields, name = p.form()
		switch {
		case errors.Is(err, errReturned):
			s.settings.SkipOutcomePages = s.settings.SkipOutcomePages || len(trail) == 1
			return end("the return URL")
		case errors.Is(err, errElsewhere):
			return end(errElsewhere.Error())
		case err != nil:
			return answer{}, err
		case strings.Contains(p.url.Path, "/3ds_required"):
			return answer{}, notAllowedError("the account asks for 3D Secure, which needs a browser")
		case strings.Contains(p.html, `id="error-card-no"`):
			return answer{}, notAllowedError("the card form does not accept this type of test card")
		case strings.HasSuffix(p.url.Path, "/auth_waiting") && s.pause(ctx, wait):
			target, fields, wait = p.url, nil, 2*wait
			continue
		case name == "" || p.status != http.StatusOK:
			return end(fmt.Sprint("a page with status ", p.status))
		case slices.Contains(trail, name):
			return end(name + " again")
		case name == cardForm:
			s.fillIn(fields, typed)
		}
		trail = append(trail, name)
	}
}

// fillIn answers what the form asks, and learns from that what the account collects.
func (s *side) fillIn(fields url.Values, typed map[string]string) {
	for name, value := range typed {
		if fields.Has(name) {
			fields.Set(name, value)
		}
	}
	s.settings.NoBillingAddress = !fields.Has("addressLine1")
	if !fields.Has("email") {
		s.settings.EmailCollection = mockserver.EmailOff
	}
}

// fence lets no request, whether from a form or a redirect, leave the scheme,
// host and port that the API named.
type fence struct {
	origin *url.URL
	next   http.RoundTripper
}

var (
	errReturned  = errors.New("the payer was sent back")
	errElsewhere = errors.New("an address that the API did not name, where nothing was sent")
)

func (f fence) RoundTrip(req *http.Request) (*http.Response, error) {
	switch {
	case req.URL.String() == returnURL:
		return nil, errReturned
	case req.URL.Scheme != f.origin.Scheme || req.URL.Host != f.origin.Host:
		return nil, errElsewhere
	}
	return f.next.RoundTrip(req)
}

type page struct {
	url    *url.URL
	status int
	html   string
}

// open gets a page, or posts a form to it.
func open(ctx context.Context, browser *http.Client, target *url.URL, form url.Values) (page, error) {
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, target.String(), strings.NewReader(form.Encode()))
	if err != nil {
		return page{}, err
	}
	req.Header.Set("Accept", "text/html")
	if form != nil {
		req.Method = http.MethodPost
		req.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	}
	resp, err := browser.Do(req)
	if err != nil {
		return page{}, err
	}
	defer resp.Body.Close()
	text, err := io.ReadAll(io.LimitReader(resp.Body, 2<<20))
	return page{resp.Request.URL, resp.StatusCode, string(text)}, err
}

// Patterns are enough for two forms whose templates quote and escape every
// attribute, and the root module takes no dependency for an HTML parser.
var (
	formPattern      = regexp.MustCompile(`(?s)<form(\s[^>]*)>(.*?)</form>`)
	fieldPattern     = regexp.MustCompile(`<(?:input|select)(\s[^>]*)>`)
	attributePattern = regexp.MustCompile(`\s([\w-]+)="([^"]*)"`)

	formNames = map[string]string{"card-details": cardForm, "confirmation": "the confirmation form"}
)

const cardForm = "the card form"

// form finds the form that takes the payment on, among those for wallets and cancelling.
func (p page) form() (action *url.URL, fields url.Values, name string) {
	for _, form := range formPattern.FindAllStringSubmatch(p.html, -1) {
		tag := attributes(form[1])
		action, err := p.url.Parse(tag["action"])
		if err != nil || formNames[tag["id"]] == "" {
			continue
		}
		fields = url.Values{}
		for _, field := range fieldPattern.FindAllStringSubmatch(form[2], -1) {
			if input := attributes(field[1]); input["name"] != "" {
				fields.Set(input["name"], input["value"])
			}
		}
		return action, fields, formNames[tag["id"]]
	}
	return nil, nil, ""
}

func attributes(tag string) map[string]string {
	found := map[string]string{}
	for _, match := range attributePattern.FindAllStringSubmatch(tag, -1) {
		found[match[1]] = html.UnescapeString(match[2])
	}
	return found
}
