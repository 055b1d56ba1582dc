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
		redirect(w, r, j.cardPath(), http.StatusSeeOther) // which shows the failure
	default:
		j.stage = paymentStages[p.Status]
		redirect(w, r, j.nextPath(), http.StatusSeeOther)
	}
}

func (s *site) renderCardForm(w http.ResponseWriter, j *journey, f *cardForm) {
	account, _ := s.engine.CardAccount(j.Account.ID) // a card payment's account is always one
	around := newFrame(j, j.words.EnterCard)
	around.HasTestCards = true
	if j.WalletsOn() {
		around.Title = j.words.EnterPayment
	}
	render(w, http.StatusOK, "card", struct {
		frame
		Form               *cardForm
		Action, CancelPath string
		SendsEmails        bool
		Accepted           acceptedCards
		Countries          []country
		TestCards          []cardGroup
	}{
		frame: around, Form: f, Action: j.cardPath(), CancelPath: j.cardPath() + "/cancel",
		SendsEmails: !account.EmailsOff, Accepted: newAcceptedCards(j), Countries: countries[:], TestCards: testCards(j),
	})
}

func showConfirmation(w http.ResponseWriter, _ *http.Request, j *journey) {
	type row struct{ ID, Label, Value string }
	t, card := j.words, j.Payment.Card
	rows := []row{
		{"card-number", t.CardNumber, "●●●●●●●●●●●●" + card.LastDigits},
		{"expiry-date", t.Expiry, card.Expiry},
		{"cardholder-name", t.NameOnCard, card.Name},
	}
	if a := card.Address; a != (engine.Address{}) {
		lines := slices.DeleteFunc([]string{a.Line1, a.Line2, a.City, a.Postcode, countryName(a.Country)}, func(line string) bool { return line == "" })
		rows = append(rows, row{"address", t.BillingAddress, strings.Join(lines, ", ")})
	}
	if j.AsksForEmail() && j.Payment.Email != "" {
		rows = append(rows, row{"email", t.ConfirmationEmail, j.Payment.Email})
	}
	render(w, http.StatusOK, "confirm", struct {
		frame
		Action, CancelPath string
		Rows               []row
	}{newFrame(j, t.ConfirmHeading), j.confirmPath(), j.cardPath() + "/cancel", rows})
}

func (s *site) confirm(w http.ResponseWriter, r *http.Request, j *journey) {
	if _, err := s.engine.Confirm(j.ID); err != nil {
		s.showCurrent(w, r, j.ID)
		return
	}
	redirect(w, r, j.returnPath(), http.StatusSeeOther)
}
