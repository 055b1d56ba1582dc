package pages

import (
	"slices"
	"strings"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

// cardGroup is the test cards that have one result.
type cardGroup struct {
	Result string
	Cards  []listedCard
}

type listedCard struct{ Number, Brand, Name string }

// testCards lists the first card of each brand for each result that can come
// about on this journey, in the engine's order.
func testCards(j *journey) []cardGroup {
	var groups []cardGroup
	list := func(card engine.Card, name string) {
		card.Outcome = card.OutcomeFor(name)
		result := resultOf(card, j)
		if result == "" {
			return
		}
		i := slices.IndexFunc(groups, func(g cardGroup) bool { return g.Result == result })
		if i < 0 {
			i, groups = len(groups), append(groups, cardGroup{Result: result})
		}
		brand := brandName(card.Brand)
		if !slices.ContainsFunc(groups[i].Cards, func(c listedCard) bool { return c.Brand == brand }) {
			groups[i].Cards = append(groups[i].Cards, listedCard{inFours(card.Number), brand, name})
		}
	}
	for _, card := range j.Account.TestCards() {
		if list(card, ""); card.NameDecides {
			list(card, "DECLINED")
			list(card, "ERROR")
		}
	}
	return groups
}

// resultOf is empty for a card that is not worth listing on this journey.
func resultOf(card engine.Card, j *journey) string {
	t := j.T()
	switch _, refusal := judgeCard(card.Number, j); {
	case card.Brand == engine.Mastercard && len(card.Number) != 16: // it works, but looks like a misprint
		return ""
	case refusal != "":
		return t["CardRefused"]
	case card.Outcome == engine.OutcomeDeclined:
		return t["CardDeclined"]
	case card.Outcome == engine.OutcomeError:
		return t["CardFails"]
	case card.Dispute != "" && j.Account.Provider == engine.Stripe:
		return t["CardDisputed"]
	case card.DeclinesRecurring && j.Agreement != nil:
		return t["CardDeclinedLater"]
	case card.ThreeDSecure && showsChallenge(&j.Account.Settings, ""):
		return t["CardChallenged"]
	case card.Corporate && j.Account.Surcharges != engine.Surcharges{}:
		return t["CardCorporate"]
	case card.Dispute != "", card.DeclinesRecurring, card.Corporate:
		return ""
	}
	return t["CardPays"]
}

func inFours(number string) string {
	var groups []string
	for group := range slices.Chunk([]byte(number), 4) {
		groups = append(groups, string(group))
	}
	return strings.Join(groups, " ")
}
