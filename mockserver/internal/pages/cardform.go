package pages

import (
	"cmp"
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
}

// newCardForm returns the form as first shown, holding what the service prefilled.
func newCardForm(j *journey, now time.Time) *cardForm {
	t, card := j.words, j.Payment.Card
	country := strings.ToUpper(card.Address.Country)
	if countryName(country) == "" {
		country = homeCountry
	}
	return &cardForm{
		form: form{words: t},
		Number: field{
			ID: "card-no", Name: "cardNo", Label: t.CardNumber, Hint: t.CardNumberHint, HintLink: "#test-cards",
			Autocomplete: "cc-number", Numeric: true, MaxLength: 26,
		},
		Month: field{
			ID: "expiry-month", Name: "expiryMonth", Label: t.Month, Hint: fmt.Sprintf(t.ExpiryHint, (now.Year()+2)%100),
			Autocomplete: "cc-exp-month", MaxLength: 2,
		},
		Year: field{ID: "expiry-year", Name: "expiryYear", Label: t.Year, Autocomplete: "cc-exp-year", MaxLength: 4},
		Name: field{ID: "cardholder-name", Name: "cardholderName", Label: t.NameOnCard, Autocomplete: "cc-name", MaxLength: 200, Value: card.Name},
		CVC:  field{ID: "cvc", Name: "cvc", Label: t.CVC, Hint: t.CVCHint, Autocomplete: "cc-csc", Class: "short", Numeric: true, MaxLength: 4},

		Line1:   field{ID: "address-line-1", Name: "addressLine1", Label: t.Line1, Autocomplete: "billing address-line1", MaxLength: 100, Value: card.Address.Line1},
		Line2:   field{ID: "address-line-2", Name: "addressLine2", Label: t.Line2, Autocomplete: "billing address-line2", MaxLength: 100, Value: card.Address.Line2},
		City:    field{ID: "address-city", Name: "addressCity", Label: t.City, Autocomplete: "billing address-level2", MaxLength: 100, Value: card.Address.City},
		Country: field{ID: "address-country", Name: "addressCountry", Label: t.Country, Autocomplete: "billing country", Value: country},
		Postcode: field{
			ID: "address-postcode", Name: "addressPostcode", Label: t.Postcode, Autocomplete: "billing postal-code",
			Class: "medium", MaxLength: 10, Value: card.Address.Postcode,
		},
		Email: emailField(t, j.Payment.Email),
	}
}

// take checks what was sent. The payer is usable only if f.Errors is then empty.
func (f *cardForm) take(values url.Values, j *journey, now time.Time) engine.Payer {
	number := strings.ReplaceAll(typed(values, &f.Number), " ", "")
	f.checkNumber(number, j.Account.Settings)
	expiry := f.takeExpiry(values, now)
	f.takeName(values, &f.Name)
	f.check(&f.CVC, isCVC(typed(values, &f.CVC)), f.words.BadCVC)
	var address engine.Address
	if !j.Payment.MOTO {
		address = f.takeAddress(values)
	}
	f.takeEmail(values, &f.Email, number)
	return engine.Payer{CardNumber: number, Expiry: expiry, Name: f.Name.Value, Email: f.Email.Value, Address: address}
}

func (f *cardForm) checkNumber(number string, account engine.Settings) {
	var problem string
	switch card, valid := account.LookUpCard(number); {
	case !valid:
		problem = f.words.BadNumber
	case !account.CardTypes.Takes(card.Brand, card.Type):
		problem = fmt.Sprintf(f.words.BrandRefused, card.Brand.Label())
	case card.Prepaid && account.BlockPrepaidCards:
		problem = f.words.PrepaidRefused
	}
	f.check(&f.Number, problem == "", problem)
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
	if f.check(&f.Month, err == nil && month.Year() < 2100, f.words.BadExpiry) {
		f.check(&f.Month, now.Before(month.AddDate(0, 1, 0)), f.words.PastExpiry)
	}
	return month.Format("01/06")
}

func (f *cardForm) takeAddress(values url.Values) engine.Address {
	t := f.words
	f.takeText(values, &f.Line1, engine.MaxTextLength, t.NoLine1)
	f.takeText(values, &f.Line2, engine.MaxTextLength, "")
	f.takeText(values, &f.City, engine.MaxTextLength, t.NoCity)
	country := typed(values, &f.Country)
	if !f.check(&f.Country, countryName(country) != "", t.NoCountry) {
		country = ""
	}
	f.Country.Value = cmp.Or(country, f.Country.Value)
	if f.takeText(values, &f.Postcode, engine.MaxPostcodeLength, t.NoPostcode) && country == homeCountry {
		f.check(&f.Postcode, ukPostcode().MatchString(f.Postcode.Value), t.BadPostcode)
	}
	return engine.Address{Line1: f.Line1.Value, Line2: f.Line2.Value, City: f.City.Value, Postcode: f.Postcode.Value, Country: country}
}
