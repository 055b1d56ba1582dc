// Package connector is a client for the connector API, the internal API
// behind GOV.UK Pay's public API.
//
// Services on the hosted platform cannot reach this API: they use
// [github.com/govukpay/govukpay]. It is for those who run their own copy
// of the platform, and for driving the mock one step at a time.
//
// What the public API calls a payment, the connector calls a charge. The two
// share an ID.
//
// # Errors
//
// Errors match the root package's classes, such as [govukpay.ErrNotFound]. A
// refusal is an [*APIError], and a request that was not fit to send a
// [*govukpay.ValidationError]. A call that changes something succeeds, fails
// having changed nothing, or gives a [*govukpay.OutcomeUnknownError]. The client
// never repeats a request that could act twice.
package connector
