package pages

import (
	"net/http"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

// debitForm asks for no bank details, because no API ever shows them.
type debitForm struct {
	form
	Name, Email field
}

func newDebitForm(j *journey) *debitForm {
	f := &debitForm{
		form: form{words: j.T()},
		Name: field{
			ID:           "account-holder-name",
			Name:         "accountHolderName",
			Label:        j.T()["AccountHolder"],
			Autocomplete: "name",
			MaxLength:    200,
		},
		Email: emailField(j.T(), ""),
	}
	if p := j.Payment; p != nil {
		f.Name.Value, f.Email.Value = p.Card.Name, p.Email
	}
	return f
}

func showDebitForm(w http.ResponseWriter, _ *http.Request, j *journey) {
	renderDebitForm(w, j, newDebitForm(j))
}

func (s *site) submitDebit(w http.ResponseWriter, r *http.Request, j *journey) {
	f := newDebitForm(j)
	f.takeName(r.PostForm, &f.Name)
	f.checkEmail(&f.Email, typed(r.PostForm, &f.Email), "")
	if len(f.Errors) > 0 {
		renderDebitForm(w, j, f)
		return
	}
	payer := engine.Payer{Name: f.Name.Value, Email: f.Email.Value}
	var err error
	if j.Payment != nil {
		_, err = s.engine.ConfirmDebit(j.ID, payer)
	} else {
		_, err = s.engine.ConfirmDebitAgreement(j.ID, payer)
	}
	if err != nil {
		s.showCurrent(w, r, j.ID)
		return
	}
	redirect(w, r, j.ReturnPath(), http.StatusSeeOther)
}

func renderDebitForm(w http.ResponseWriter, j *journey, f *debitForm) {
	render(w, http.StatusOK, "debit", struct {
		frame
		Form *debitForm
	}{frame{journey: j, Heading: j.T()["DebitHeading"]}, f})
}
