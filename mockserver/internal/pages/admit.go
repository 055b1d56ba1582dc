package pages

import "net/http"

// maxFormBytes is far above the largest form that a browser would send.
const maxFormBytes = 64 << 10

// step is a handler for a browser that has been admitted to a journey.
type step func(http.ResponseWriter, *http.Request, *journey)

// admit runs next if the browser holds the journey and any form can be read.
func (s *site) admit(next step) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		id := r.PathValue("id")
		j, found := s.find(id)
		if !found || !s.signer.holds(r, id) {
			showNoSession(w)
			return
		}
		if r.Method != http.MethodPost || readForm(w, r) {
			next(w, r, j)
		}
	}
}

// ownForm runs next if the form has the journey's CSRF token. Like the real pages,
// the mock asks for none with the card check or the answer to a challenge.
func ownForm(next step) step {
	return func(w http.ResponseWriter, r *http.Request, j *journey) {
		if !equal(r.PostForm.Get("csrfToken"), j.CSRF) {
			showProblem(w, j, j.T()["ForgedText"])
			return
		}
		next(w, r, j)
	}
}

// at runs next if the journey is at one of the stages, and otherwise shows where it is.
func at(next step, stages ...stage) step {
	return func(w http.ResponseWriter, r *http.Request, j *journey) {
		if !j.at(stages...) {
			showStage(w, r, j)
			return
		}
		next(w, r, j)
	}
}

// readForm parses a POST, or answers it and reports false.
func readForm(w http.ResponseWriter, r *http.Request) bool {
	r.Body = http.MaxBytesReader(w, r.Body, maxFormBytes)
	if r.ParseForm() != nil {
		outcome{heading: "Error"}.show(w, http.StatusBadRequest, new(journey),
			"The form was badly encoded or larger than 64 KiB. Nothing has changed.")
		return false
	}
	return true
}
