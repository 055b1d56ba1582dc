package engine

import (
	"crypto/sha256"
	"crypto/subtle"
	"slices"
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

// CardAccounts returns every account but those for Direct Debit, which had a
// connector of their own. The oldest is first.
func (e *Engine) CardAccounts() []Account {
	return slices.DeleteFunc(e.Accounts(), func(a Account) bool { return a.Provider == DirectDebit })
}

// CardAccount returns one of [Engine.CardAccounts].
func (e *Engine) CardAccount(id int64) (Account, error) {
	return e.UpdateProfile(id, func(*Profile) {})
}

// UpdateProfile changes one of [Engine.CardAccounts]. edit runs under the lock,
// so it must not call the engine.
func (e *Engine) UpdateProfile(id int64, edit func(*Profile)) (Account, error) {
	return e.changeAccount(id, func(a *account) error {
		if a.Provider == DirectDebit {
			return refuse(NotFound, "account %d is for Direct Debit", id)
		}
		edit(&a.Profile)
		return nil
	})
}
