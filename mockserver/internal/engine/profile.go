package engine

import (
	"crypto/sha256"
	"crypto/subtle"
)

// Profile is the part of an account that only the connector API shows.
type Profile struct {
	AnalyticsID string
	// Username and MerchantID are set with [Profile.SetCredentials].
	Username, MerchantID string

	EmailText string
	EmailsOff bool
	// EmailEdits counts changes to the two email settings.
	EmailEdits int

	// password is a digest, so that nothing can print or return the real one.
	password [sha256.Size]byte
}

// SetCredentials replaces the account's login with its provider.
func (p *Profile) SetCredentials(username, password, merchantID string) {
	p.Username, p.MerchantID, p.password = username, merchantID, sha256.Sum256([]byte(password))
}

// Accepts reports whether a login is the account's. With none set, no login is.
func (p *Profile) Accepts(username, password string) bool {
	digest := sha256.Sum256([]byte(password))
	return subtle.ConstantTimeCompare(digest[:], p.password[:]) == 1 && username == p.Username
}

// CardAccount is an account as the connector sees it, without its API keys.
type CardAccount struct {
	ID int64
	Settings
	Profile
}

func (a *account) cardView() CardAccount { return CardAccount{a.ID, a.Settings, a.profile} }

// CardAccounts returns every account but those for Direct Debit, which had a
// connector of their own. The oldest is first.
func (e *Engine) CardAccounts() []CardAccount {
	e.lock()
	defer e.unlock()
	var all []CardAccount
	for _, a := range e.accounts {
		if a.Provider != DirectDebit {
			all = append(all, a.cardView())
		}
	}
	return all
}

// CardAccount returns one of [Engine.CardAccounts].
func (e *Engine) CardAccount(id int64) (CardAccount, error) {
	return e.UpdateProfile(id, func(*Profile) {})
}

// UpdateProfile changes one of [Engine.CardAccounts]. edit runs under the lock,
// so it must not call the engine.
func (e *Engine) UpdateProfile(id int64, edit func(*Profile)) (CardAccount, error) {
	e.lock()
	defer e.unlock()
	a, err := e.findAccount(id)
	if err != nil {
		return CardAccount{}, err
	}
	if a.Provider == DirectDebit {
		return CardAccount{}, refuse(NotFound, "account %d is for Direct Debit", id)
	}
	edit(&a.profile)
	return a.cardView(), nil
}
