// Package mockserver is a GOV.UK Pay that runs inside your tests. It serves the
// whole public API from a real state machine, with the service's own checks,
// codes and messages.
//
//	srv := mockserver.Start(t)
//	client := srv.Client()
//
//	payment, err := client.Payments.Create(ctx, request)
//	err = srv.Pay(payment.ID, mockserver.CardVisa)
//
// Your code plays the service, over HTTP. Your test plays everyone else:
//
//   - the payer, with [Server.Pay] or one step at a time;
//   - the provider and the bank, with [Server.FailCapture], [Server.OpenDispute] and their kin;
//   - time, with [Server.Advance];
//   - the network, with [Server.AddFault].
//
// [Server.Payment], [Account.Payments] and [Server.Requests] show what really
// happened, and [Server.Seed] stores payments ready-made.
//
// By default background work finishes at once and nothing is rate limited.
// [Realistic] turns the delays and limits on. Servers share nothing, so tests
// can run in parallel, and every method is safe for concurrent use.
package mockserver
