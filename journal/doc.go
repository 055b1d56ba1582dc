// Package journal pays each order once and makes each refund once, however
// often your code crashes, runs again or runs on several machines at a time. It
// does so by writing down what it is about to do, in a [Store] that you provide.
//
//	j := journal.New(client, store)
//
//	order, err := j.Pay(ctx, "order-17", request) // if it is open, redirect to order.NextURL
//	order, err = j.Order(ctx, "order-17")         // when the user returns, or a webhook arrives
//	refund, err := j.Refund(ctx, paymentID, "item-3", 1000)
//
//	err = j.Sweep(ctx, onChange) // every minute or so
//
// Every call is safe to repeat, from any process. The outcome is the result's
// State. An error means "not yet, call again", unless it matches
// [govukpay.ErrInvalid], which means that the request itself is wrong. An error that
// matches [govukpay.ErrUnauthorised] or [ErrUnreadable] lasts until you mend the API
// key, the account or the record.
//
// Where the journal cannot tell what happened, it sends nothing more and the
// state is review. A person then looks, and records what they found with
// [Journal.Resolve] or [Journal.ResolveOrder]. [Journal.Problems] lists what needs
// them, and package [github.com/govukpay/govukpay/journal/staff] has pages for it.
//
// A service that already takes payments first shuts its older code out of an order, and
// then hands it over with [Journal.AdoptPayment] and [Journal.AdoptRefund].
// [Journal.CloseOrder] stops an order from being paid, and [Journal.RefundOrder] also
// gives back all that was paid for it.
//
// # Time
//
// No call waits for GOV.UK Pay to catch up, so each suits a request handler.
// A call can outlast its context by a few seconds, to hear the answer to a refund
// that it has sent, and to save what it has learnt.
//
// No length of time makes it safe to send a request again. Time decides when to look
// again and when to ask a person. Dates also decide which of other people's refunds
// may be the same as one of yours, and whether a payment has enough of its 90 minutes
// left. The journal takes the time from GOV.UK Pay's answers, so your machines' clocks
// matter only while it is down, and in a test the journal follows the mock's clock.
//
// # Stores
//
// [NewSQLStore] works with PostgreSQL, MySQL, MariaDB and SQLite, and [NewMemoryStore]
// is for tests. Module github.com/govukpay/govukpay/dynamostore has a store on
// DynamoDB. For another database, implement [Store] and check it with
// [github.com/govukpay/govukpay/journal/journaltest.TestStore].
//
// Records hold your keys, IDs, amounts and times. They never hold links or the
// payer's details, so keep those out of your keys too. The journal knows only
// what its store remembers: an order or a refund whose record is deleted, or is
// missing from a restored backup, can be paid or refunded again.
package journal
