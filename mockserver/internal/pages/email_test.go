package pages_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestLikelySlipsInAnEmailAddressAreQueried(t *testing.T) {
	for typed, meant := range map[string]string{
		"A@gmial.com": "a@gmail.com", "a@hotmail.con": "a@hotmail.com",
		"a@outlok.co.uk": "a@outlook.co.uk", "a@example.orgg": "a@example.org",
		"a@email.com": "a@gmail.com",
	} {
		assert.Equal(t, meant, beginPlain(t).enterCard(answers{"email": typed}).value("#email-corrected"))
	}
	for _, typed := range []string{
		"a@gmail.com", "a@hotmail.co", "a@test.com", "a@mailinator.com", "simulate-delivered@notifications.service.gov.uk",
	} {
		assert.Equal(t, typed, beginPlain(t).enterCard(answers{"email": typed}).text("#email"))
	}
}

func TestThePayerSettlesAQueriedAddress(t *testing.T) {
	for want, typed := range map[string]answers{
		"a@gmail.com":   nil,
		"a@gmial.com":   {"email-corrected": "off", "email-uncorrected": "on"},
		"b@example.com": {"email": "b@example.com"},
	} {
		v := beginPlain(t)
		v.enterCard(answers{"email": "a@gmial.com"}).press("#submit-card-details", typed)
		assert.Equal(t, want, v.now().Email)
	}
}
