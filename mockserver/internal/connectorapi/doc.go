// Package connectorapi is the mock's face for the connector, the internal
// service behind the public API. A request goes one way: faults, parse, engine,
// render. Like the real connector, it asks for no API key.
//
// It serves the routes and shapes of the connector's published specification,
// with gaps filled from its source of early 2017.
//
// # Where the specification and the source disagree
//
//   - Creating a charge requires a description and a reference, which the specification's example lacks.
//   - The only status that can be set is ENTERING CARD DETAILS, from CREATED.
//   - The sweep's window is 90 minutes, not an hour.
//   - A search takes status or state: a public state, an internal status or the CSV file's word.
//     Results come in pages of 500, and the CSV file is whole.
//   - The charge_id of a list of events is a string, not a number.
//   - Listing the refunds of an unknown charge gets a message, not P0800.
//
// # Where the mock differs from the connector
//
//   - The sweep also counts what has expired by itself since the last sweep, and none ever fails.
//   - Smartpay's basic credentials are the account's provider credentials, and are good only for its charges.
//   - A Smartpay notification names a refund by its ID, not by Smartpay's reference.
//   - A sandbox notification ends a capture. The connector ignores it.
//   - A malformed notification gets 400, or 413 over 1 MiB. The connector acknowledges it.
//   - Worldpay's address is not checked, and its notification of an unknown telephone payment is
//     acknowledged. The connector refuses that, so that Worldpay sends it again.
//   - captured_date is the day on the mock's clock, not the day in the notification.
//   - A card number that the payment page would refuse gets 400, and the charge is unchanged.
//     The connector sends it to the provider.
//   - Captures and refunds on a Worldpay or Smartpay account wait for a notification only
//     if the account was made through this API, or has AwaitProvider.
//   - A charge's events leave out its refunds. The token route leaves out database row IDs,
//     the versions of nested rows and time zone rules.
//   - Direct Debit accounts and their payments are not found: they had a connector of their own.
//   - A confirmation email is recorded as its facts, with no subject or layout.
package connectorapi
