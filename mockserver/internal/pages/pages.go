// Package pages serves what the paying user sees: the card form, the 3D Secure
// challenge, the confirmation and the outcomes, on the routes and with the
// structure of the real pages.
//
// It keeps no state of its own. A browser's right to a payment is in its cookie.
package pages

import (
	"crypto/rand"
	"net/http"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

type site struct {
	engine *engine.Engine
	signer signer
}

// Mount adds the payment pages to mux.
func Mount(mux *http.ServeMux, e *engine.Engine) {
	routes := (&site{engine: e, signer: signer(rand.Text())}).routes()
	for _, pattern := range [...]string{"/secure", "/secure/", "/return/", "/card_details/", "/check_card/", "/direct_debit/"} {
		mux.Handle(pattern, routes)
	}
}

func (s *site) routes() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /secure/{token}", s.enterByLink)
	mux.HandleFunc("POST /secure", s.enterByForm)
	mux.HandleFunc("GET /return/{id}", s.admit(s.leave))

	mux.HandleFunc("GET /card_details/{id}", s.admit(at(s.showCardForm, atCreated, atCard)))
	mux.HandleFunc("POST /card_details/{id}", s.admit(ownForm(at(s.submitCard, atCard))))
	mux.HandleFunc("POST /check_card/{id}", s.admit(checkCard))
	mux.HandleFunc("GET /card_details/{id}/confirm", s.admit(at(show("confirm", "ConfirmHeading"), atConfirm)))
	mux.HandleFunc("POST /card_details/{id}/confirm", s.admit(ownForm(at(s.confirm, atConfirm))))
	mux.HandleFunc("POST /card_details/{id}/cancel", s.admit(ownForm(at(s.cancel, atCard, atConfirm))))

	mux.HandleFunc("GET /card_details/{id}/3ds_required", s.admit(at(show("challenge", "Challenge"), atChallenge)))
	// This page stands in for the card issuer's site.
	mux.HandleFunc("GET /card_details/{id}/3ds_required_out", s.admit(at(show("bank", "Bank"), atChallenge)))
	mux.HandleFunc("POST /card_details/{id}/3ds_handler", s.admit(at(s.answerChallenge, atChallenge, atConfirm)))

	mux.HandleFunc("GET /direct_debit/{id}", s.admit(at(showDebitForm, atDebit)))
	mux.HandleFunc("POST /direct_debit/{id}", s.admit(ownForm(at(s.submitDebit, atDebit))))
	mux.HandleFunc("POST /direct_debit/{id}/cancel", s.admit(ownForm(at(s.cancel, atDebit))))
	return mux
}

func (s *site) enterByLink(w http.ResponseWriter, r *http.Request) {
	s.enter(w, r, r.PathValue("token"))
}

func (s *site) enterByForm(w http.ResponseWriter, r *http.Request) {
	if !readForm(w, r) {
		return
	}
	token := r.PostForm.Get("chargeTokenId")
	// A browser withholds its cookie from another site's POST, and a new cookie
	// would shut it out of the payments it has open. It does send it with a GET.
	if r.Header.Get("Origin") != "" && len(passes(r)) == 0 {
		if _, err := s.engine.ResolveToken(token); err == nil {
			redirect(w, r, "/secure/"+token, http.StatusSeeOther)
			return
		}
	}
	s.enter(w, r, token)
}

// enter exchanges a one-time token for a place in the browser's cookie.
func (s *site) enter(w http.ResponseWriter, r *http.Request, token string) {
	// A token meant for the authorisation API is left unspent.
	target, err := s.engine.ResolveToken(token)
	if err != nil || (target.Payment != nil && target.Payment.Mode != engine.ModeWeb) {
		showNoSession(w)
		return
	}
	if target, err = s.engine.ConsumeToken(token); err != nil {
		showNoSession(w)
		return
	}
	j := s.journeyOf(target)
	if target.Used {
		if s.signer.holds(r, j.ID) {
			showStage(w, r, j)
		} else {
			showNoSession(w)
		}
		return
	}
	s.signer.grant(w, r, j.ID)
	switch path := j.NextPath(); {
	case path != "":
		redirect(w, r, path, http.StatusSeeOther)
	case j.autoPaid():
		showStage(w, r, j)
	default:
		showProblem(w, j, j.T()["TooLateText"])
	}
}

// showCurrent reads a journey again and shows where it stands. It is also the
// answer when the engine refuses a step, because something else got there first.
func (s *site) showCurrent(w http.ResponseWriter, r *http.Request, id string) {
	if j, found := s.find(id); found {
		showStage(w, r, j)
		return
	}
	showNoSession(w)
}

func (s *site) cancel(w http.ResponseWriter, r *http.Request, j *journey) {
	s.abandon(j)
	s.showCurrent(w, r, j.ID)
}

// leave sends the user back to the service, with nothing added to its address.
func (s *site) leave(w http.ResponseWriter, r *http.Request, j *journey) {
	s.abandon(j)
	redirect(w, r, j.returnURL, http.StatusFound)
}

// abandon cancels a journey. The engine refuses once it is too late for that,
// which leaves nothing to do.
func (s *site) abandon(j *journey) {
	if j.Payment == nil {
		_, _ = s.engine.UserCancelDebitAgreement(j.ID)
		return
	}
	_, _ = s.engine.UserCancel(j.ID)
}
