// Package pages serves what the paying user sees: the card form, the
// confirmation and the outcomes, on the routes and with the ids of the real pages.
//
// It keeps no state of its own. A browser's right to a payment is in its cookie.
package pages

import (
	"net/http"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

// maxFormBytes is far above the largest form that a browser would send.
const maxFormBytes = 64 << 10

type site struct {
	engine *engine.Engine
	signer signer
}

// Mount adds the payment pages to mux.
func Mount(mux *http.ServeMux, e *engine.Engine) {
	s := &site{engine: e, signer: newSigner()}
	mux.HandleFunc("GET /secure/{token}", s.enterByLink)
	mux.HandleFunc("POST /secure", s.enterByForm)
	mux.HandleFunc("GET /return/{id}", s.admit(s.leave))

	mux.HandleFunc("GET /card_details/{id}", s.admit(s.showCardForm, atCreated, atCard))
	mux.HandleFunc("POST /card_details/{id}", s.admit(s.submitCard, atCard))
	mux.HandleFunc("GET /card_details/{id}/confirm", s.admit(s.showConfirmation, atConfirm))
	mux.HandleFunc("POST /card_details/{id}/confirm", s.admit(s.confirm, atConfirm))
	mux.HandleFunc("POST /card_details/{id}/cancel", s.admit(s.cancel, atCard, atConfirm))

	mux.HandleFunc("GET /direct_debit/{id}", s.admit(s.showDebitForm, atDebit))
	mux.HandleFunc("POST /direct_debit/{id}", s.admit(s.submitDebit, atDebit))
	mux.HandleFunc("POST /direct_debit/{id}/cancel", s.admit(s.cancel, atDebit))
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
			showStage(w, j)
		} else {
			showNoSession(w)
		}
		return
	}
	s.signer.grant(w, r, j.ID)
	if path := j.nextPath(); path != "" {
		redirect(w, r, path, http.StatusSeeOther)
		return
	}
	showTooLate(w, j)
}

// step is a handler for a browser that has been admitted to a journey.
type step func(http.ResponseWriter, *http.Request, *journey)

// admit runs next if the browser holds the journey, a POST has its CSRF token,
// and the journey is at one of the stages, or at any when none is given.
func (s *site) admit(next step, stages ...stage) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		id := r.PathValue("id")
		j, found := s.find(id)
		if !found || !s.signer.holds(r, id) {
			showNoSession(w)
			return
		}
		if r.Method == http.MethodPost {
			if !readForm(w, r) {
				return
			}
			if !equal(r.PostForm.Get("csrfToken"), j.CSRF) {
				showForged(w, j)
				return
			}
		}
		if len(stages) > 0 && !j.at(stages...) {
			showStage(w, j)
			return
		}
		next(w, r, j)
	}
}

// showCurrent reads a journey again and shows where it stands. It is also the
// answer when the engine refuses a step, because something else got there first.
func (s *site) showCurrent(w http.ResponseWriter, id string) {
	if j, found := s.find(id); found {
		showStage(w, j)
		return
	}
	showNoSession(w)
}

func (s *site) cancel(w http.ResponseWriter, _ *http.Request, j *journey) {
	s.abandon(j)
	s.showCurrent(w, j.ID)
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

// readForm parses a POST, or answers it and reports false.
func readForm(w http.ResponseWriter, r *http.Request) bool {
	r.Body = http.MaxBytesReader(w, r.Body, maxFormBytes)
	if r.ParseForm() != nil {
		showUnreadable(w)
		return false
	}
	return true
}
