package mockserver

// EmailCollection is whether an account's card page asks for an email address.
type EmailCollection string

// With EmailOff a payment has an email address only if your service supplied one.
const (
	EmailMandatory EmailCollection = "mandatory"
	EmailOptional  EmailCollection = "optional"
	EmailOff       EmailCollection = "off"
)

// CardTypes is a set of card types, such as AcceptVisaDebit|AcceptMastercardDebit.
// The card form and the authorisation API refuse any other. A test card that may
// be credit or debit, such as [CardDeclined], needs only its brand.
type CardTypes uint16

// The card types that an account can take.
const (
	AcceptVisaDebit CardTypes = 1 << iota
	AcceptVisaCredit
	AcceptMastercardDebit
	AcceptMastercardCredit
	AcceptAmericanExpress
	AcceptDinersClub
	AcceptDiscover
	AcceptJCB
	AcceptUnionPay
)

// PageText replaces the mock's own sentences on an account's payment pages, for
// browser tests that look for the real ones. Each is shown as plain text, in
// every language. An empty one leaves the mock's.
type PageText struct {
	Declined  string // under the heading of the declined page
	Error     string // under the heading of the page for a provider error
	Cancelled string // under the heading of either cancelled page
	EmailHint string // in #email-hint
	Banner    string // in the test banner of the card and confirm pages
}
