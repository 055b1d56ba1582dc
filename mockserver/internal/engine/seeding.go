package engine

import (
	"cmp"
	"errors"
	"strings"
	"time"
)

const maxSeedID = 64

// anySeed is what payment and agreement seeds have in common.
type anySeed interface {
	// identity returns the id that the seed chooses, with its field's name, and the
	// creation time. The id and the time may be zero.
	identity() (idField, id string, created time.Time)
}

// storeSeeds checks every seed, then stores each with the clock set to its
// creation time. store is also given the true time.
func storeSeeds[S anySeed](e *Engine, accountID int64, seeds []S,
	check func(*account, S) error, store func(a *account, seed S, now time.Time) (id string),
) ([]string, error) {
	e.lock()
	defer e.unlock()
	a, err := e.findAccount(accountID)
	if err != nil {
		return nil, err
	}
	var chosen ChosenIDs
	for i, s := range seeds {
		_, id, _ := s.identity()
		if err := cmp.Or(e.checkIdentity(s), check(a, s), chosen.Add(id)); err != nil {
			return nil, refuse(Invalid, "seed %d: %v", i, err)
		}
	}

	now := e.now
	e.seeding = true
	defer func() { e.now, e.seeding = now, false }()
	ids := make([]string, len(seeds))
	for i, s := range seeds {
		e.now = now
		if _, _, created := s.identity(); !created.IsZero() {
			e.now = created.UTC().Truncate(time.Millisecond)
		}
		ids[i] = store(a, s, now)
	}
	return ids, nil
}

func checkOneSeed[S anySeed](e *Engine, accountID int64, s S, check func(*account, S) error) error {
	e.lock()
	defer e.unlock()
	a, err := e.findAccount(accountID)
	if err != nil {
		return err
	}
	return cmp.Or(e.checkIdentity(s), check(a, s))
}

func (e *Engine) checkIdentity(s anySeed) error {
	const idCharacters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_"
	idField, id, created := s.identity()
	if len(id) > maxSeedID || strings.Trim(id, idCharacters) != "" {
		return BadField(idField, "an id must be at most %d letters, digits, hyphens and underscores", maxSeedID)
	}
	if created.Truncate(time.Millisecond).After(e.now) {
		return BadField("created_date", "created at %s, which is after the mock's time of %s",
			created.UTC().Format(time.RFC3339Nano), e.now.Format(time.RFC3339Nano))
	}
	return nil
}

// ChosenIDs is the ids that one batch of seeds has chosen so far.
type ChosenIDs map[string]bool

// Add refuses an id that has been chosen already. An empty id is no choice.
func (c *ChosenIDs) Add(id string) error {
	switch {
	case id == "":
		return nil
	case (*c)[id]:
		return errors.New("an earlier seed has the same id")
	case *c == nil:
		*c = ChosenIDs{}
	}
	(*c)[id] = true
	return nil
}

// rename gives a new record the id that its seed chose, if it chose one.
func rename[R any](byID map[string]R, id *string, chosen string) {
	if chosen != "" {
		record := byID[*id]
		delete(byID, *id)
		byID[chosen], *id = record, chosen
	}
}
