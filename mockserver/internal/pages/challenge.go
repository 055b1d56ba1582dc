package pages

import (
	"net/http"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

// showsChallenge reports whether a 3D Secure check is put to the payer. It is
// only where the provider's test system has one: the sandbox never asks.
func showsChallenge(account *engine.Settings, cardholder string) bool {
	return account.Provider == engine.Stripe || account.Provider == engine.Adyen || account.WorldpayChallenges(cardholder)
}

// answerChallenge leads to the confirm page, which shows whatever became of the
// payment. That holds too if the engine refuses, because it was answered already.
func (s *site) answerChallenge(w http.ResponseWriter, r *http.Request, j *journey) {
	if r.PostForm.Get("providerStatus") == "declined" {
		_, _ = s.engine.FailChallenge(j.ID)
	} else {
		_, _ = s.engine.PassChallenge(j.ID)
	}
	redirect(w, r, j.BasePath()+"/confirm", http.StatusSeeOther)
}
