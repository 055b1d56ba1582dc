package pages

import (
	"fmt"
	"net/url"
	"strings"
	"time"

	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

// cardForm is the card page's form, with the ids and names of the real one.
type cardForm struct {
	form
	Number, Month, Year, Name, CVC        field
	Line1, Line2, City, Country, Postcode field
	Email                                 field
	ExpiryHint                            string

	// Suggestion is set when the email address looks mistyped. Choice is the pair
	// of radio buttons that then offers both.
	Suggestion string
	Choice     field
}

// newCardForm returns the form as first shown, holding what the service prefilled.
func newCardForm(j *journey, now time.Time) *cardForm {
	t, card := j.T(), j.Payment.Card
	country := strings.ToUpper(card.Address.Country)
	if countryName(country) == "" {
		country = homeCountry
	}
	email := emailField(t, j.Payment.Email)
	if j.Account.EmailCollection == engine.EmailOptional {
		email.Label = t["OptionalEmail"]
	}
	return &cardForm{
		form: form{words: t}, ExpiryHint: fmt.Sprintf(t["ExpiryHint"], (now.Year()+2)%100),
		Number: field{
			ID: "card-no", Name: "cardNo", Label: t["CardNumber"], GroupClass: "card-no-group",
			Autocomplete: "cc-number", Numeric: true, MaxLength: 26,
		},
		Month: field{
			ID: "expiry-month", Name: "expiryMonth", Label: t["Month"], GroupClass: "expiry-date",
			Autocomplete: "cc-exp-month", MaxLength: 2,
		},
		Year: field{ID: "expiry-year", Name: "expiryYear", Label: t["Year"], Autocomplete: "cc-exp-year", MaxLength: 4},
		Name: field{
			ID: "cardholder-name", Name: "cardholderName", Label: t["NameOnCard"], LabelClass: "card-holder-name",
			Autocomplete: "cc-name", MaxLength: 200, Value: card.Name,
		},
		CVC: field{
			ID: "cvc", Name: "cvc", Label: t["CVC"], Hint: t["CVCHint"], Class: "govuk-input--width-3 cvc", GroupClass: "cvc",
			Autocomplete: "cc-csc", Numeric: true, MaxLength: 4,
		},

		Line1: field{
			ID: "address-line-1", Name: "addressLine1", Label: t["Line1"], GroupClass: "address",
			Autocomplete: "billing address-line1", MaxLength: 100, Value: card.Address.Line1,
		},
		Line2: field{
			ID: "address-line-2", Name: "addressLine2", Label: t["Line2"], SpokenLabel: t["SpokenLine2"], GroupClass: "address",
			Autocomplete: "billing address-line2", MaxLength: 100, Value: card.Address.Line2,
		},
		City: field{
			ID:           "address-city",
			Name:         "addressCity",
			Label:        t["City"],
			Autocomplete: "billing address-level2",
			MaxLength:    100,
			Value:        card.Address.City,
		},
		Country: field{
			ID:           "address-country",
			Name:         "addressCountry",
			Label:        t["Country"],
			Autocomplete: "billing country",
			Value:        country,
		},
		Postcode: field{
			ID: "address-postcode", Name: "addressPostcode", Label: t["Postcode"], Autocomplete: "billing postal-code",
			MaxLength: 10, Value: card.Address.Postcode,
		},
		Email:  email,
		Choice: field{ID: "email-typo", Name: "email-typo-sugestion", Target: "email-corrected"}, // the real form's spelling
	}
}

// take checks what was sent. The payer is usable only if f.Errors is then empty.
//
// A form with errors goes back holding the card number and security code, as the
// real one does. They pass from the request to its answer, and are kept nowhere.
func (f *cardForm) take(values url.Values, j *journey, now time.Time) engine.Payer {
	f.Number.Value, f.CVC.Value = typed(values, &f.Number), typed(values, &f.CVC)
	if len(f.CVC.Value) > f.CVC.MaxLength {
		f.CVC.Value = ""
	}
	number := strings.ReplaceAll(f.Number.Value, " ", "")
	_, refusal := judgeCard(number, j)
	f.check(&f.Number, refusal == "", refusal)
	payer := engine.Payer{CardNumber: number, Expiry: f.takeExpiry(values, now)}
	f.takeName(values, &f.Name)
	payer.Name = f.Name.Value
	f.check(&f.CVC, isCVC(f.CVC.Value), f.words["BadCVC"])
	if j.AsksForAddress() {
		payer.Address = f.takeAddress(values)
	}
	if j.AsksForEmail() {
		f.takeEmail(values, j.Account.EmailCollection, number)
		payer.Email = f.Email.Value
	}
	return payer
}

// takeEmail queries a likely slip. The answer to that counts only while the
// address in the box is still the one that was queried.
func (f *cardForm) takeEmail(values url.Values, mode engine.EmailCollection, cardNumber string) {
	email, choice, queried := typed(values, &f.Email), typed(values, &f.Choice), values.Get("originalemail")
	if email == "" && mode == engine.EmailOptional {
		f.Email.Value = ""
		return
	}
	if choice != "" && email == queried {
		email = choice
	}
	f.checkEmail(&f.Email, email, cardNumber)
	if insisted := choice != "" && choice == queried; f.Email.Error == "" && !insisted {
		f.Suggestion = suggestEmail(email)
		f.check(&f.Choice, f.Suggestion == "", f.words["EmailSlip"])
	}
}

// takeExpiry returns the date as MM/YY. Any fault is recorded against the month.
func (f *cardForm) takeExpiry(values url.Values, now time.Time) string {
	// Text of any other length may be a security code or card number in the wrong box.
	if month := typed(values, &f.Month); len(month) <= 2 {
		f.Month.Value = month
	}
	if year := typed(values, &f.Year); len(year) == 2 || len(year) == 4 {
		f.Year.Value = year
	}
	year := f.Year.Value
	if len(year) == 2 {
		year = "20" + year
	}
	month, err := time.Parse("1/2006", f.Month.Value+"/"+year)
	if f.check(&f.Month, err == nil && month.Year() < 2100, f.words["BadExpiry"]) {
		f.check(&f.Month, now.Before(month.AddDate(0, 1, 0)), f.words["PastExpiry"])
	}
	return month.Format("01/06")
}

func (f *cardForm) takeAddress(values url.Values) engine.Address {
	t := f.words
	f.takeText(values, &f.Line1, engine.MaxTextLength, t["NoLine1"])
	f.takeText(values, &f.Line2, engine.MaxTextLength, "")
	f.takeText(values, &f.City, engine.MaxTextLength, t["NoCity"])
	country := typed(values, &f.Country)
	if f.check(&f.Country, countryName(country) != "", t["NoCountry"]) {
		f.Country.Value = country
	}
	if f.takeText(values, &f.Postcode, engine.MaxPostcodeLength, t["NoPostcode"]) && country == homeCountry {
		f.check(&f.Postcode, isUKPostcode(f.Postcode.Value), t["BadPostcode"])
	}
	return engine.Address{
		Line1:    f.Line1.Value,
		Line2:    f.Line2.Value,
		City:     f.City.Value,
		Postcode: f.Postcode.Value,
		Country:  country,
	}
}
