package engine

import "strings"

// AddAPIKey gives an account another key and returns it. An empty key is
// replaced by a generated one.
func (e *Engine) AddAPIKey(accountID int64, key string) (string, error) {
	_, err := e.changeAccount(accountID, func(a *account) (err error) {
		if err = e.checkKey(key); err == nil {
			key = e.addKey(a, key)
		}
		return err
	})
	return key, err
}

func (e *Engine) checkKey(key string) error {
	if strings.ContainsFunc(key, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return BadField("api_key", "an API key must be printable ASCII without spaces")
	}
	if other := e.byKey[key]; other != nil {
		return BadField("api_key", "that API key already belongs to account %d", other.ID)
	}
	return nil
}

func (e *Engine) addKey(a *account, key string) string {
	if key == "" {
		prefix := "api_test_"
		if a.Live {
			prefix = "api_live_"
		}
		key = prefix + e.newID() + e.newID()
	}
	a.APIKeys = append(a.APIKeys, key)
	e.byKey[key] = a
	return key
}

// Authenticate returns the account that a key belongs to, without its keys or profile.
func (e *Engine) Authenticate(key string) (Account, bool) {
	e.mu.Lock() // no due work touches accounts, so the clock need not be read
	defer e.mu.Unlock()
	a := e.byKey[key]
	if a == nil {
		return Account{}, false
	}
	return Account{ID: a.ID, Settings: a.Settings}, true
}
