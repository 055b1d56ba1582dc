package pages

import (
	"net/http"
	"slices"
	"strings"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

func (s *site) showCardForm(w http.ResponseWriter, _ *http.Request, j *journey) {
	if j.at(atCreated) {
		// A refusal means that another tab has just opened the page, or that the
		// payment has just ended, which the form finds out when it is sent.
		_, _ = s.engine.Start(j.ID)
	}
	renderCardForm(w, j, newCardForm(j, s.engine.Now()))
}

func (s *site) submitCard(w http.ResponseWriter, r *http.Request, j *journey) {
	now := s.engine.Now()
	f := newCardForm(j, now)
	payer := f.take(r.PostForm, j, now)
	if len(f.Errors) > 0 {
		renderCardForm(w, j, f)
		return
	}
	switch p, err := s.engine.EnterCard(j.ID, payer); {
	case err != nil:
		s.showCurrent(w, j.ID)
	case p.Status == engine.AuthorisationSuccess:
		redirect(w, r, j.confirmPath(), http.StatusSeeOther)
	default:
		redirect(w, r, j.cardPath(), http.StatusSeeOther) // which now shows the failure
	}
}

func renderCardForm(w http.ResponseWriter, j *journey, f *cardForm) {
	render(w, http.StatusOK, "card", struct {
		frame
		Form               *cardForm
		Action, CancelPath string
		Surcharged         bool
		Countries          []country
		TestCards          []cardGroup
	}{
		frame: newFrame(j, j.words.EnterCard), Form: f, Action: j.cardPath(), CancelPath: j.cardPath() + "/cancel",
		Surcharged: j.Account.Surcharges != engine.Surcharges{}, Countries: countries[:], TestCards: testCards(j),
	})
}

func (s *site) showConfirmation(w http.ResponseWriter, _ *http.Request, j *journey) {
	a := j.Payment.Card.Address
	lines := slices.DeleteFunc([]string{a.Line1, a.Line2, a.City, a.Postcode, countryName(a.Country)}, func(line string) bool { return line == "" })
	render(w, http.StatusOK, "confirm", struct {
		frame
		Action, CancelPath string
		Address            string
	}{newFrame(j, j.words.ConfirmHeading), j.confirmPath(), j.cardPath() + "/cancel", strings.Join(lines, ", ")})
}

func (s *site) confirm(w http.ResponseWriter, r *http.Request, j *journey) {
	if _, err := s.engine.Confirm(j.ID); err != nil {
		s.showCurrent(w, j.ID)
		return
	}
	redirect(w, r, j.returnPath(), http.StatusSeeOther)
}
