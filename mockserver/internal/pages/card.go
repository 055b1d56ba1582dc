package pages

import (
	"net/http"
	"slices"
	"strings"
)

func (s *site) showCardForm(w http.ResponseWriter, _ *http.Request, j *journey) {
	if j.at(atCreated) {
		// A refusal means that another tab has just opened the page, or that the
		// payment has just ended, which the form finds out when it is sent.
		_, _ = s.engine.Start(j.ID)
	}
	s.renderCardForm(w, j, newCardForm(j, s.engine.Now()))
}

func (s *site) submitCard(w http.ResponseWriter, r *http.Request, j *journey) {
	now := s.engine.Now()
	f := newCardForm(j, now)
	payer := f.take(r.PostForm, j, now)
	if len(f.Errors) > 0 {
		s.renderCardForm(w, j, f)
		return
	}
	payer.StopAtChallenge = showsChallenge(&j.Account.Settings, payer.Name)
	switch p, err := s.engine.EnterCard(j.ID, payer); {
	case err != nil:
		s.showCurrent(w, r, j.ID)
	case p.Status.State().Finished:
		redirect(w, r, j.BasePath(), http.StatusSeeOther) // which shows the failure
	default:
		j.stage = paymentStages[p.Status]
		redirect(w, r, j.NextPath(), http.StatusSeeOther)
	}
}

func (s *site) renderCardForm(w http.ResponseWriter, j *journey, f *cardForm) {
	account, _ := s.engine.CardAccount(j.Account.ID) // a card payment's account is always one
	around := frame{journey: j, Heading: j.T()["EnterCard"], TestCards: testCards(j)}
	if j.WalletsOn() {
		around.Title = j.T()["EnterPayment"]
	}
	render(w, http.StatusOK, "card", struct {
		frame
		Form        *cardForm
		SendsEmails bool
	}{around, f, !account.EmailsOff})
}

// Address is the billing address on one line, or "" if there is none.
func (j *journey) Address() string {
	a := j.Payment.Card.Address
	lines := []string{a.Line1, a.Line2, a.City, a.Postcode, countryName(a.Country)}
	return strings.Join(slices.DeleteFunc(lines, func(line string) bool { return line == "" }), ", ")
}

func (s *site) confirm(w http.ResponseWriter, r *http.Request, j *journey) {
	if _, err := s.engine.Confirm(j.ID); err != nil {
		s.showCurrent(w, r, j.ID)
		return
	}
	redirect(w, r, j.ReturnPath(), http.StatusSeeOther)
}
