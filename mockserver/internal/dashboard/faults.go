package dashboard

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/faults"
)

// faultsOf returns the faults that an account's requests can meet.
func (d *Dashboard) faultsOf(accountID int64) []faults.Fault {
	return slices.DeleteFunc(d.Faults.List(), func(f faults.Fault) bool {
		return f.AccountID != engine.AnyAccount && f.AccountID != accountID
	})
}

type faultsPage struct {
	frame
	Kinds      []faults.Kind
	Operations []faults.Operation
	// Form is what was typed, when Problem says why it was refused.
	Form    url.Values
	Problem string
}

func (d *Dashboard) faultsPage(w http.ResponseWriter, r *http.Request) error {
	return d.drawFaults(w, r, http.StatusOK, url.Values{"times": {"1"}}, "")
}

func (d *Dashboard) drawFaults(w http.ResponseWriter, r *http.Request, status int, form url.Values, problem string) error {
	around, err := d.frame(listOf(faultsSection, r))
	if err == nil {
		draw(w, status, "faults", faultsPage{around, faults.Kinds(), faults.Operations(), form, problem})
	}
	return err
}

func (d *Dashboard) addFault(w http.ResponseWriter, r *http.Request) error {
	here := listOf(faultsSection, r)
	if _, err := d.Engine.Account(here.Account); err != nil {
		return err
	}
	fault, err := faultInForm(r, here.Account)
	if err == nil {
		err = d.Faults.Add(fault)
	}
	if err != nil {
		return d.drawFaults(w, r, http.StatusBadRequest, r.PostForm, err.Error())
	}
	here.redirect(w, r)
	return nil
}

func faultInForm(r *http.Request, accountID int64) (faults.Fault, error) {
	text := func(name string) string { return strings.TrimSpace(r.PostFormValue(name)) }
	f := faults.Fault{
		Kind: faults.Kind(text("kind")), Operation: faults.Operation(text("operation")),
		AccountID: accountID, PaymentID: text("payment_id"), Code: strings.ToUpper(text("code")),
	}
	if text("accounts") == "all" {
		f.AccountID = engine.AnyAccount
	}
	fraction := func(s string) (float64, error) { return strconv.ParseFloat(s, 64) }
	return f, cmp.Or(
		positive(&f.Times, strconv.Atoi, text("times"), "times must be a whole number from 1"),
		positive(&f.Probability, fraction, text("probability"), "the probability must be a number such as 0.5"),
		positive(&f.Latency, time.ParseDuration, text("latency"), "the latency must be a duration such as 500ms"),
		positive(&f.Lag, time.ParseDuration, text("lag"), "the lag must be a duration such as 30s"),
	)
}

// positive reads an optional field. It refuses a zero, which would be taken for the default.
func positive[N int | float64 | time.Duration](into *N, parse func(string) (N, error), text, rule string) (err error) {
	if text == "" {
		return nil
	}
	if *into, err = parse(text); err != nil || *into <= 0 {
		return fmt.Errorf("%s, or left empty", rule)
	}
	return nil
}

func (d *Dashboard) removeFault(r *http.Request) error {
	id, err := strconv.ParseInt(r.PathValue("id"), 10, 64)
	if err != nil {
		return errors.New("a fault's id is a number")
	}
	d.Faults.Remove(id)
	return nil
}

// clearFaults removes those that the page lists, and so none that is another account's alone.
func (d *Dashboard) clearFaults(r *http.Request) error {
	for _, f := range d.faultsOf(placeOf(r).Account) {
		d.Faults.Remove(f.ID)
	}
	return nil
}
