package engine

import (
	"cmp"
	"strings"
	"time"
)

const maxSeedID = 64

// Origin is what every seed says of its record.
type Origin struct {
	AccountID int64
	// ID is generated when empty.
	ID string
	// Created is now by default, and cannot be later.
	Created time.Time
}

// AnySeed is a [Seed] or an [AgreementSeed].
type AnySeed interface {
	// origin also names the field that holds the id.
	origin() (_ Origin, idField string)
	check(*Engine, *account) error
	// store runs with the clock set to the seed's creation, and is given the true time.
	store(e *Engine, a *account, now time.Time) (id string)
}

// Seed stores records ready-made, in silence, and returns their ids. If a seed is
// refused then none is stored, and bad is the position of that seed.
func (e *Engine) Seed(seeds []AnySeed) (ids []string, bad int, err error) {
	e.lock()
	defer e.unlock()
	accounts, chosen := make([]*account, len(seeds)), map[string]bool{}
	for i, s := range seeds {
		o, idField := s.origin()
		if accounts[i], err = e.findAccount(o.AccountID); err == nil {
			err = cmp.Or(o.checkOrigin(idField, e.now, chosen), s.check(e, accounts[i]))
		}
		if err != nil {
			return nil, i, err
		}
		chosen[o.ID] = true
	}

	now := e.now
	e.seeding = true
	defer func() { e.now, e.seeding = now, false }()
	ids = make([]string, len(seeds))
	for i, s := range seeds {
		e.now = now
		if o, _ := s.origin(); !o.Created.IsZero() {
			e.now = o.Created.UTC().Truncate(time.Millisecond)
		}
		ids[i] = s.store(e, accounts[i], now)
	}
	return ids, 0, nil
}

func (o Origin) checkOrigin(idField string, now time.Time, chosen map[string]bool) error {
	const idCharacters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_"
	switch {
	case len(o.ID) > maxSeedID || strings.Trim(o.ID, idCharacters) != "":
		return BadField(idField, "an id must be at most %d letters, digits, hyphens and underscores", maxSeedID)
	case o.ID != "" && chosen[o.ID]:
		return BadField(idField, "an earlier seed has the same id")
	case o.Created.Truncate(time.Millisecond).After(now):
		return BadField("created_date", "created at %s, which is after the mock's time of %s",
			o.Created.UTC().Format(time.RFC3339Nano), now.Format(time.RFC3339Nano))
	}
	return nil
}
