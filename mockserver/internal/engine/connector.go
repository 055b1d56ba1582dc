package engine

import (
	"cmp"
	"crypto/sha256"
	"crypto/subtle"
	"time"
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

// AuthoriseCard is [Engine.EnterCard] without the payment page's own check that
// the card is still in date.
func (e *Engine) AuthoriseCard(id string, payer Payer) (Payment, error) {
	return e.change(AnyAccount, id, func(p *payment) error {
		if err := checkPage(p, "authorise", EnteringCardDetails); err != nil {
			return err
		}
		card, err := acceptedCard(p.account, payer.CardNumber)
		if err != nil {
			return err
		}
		if p.MOTO {
			payer.Address = Address{}
		}
		payer.Name = cmp.Or(payer.Name, p.Card.Name)
		e.authorise(p, card, payer)
		return nil
	})
}

// SweepCharges expires the card payments older than Config.SweepWindow. Its
// count includes those that have expired by themselves since the last call: in
// the service nothing expires until a sweep, so this one would have found them.
func (e *Engine) SweepCharges() int {
	e.lock()
	defer e.unlock()
	window := cmp.Or(e.config.SweepWindow, ExpiryWindow)
	for _, p := range e.payments {
		if due, ok := p.expiresAt(p.Created, window); ok && !due.After(e.now) && p.Provider != DirectDebit {
			e.expire(p)
		}
	}
	expired := e.unswept
	e.unswept = 0
	return expired
}

// unsweptWindow is how long a payment lasts if nobody sweeps. It is never
// shorter than the sweep's window, which would otherwise have no effect.
func (e *Engine) unsweptWindow(p *payment) time.Duration {
	if p.Provider == DirectDebit {
		return ExpiryWindow
	}
	return max(ExpiryWindow, e.config.SweepWindow)
}
