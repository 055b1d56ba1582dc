package check

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/govukpay/govukpay/cmd/govukpay/internal/cli"
)

// verdict is the heading under which a step is listed.
type verdict string

const (
	agrees     verdict = "Agrees"
	notAllowed verdict = "The account does not allow"
	notTried   verdict = "Not tried, because of an earlier step"
	unfinished verdict = "Could not be finished"
	differs    verdict = "Differs"
)

type result struct {
	step    string
	details []string
}

// report puts what needs reading last, where a terminal leaves it in view.
func (c *checker) report(mode string) string {
	version := cli.Version()
	var b strings.Builder
	provider := cmp.Or(c.account.settings.Provider, "sandbox")
	fmt.Fprintf(&b, "govukpay check %s, on a %s account with the provider %s\n\n", version, mode, provider)
	for _, v := range []verdict{agrees, notAllowed, notTried, unfinished, differs} {
		if len(c.results[v]) == 0 {
			continue
		}
		fmt.Fprintf(&b, "%s (%d)\n", v, len(c.results[v]))
		for _, r := range c.results[v] {
			fmt.Fprintf(&b, "  %s\n", r.step)
			for _, detail := range r.details {
				fmt.Fprintf(&b, "    %s\n", redact(detail))
			}
		}
		b.WriteString("\n")
	}
	for _, lag := range c.account.lags {
		fmt.Fprintf(&b, "Ledger lag: %s.\n", lag)
	}
	fmt.Fprintf(&b, "The check sent %d requests in %.0f s.\n", c.account.sent, time.Since(c.account.started).Seconds())
	return b.String()
}

// secrets matches keys, tokens, email addresses, card numbers, the payer and control characters.
var secrets = regexp.MustCompile(strings.Join([]string{
	`api_(test|live)_[^\s"]+`, uuid, `[[:alnum:]]{20,}`, `[^\s"]+(@|%40)[^\s"]+`, `\d([ -]?\d){11,}`,
	payer["cardholderName"], payer["addressLine1"], payer["addressCity"], payer["addressPostcode"], `\pC`,
}, "|"))

// redact is a second guard, for a message that quotes what it was sent.
func redact(text string) string { return secrets.ReplaceAllString(text, "<hidden>") }

// redactedError hides secrets in an error's text, and still lets the program see its cause.
type redactedError struct{ cause error }

func (e redactedError) Error() string { return redact(e.cause.Error()) }
func (e redactedError) Unwrap() error { return e.cause }
