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
// [Journal.Resolve] or [Journal.ResolveOrder].
//
// # Time
//
// No call waits for GOV.UK Pay to catch up, so each suits a request handler.
// A call that has sent a refund can outlast its context by up to four seconds, to
// hear the answer and save it.
//
// Time decides when to look again and when to ask a person, but never whether
// money is sent. The journal takes the time from GOV.UK Pay's answers, so your
// machines' clocks do not matter, and in a test it follows the mock's clock.
//
// # Stores
//
// [NewSQLStore] works with PostgreSQL and SQLite, and [NewMemoryStore] is for
// tests. For another database, implement [Store] and check it with
// [github.com/govukpay/govukpay/journal/journaltest.TestStore].
//
// Records hold your keys, IDs, amounts and times. They never hold links or the
// payer's details, so keep those out of your keys too. The journal knows only
// what its store remembers: a record that is deleted, or restored from an older
// backup, can be paid or refunded again.
package journal
