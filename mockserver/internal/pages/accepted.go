package pages

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
	"github.com/govukpay/govukpay/mockserver/internal/httpio"
)

// CardsCaption says whether the account takes credit cards, debit cards or both.
func (j *journey) CardsCaption() string {
	types := j.Account.CardTypes
	takesAny := func(kind string) bool {
		return slices.ContainsFunc(types.Brands(), func(brand engine.Brand) bool { return types.Takes(brand, kind) })
	}
	switch {
	case !takesAny("credit"):
		return j.T()["DebitOnly"]
	case !takesAny("debit"):
		return j.T()["CreditOnly"]
	}
	return j.T()["AcceptedCards"]
}

// brandName is for people to read. The API's own label for JCB is "Jcb".
func brandName(brand engine.Brand) string {
	if brand == engine.JCB {
		return "JCB"
	}
	return brand.Label()
}

// judgeCard looks a number up, and says why the form refuses it if it does.
func judgeCard(number string, j *journey) (card engine.Card, refusal string) {
	t, account := j.T(), &j.Account
	card, valid := account.LookUpCard(number)
	switch {
	case !valid:
		refusal = t["BadNumber"]
	case !account.CardTypes.Takes(card.Brand, ""):
		refusal = fmt.Sprintf(t["BrandRefused"], brandName(card.Brand))
	case !account.CardTypes.Takes(card.Brand, card.Type) && card.Type == "debit":
		refusal = fmt.Sprintf(t["DebitRefused"], brandName(card.Brand))
	case !account.CardTypes.Takes(card.Brand, card.Type):
		refusal = fmt.Sprintf(t["CreditRefused"], brandName(card.Brand))
	case card.Prepaid && account.BlockPrepaidCards:
		refusal = t["PrepaidRefused"]
	}
	return card, refusal
}

type refusedCard struct {
	Accepted bool   `json:"accepted"`
	Message  string `json:"message"`
}

type checkedCard struct {
	Accepted  bool   `json:"accepted"`
	Type      string `json:"type"`
	Corporate bool   `json:"corporate"`
	Prepaid   string `json:"prepaid"`
	// Surcharge is the mock's own member, which spares its script the sums.
	Surcharge shownSurcharge `json:"surcharge,omitzero"`
}

type shownSurcharge struct {
	Message string `json:"message"`
	Fee     string `json:"fee"`
	Total   string `json:"total"`
}

// checkCard answers the card page's script, and changes nothing.
func checkCard(w http.ResponseWriter, r *http.Request, j *journey) {
	if j.Payment == nil {
		showNoSession(w)
		return
	}
	protect(w.Header())
	card, refusal := judgeCard(strings.TrimSpace(r.PostForm.Get("cardNo")), j)
	if refusal != "" {
		httpio.WriteJSON(w, http.StatusOK, refusedCard{Message: refusal})
		return
	}
	answer := checkedCard{
		Accepted:  true,
		Type:      cmp.Or(strings.ToUpper(card.Type), "CREDIT_OR_DEBIT"),
		Corporate: card.Corporate,
		Prepaid:   "NOT_PREPAID",
	}
	if card.Prepaid {
		answer.Prepaid = "PREPAID"
	}
	if fee := j.Account.SurchargeFor(&card); fee > 0 {
		answer.Surcharge = shownSurcharge{
			fmt.Sprintf(j.T()["SurchargeNote"], pounds(fee)), pounds(fee), pounds(j.Payment.Amount + fee),
		}
	}
	httpio.WriteJSON(w, http.StatusOK, answer)
}
