// Package govukpay is an unofficial client for GOV.UK Pay, the UK public
// sector's card payment platform. It was checked against the service's published
// code, and has never been run against the live service.
//
// Make one [Client] for each API key and share it:
//
//	client, err := govukpay.NewClient(apiKey)
//
//	payment, err := client.Payments.Create(ctx, govukpay.CreatePaymentRequest{
//		Amount:      14500,
//		Reference:   "CT-2027-0001",
//		Description: "Pay your council tax",
//		ReturnURL:   "https://service.example.org/paid",
//	})
//
// Send the user to [Payment.NextURL]. When they come back, [PaymentsService.Get]
// tells you how it went. To test without the service, use package
// [github.com/govukpay/govukpay/mockserver].
//
// # The money rule
//
// The client never repeats a request that could move money twice. A call that
// changes something ends in one of three ways:
//
//   - it succeeded;
//   - it failed and changed nothing (a declined card counts as such a known outcome);
//   - its error matches [ErrOutcomeUnknown]: it may have happened, so do what
//     the method's documentation says before trying again.
//
// GOV.UK Pay itself limits the rule. It can run a request twice and return the
// second answer, so a call that worked can be refused. A refund in error may have
// reached the card. Two processes that refund one payment at the same instant can
// both succeed, so they need a lock. Each method says what applies to it.
//
// For jobs that may crash and run again, use [RefundsService.Plan] with
// [RefundsService.Apply], and [PaymentsService.CreateOnce].
//
// # Errors
//
// Use [errors.Is] with a class such as [ErrNotFound] or with a [Code], and
// [errors.As] for the details in an [APIError], a [ValidationError] or an
// [OutcomeUnknownError]. Test for ErrOutcomeUnknown first, since such an error
// also matches its cause. Errors and logs never hold API keys, card numbers,
// tokens or personal details.
package govukpay
