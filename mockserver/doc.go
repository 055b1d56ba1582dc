// Package mockserver is a GOV.UK Pay that runs inside your tests. It serves the
// whole public API, with GOV.UK Pay's own checks, error codes and messages, and
// it remembers every payment, refund and agreement that you make.
//
//	srv := mockserver.Start(t)
//	client := srv.Client()
//
//	payment, err := client.Payments.Create(ctx, request)
//	err = srv.Pay(payment.ID, mockserver.CardVisa)
//
// The code under test calls the mock over HTTP. If it builds its own client, give
// it [Server.URL] and [Server.APIKey]. Your test then plays everyone else:
//
//   - the payer, with [Server.Pay], or one step at a time from [Server.OpenPage];
//   - the provider and the bank, with methods such as [Server.FailCapture],
//     [Server.FailRefund] and [Server.OpenDispute];
//   - time, with [Server.Advance];
//   - a failing network, or a failing GOV.UK Pay, with [Server.AddFault].
//
// By default background work finishes at once and nothing is rate limited.
// [Realistic] turns the delays and limits on. Servers share nothing, so tests
// can run in parallel, and every method is safe for concurrent use.
//
// # Setting up and checking
//
// [Server.Seed] and [Server.SeedAgreements] store records ready-made, in any state.
// [Server.Payment] and [Account.Payments] show what the mock holds, and
// [Server.Requests] shows what it was sent. [Server.CardRecord] shows the money that
// has really moved on the payer's card, which the API can get wrong.
//
// # Webhooks
//
// [Server.AddWebhook] sends signed messages to your handler in the background, and
// [Server.WaitForWebhooks] waits for them. To deliver them late, twice or out of
// order, use [Server.HoldWebhooks] and [Server.SendWebhook].
//
// # Payment pages
//
// A payment's next URL leads to working card pages, with the element IDs and form
// checks of the real ones, so a browser test can pay as a person would.
//
// # Accounts
//
// A mock starts with one sandbox account that can take every kind of card payment.
// [WithAccount] describes it differently, [Account.Update] changes it during a test,
// and [Server.AddAccount] adds another. [AccountConfig] lists the settings.
package mockserver
