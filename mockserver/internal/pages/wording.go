package pages

// wording is all that the pages say, in one language.
type wording struct {
	Language string

	// The card pages' headings, labels, buttons and links. Browser tests find things
	// by these, so they are the real pages' own.
	EnterCard, ConfirmHeading, ErrorSummary, ErrorPrefix, Summary, Amount         string
	CorporateFee, Total, CardNumber, Expiry, Month, Year                          string
	NameOnCard, CVC, BillingAddress, Line1, Line2, City                           string
	Country, Postcode, Contact, Email, ConfirmationEmail, Continue                string
	Confirm, Cancel, StartAgain, Resume, TryAgain, ViewSummary                    string
	InProgress, Paid, Declined, Unsuccessful, Problems, Error                     string
	Expired, UserCancelled, ServiceCancelled, Challenge                           string
	Skip, AcceptedCards, SpokenLine2, OptionalEmail                               string
	DeclinedTitle, ExpiredTitle, ServiceCancelledTitle, EnterPayment, PayWith, Or string

	// Notes and hints. ExpiryHint takes a two-digit year, and SurchargeNote an amount.
	Simulator, SimulatorNote, DefaultService, Banner, ExpiryHint, CVCHint string
	DebitOnly, CreditOnly, AddressHint, EmailHint, Suggestions            string
	SurchargeNote, AgreementNote, DelayedNote                             string

	// Faults in a form. The first three take the brand.
	BrandRefused, DebitRefused, CreditRefused                   string
	BadNumber, PrepaidRefused, BadExpiry, PastExpiry, NoName    string
	BadCVC, NoLine1, NoCity, NoCountry, NoPostcode, BadPostcode string
	BadEmail, EmailSlip, TooManyDigits, BadText                 string

	// What each outcome page explains.
	InProgressText, PaidText, DeclinedText, ProviderErrorText, UncapturedText, ExpiredText string
	UserCancelledText, ServiceCancelledText, NotOpenedText, TooLateText, ForgedText        string

	// The 3D Secure challenge, and the bank's page in its frame.
	ChallengeText, Bank, BankText, PassChallenge, FailChallenge, AbandonChallenge string

	// The list of test cards.
	TestCards, CardPays, CardCorporate, CardDeclinedLater, CardDisputed, CardDeclined string
	CardChallenged, CardFails, CardRefused, ToTestCards                               string

	// Direct Debit.
	DebitHeading, DebitNote, DebitAgreementNote, AccountHolder, Reference, ConfirmDebit string
	DebitAgreed                                                                         string
}
