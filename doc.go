// Package govukpay is an unofficial client for GOV.UK Pay, the UK public
// sector's card payment platform. It was checked against GOV.UK Pay's published
// code, and has never been run against the live platform.
//
// Make one [Client] for each API key, with [NewClient], and share it. To test
// without GOV.UK Pay, use [github.com/govukpay/govukpay/mockserver].
//
// # Taking payments and making refunds
//
// Use [github.com/govukpay/govukpay/journal]. It calls this client and keeps
// a record in your database, so that an order is paid once and a refund is made
// once, even when your code crashes or runs twice:
//
//	j := journal.New(client, store)
//	order, err := j.Pay(ctx, "order-17", request) // send the user to order.NextURL
//	order, err = j.Order(ctx, "order-17")         // when they come back
//	refund, err := j.Refund(ctx, paymentID, "item-3", 1000)
//
// To charge a saved card, use [PaymentsService.CreateOnce], which needs no record.
// Each call of the API also has a method of its own, such as [PaymentsService.Create].
//
// # Following payments
//
// [PaymentsService.Get] reads a payment, and [PaymentsService.Wait] reads it until
// it has finished. [PaymentsService.All] loops over every result of a search. To be
// told when a payment changes, use [github.com/govukpay/govukpay/webhook].
//
// Searches and lists come from GOV.UK Pay's ledger, a copy of its records that runs
// behind by an unknown time. GOV.UK Pay archives a finished payment when it is about
// two days old, and from then on every read of it comes from the ledger.
//
// # The money rule
//
// The client never repeats a request that could move money twice. A call that
// changes something ends in one of three ways:
//
//   - It succeeded.
//   - It failed and changed nothing, or the card was declined.
//   - Its error matches [ErrOutcomeUnknown]. It may have happened, so do what the
//     method's documentation says before trying again.
//
// There is one exception. GOV.UK Pay sometimes runs a request twice and returns the
// second answer, so a call that worked can be refused. Each method lists such refusals.
//
// # Errors
//
// Test an error with [errors.Is]. One error can match several values, so go in this order:
//
//  1. [ErrOutcomeUnknown], because such an error also matches its cause.
//  2. A reason such as [ErrRefundTooEarly], and then a [Code].
//  3. A class such as [ErrInvalid] or [ErrUnavailable].
//
// [errors.As] gives the details in an [APIError] or a [ValidationError]. Errors and
// logs never hold API keys, card numbers, tokens or personal details.
package govukpay
