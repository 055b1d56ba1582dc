package requestlog

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func logged(e Entry) Entry {
	var log Log
	log.Add(e)
	return log.List(e.AccountID)[0]
}

func TestASecretInTheWrongPlaceIsNotLogged(t *testing.T) {
	for _, misplaced := range []string{
		"4444333322221111", "4444 3333 2222 1111", "api_test_abc", "api_live_abc",
		"payer@example.com", "0a1b2c3d-0000-4000-8000-0a1b2c3d4e5f",
	} {
		assert.Equal(t,
			Entry{Path: "/v1/payments/REDACTED/refunds/REDACTED", Query: "REDACTED=REDACTED&page=2", PaymentID: "REDACTED"},
			logged(Entry{
				Path:      "/v1/payments/" + misplaced + "/refunds/" + misplaced,
				Query:     misplaced + "&page=2",
				PaymentID: misplaced,
			}))
	}
}

func TestASecretThatARefusalQuotesIsNotLogged(t *testing.T) {
	for _, quoted := range []string{
		"4444333322221111", "4444 3333 2222 1111", "api_test_abc", "payer@example.com", "0a1b2c3d-0000-4000-8000-0a1b2c3d4e5f",
	} {
		assert.Equal(t, "Charge with id [REDACTED] not found: REDACTED.",
			logged(Entry{Description: "Charge with id [" + quoted + "] not found: " + quoted + "."}).Description)
	}
	const harmless = "Invalid attribute value: amount. Must be less than or equal to 10000000"
	assert.Equal(t, harmless, logged(Entry{Description: harmless}).Description)
}

func TestWhateverIsSentAsATokenIsNotLogged(t *testing.T) {
	assert.Equal(t, "/v1/frontend/tokens/REDACTED/charge", logged(Entry{Path: "/v1/frontend/tokens/v1/charge"}).Path)
}

func TestAnIDThatIsMerelyWrongStaysReadable(t *testing.T) {
	e := Entry{Path: "/v1/api/accounts/12/charges/no-such-payment", Query: "reference=CT-1", PaymentID: "no-such-payment"}
	assert.Equal(t, e, logged(e))
}
