package staff

import "github.com/govukpay/govukpay/journal"

// advice is what staff are told about a cause: what happened, and what to check and where.
// It is for someone who has GOV.UK Pay's admin tool open and has never heard of the journal.
type advice struct {
	Title, Happened string
	Checks          []string
	// risk is set if a person can overrule the cause and have a refund sent. It says what a mistake costs.
	risk string
	// sendIf says when to overrule it, if there is more to that than making the checks.
	sendIf string
	code   journal.ReasonCode
}

// adviceOn returns the advice for a cause. A record from a later release may have a cause that this one does not know.
func adviceOn(at subject, code journal.ReasonCode) advice {
	a, known := advices[code]
	if forOrder, ok := orderAdvices[code]; ok && at.Order != "" {
		a, known = forOrder, true
	}
	if !known {
		a = unknownCause
	}
	a.code = code
	return a
}

// Checks that several causes share. The words in quotation marks are the admin tool's.
const (
	checkEvents = "Open the payment in the admin tool. Its transaction events list each refund, with its amount and time."
	checkByHand = "If the admin tool shows that a colleague has refunded the same amount, ask whether it was for the same thing."
	askProvider = "Ask your payment provider whether the money reached the card. " +
		"Give them the Provider ID from the admin tool. " +
		"If you have no account or contact with the provider, ask GOV.UK Pay’s support team."
	checkAccount = "Ask your developers whether this service’s API key is still active, and is for the right account."
	checkStatus  = "Look at GOV.UK Pay’s status page for an incident."
	checkOwed    = "If the payer is still owed the money, it needs a new refund. This one will not be tried again."

	checkUnfinished = "A refund that is listed on this page has not finished, and the figures may leave it out. " +
		"Open it before you refund anything by hand, or the payer could get the money twice."
	checkWhyClosed = "Look in your own records for why the order was closed. If it was withdrawn, or paid for another way, " +
		"the payer should get back what they paid by card, less any part of the fee that was meant to be kept."
)

var unknownCause = advice{
	Title:    "This needs a closer look",
	Happened: "This service has not recorded a cause that these pages can explain.",
	Checks:   []string{checkEvents, "Ask your developers what happened before you decide anything."},
	risk:     "If the payer has already been refunded, they get the money twice.",
}

var refundDone = advice{
	Title: "The refund has been made",
	Happened: "The payment provider has paid it, or someone has marked it as done. " +
		"It can take several days to show on the payer’s card.",
}

var paymentRefunds = advice{
	Title:    "Refunds of this payment",
	Happened: "Refunds that were made in the admin tool are not listed here. Open the payment there to see them all.",
}

var advices = map[journal.ReasonCode]advice{
	// A refund that has not been sent.
	journal.ReasonQueued: {
		Title:    "The refund is waiting to be sent",
		Happened: "This service will send it at its next regular check, usually within a few minutes.",
		Checks:   []string{"If it has waited more than an hour, ask your developers whether the regular checks are running."},
	},
	journal.ReasonBehindAnother: {
		Title:    "The refund is waiting for another one",
		Happened: "It is not clear what became of another refund of this payment. This one will be sent once that is settled.",
		Checks: []string{
			"Open the other refunds that are listed on this page. If this one was asked for in place of one of those, drop it.",
			"Then deal with any that needs a decision.",
		},
	},
	journal.ReasonPaused: {
		Title: "Refunds are paused",
		Happened: "GOV.UK Pay gave no clear answer to several refunds in a row, " +
			"so this service has stopped sending them for now.",
		Checks: []string{
			checkStatus + " Refunds start again by themselves once it is over.", "If there is none, tell your developers.",
		},
	},
	journal.ReasonNotAccepted: {
		Title: "GOV.UK Pay is not accepting the refund",
		Happened: "GOV.UK Pay turned the request away without acting on it. It may be busy, " +
			"or may not accept this service’s API key.",
		Checks: []string{checkAccount, checkStatus},
	},
	journal.ReasonPaymentUnreadable: {
		Title:    "The payment cannot be checked",
		Happened: "This service keeps asking GOV.UK Pay about the payment, and has not had an answer that it can use.",
		Checks:   []string{checkStatus, checkAccount},
	},
	journal.ReasonPaymentUnknown: {
		Title: "GOV.UK Pay does not know the payment",
		Happened: "GOV.UK Pay says that this account has no payment with this ID. The ID may be mistyped, " +
			"or belong to another account.",
		Checks: []string{
			"Try to open the payment in the admin tool. If it opens, see which service it belongs to, " +
				"and whether it is a test payment.",
			"If it belongs to this service, do not drop its refunds. " + checkAccount,
			"If the ID is wrong, drop each refund that is waiting, and ask for it again with the right ID.",
		},
	},
	journal.ReasonNotCaptured: {
		Title:    "The payment has not been collected yet",
		Happened: "A payment can be refunded only after the payment provider has collected it, and this one has not been.",
		Checks: []string{
			"Open the payment in the admin tool. If it is still in progress, the payer has not been charged.",
			"If it has shown as successful for more than a day, ask GOV.UK Pay’s support team why it cannot be refunded.",
		},
	},
	journal.ReasonFiguresBehind: {
		Title: "GOV.UK Pay’s figures are out of date",
		Happened: "The total that GOV.UK Pay gives as refunded leaves out an earlier refund, " +
			"so it is not clear how much is left.",
		Checks: []string{
			checkEvents,
			"If the refunded amount on that page does not match them, tell GOV.UK Pay’s support team.",
		},
	},
	journal.ReasonOtherRefundUnderWay: {
		Title: "Someone else’s refund has not finished",
		Happened: "Another refund of this payment is with the payment provider. " +
			"There is enough left for this one only if that one fails.",
		Checks: []string{checkEvents + " Look for “Refund submitted” with no result after it.", checkByHand},
	},
	journal.ReasonUnlistedRefund: {
		Title:    "Part of the payment has been refunded already",
		Happened: "GOV.UK Pay’s total includes a refund that it does not list. That could be this refund, made by someone else.",
		Checks:   []string{checkEvents, checkByHand, "If you cannot account for the total, ask GOV.UK Pay’s support team."},
		risk:     "If the unlisted refund was for the same thing, the payer gets the money twice.",
	},
	journal.ReasonEqualRefund: {
		Title: "Someone else has refunded the same amount",
		Happened: "This payment has a refund of the same amount that this service did not make, " +
			"or several smaller ones that add up to it. That may be for the same thing.",
		Checks: []string{
			checkEvents + " A refund made in the admin tool also shows who made it.",
			"Ask them what it was for. If it was for the same thing, mark this one as done. " +
				"Send this one if the payer is owed both.",
			"If theirs is a single refund that still shows as “Refund submitted”, you need not wait to mark this one as done. " +
				"It comes back to the list if theirs fails. If there are several, wait until each is successful.",
			"If theirs shows “Refund error”, it may have been paid even so. " + askProvider +
				" Mark this one as done if it did, and send it if it did not.",
		},
		risk: "If the other refund was for the same thing, and reaches the card, the payer gets the money twice.",
	},
	journal.ReasonOtherRefund: {
		Title: "Someone else has refunded this payment meanwhile",
		Happened: "While this refund was waiting, someone refunded a different amount of the same payment. " +
			"That may have been in place of this one.",
		Checks: []string{
			checkEvents + " A refund made in the admin tool also shows who made it.",
			"Ask them what it was for. If it covers this refund, mark this one as done. Send this one if the payer is owed both.",
			"If it covers only part, drop this one and refund the difference.",
			"Wait until theirs is successful before you decide. If it shows “Refund error”, it may have been paid even so. " +
				askProvider,
		},
		risk: "If the other refund was for the same thing, the payer gets too much.",
	},
	journal.ReasonMayExceed: {
		Title: "This could refund more than was paid",
		Happened: "An earlier refund of this payment shows an error, or was marked as done and is not in GOV.UK Pay’s figures. " +
			"If the payer has had it even so, too little is left for this one.",
		Checks: []string{
			checkEvents + " Look for “Refund error”.",
			"If there is one: " + askProvider,
			"If a refund that is listed on this page was marked as done, find out whether it was repaid outside the admin tool.",
			"If the payer has had the earlier refund, drop this one, and refund in the admin tool whatever they are still owed. " +
				"If the whole order is being refunded, it will then be listed, for you to record that it has been dealt with.",
		},
		risk: "If the payer has had the earlier refund, they get back more than they paid.",
	},
	journal.ReasonOrderLeftShort: {
		Title: "This could leave an order unpaid",
		Happened: "This refund gives back an order’s extra payment, but its other payment may no longer pay for it. " +
			"Some or all of that one has been refunded or is due to be, or it is disputed, " +
			"or someone has recorded it as dealt with.",
		Checks: []string{
			"Open the payment in the admin tool and copy its reference number. Search the transactions for it, " +
				"to find the other payment. Look at its refunds, including any that show an error, and for a dispute.",
			"Look in your own records for what the order should cost now. It may have been withdrawn or reduced.",
			"Add up what the payer has paid and had back. If they are owed all of this refund, send it. " +
				"If they are owed nothing, drop it. If they are owed only part, drop it and refund that part in the admin tool.",
		},
		risk:   "The payer may end up paying too little for the order, or nothing.",
		sendIf: "Only if what is left of the other payment covers what the order should cost now.",
	},

	// A refund that has been sent.
	journal.ReasonNoAnswer: {
		Title: "The refund was sent, but the answer was lost",
		Happened: "This service is looking for the refund at GOV.UK Pay. " +
			"It will ask for a decision if it finds none within an hour.",
		Checks: []string{"Do not refund it in the admin tool. Look at this page again in an hour."},
	},
	journal.ReasonWithProvider: {
		Title:    "The refund is with the payment provider",
		Happened: "GOV.UK Pay has accepted the refund, and is waiting to hear that it was paid. That can take a few days.",
		Checks:   []string{"The admin tool shows it as “Refund submitted”. Do not refund it again."},
	},
	journal.ReasonNeverAppeared: {
		Title:    "The refund was sent, but has not appeared",
		Happened: "This service asked for the refund and got no clear answer. It has since found no sign of it at GOV.UK Pay.",
		Checks: []string{
			checkEvents,
			"If one of this amount is successful, and was not for something else, the payer has the money.",
			"If there is none, it was almost certainly not made. But the admin tool can fall behind, " +
				"so first check GOV.UK Pay’s status page for an incident.",
		},
	},
	journal.ReasonProviderSilent: {
		Title:    "The payment provider has not answered",
		Happened: "GOV.UK Pay accepted the refund a week or more ago, but the provider has not said whether it was paid.",
		Checks: []string{
			"The admin tool shows it as “Refund submitted”. That does not mean that it failed, and it could still be paid.",
			askProvider,
		},
	},
	journal.ReasonRefundError: {
		Title:    "The refund shows an error, but may have been paid",
		Happened: "GOV.UK Pay shows an error for this refund. It can do that even when the money has reached the payer’s card.",
		Checks: []string{
			"Do not go by the admin tool alone. It shows “Refund error” whether or not the money moved.",
			askProvider,
			checkByHand + " If both reached the card, mark this one as done and tell your finance team: the payer has had it twice.",
			"Look for a dispute too. A refund of a disputed payment can fail, and should not be sent again.",
		},
	},
	journal.ReasonOverturned: {
		Title:    "A refund that seemed to fail may have been paid",
		Happened: "An attempt at this refund was thought to have failed, but GOV.UK Pay now shows otherwise.",
		Checks: []string{
			checkEvents,
			askProvider,
			"If it was sent again in the meantime, the payer may have had it twice. " +
				"Tell your finance team: these pages cannot get it back.",
		},
	},
	journal.ReasonRefundedTwice: {
		Title: "GOV.UK Pay may have made the refund twice",
		Happened: "This service asked once, but GOV.UK Pay lists two refunds. Both may have reached the card, " +
			"even if one shows an error.",
		Checks: []string{
			checkEvents,
			askProvider,
			"If either did, the payer has the money. If both did, also tell your finance team: these pages cannot get it back.",
		},
	},

	// A refund that will not be made.
	journal.ReasonNotPaid: {
		Title:    "There was nothing to refund",
		Happened: "The payment failed, expired or was cancelled, so it took no money.",
		Checks: []string{
			"If the payer says that they paid, search the admin tool for another payment with the same reference number.",
		},
	},
	journal.ReasonNotRefundable: {
		Title:    "The payment cannot be refunded",
		Happened: "The payer has disputed the payment with their bank, or it was not taken through GOV.UK Pay.",
		Checks: []string{
			"Open the payment in the admin tool, and look for a dispute. If the payer wins one, " +
				"their bank gives the money back.",
			"If there is none, refund the payment through the system that took it.",
		},
	},
	journal.ReasonCapturedLate: {
		Title:    "GOV.UK Pay cannot refund this payment",
		Happened: "The payment provider collected the money after GOV.UK Pay had closed the payment as failed.",
		Checks:   []string{"Ask your payment provider to refund it. Give them the Provider ID from the admin tool."},
	},
	journal.ReasonTooLittleLeft: {
		Title:    "Too little of the payment is left",
		Happened: "The refund is for more than what is left of the payment, so it was not made.",
		Checks:   []string{checkEvents, checkOwed},
	},
	journal.ReasonOrderRefunded: {
		Title:    "The refund is not needed",
		Happened: "Too little of the payment was left for this refund. This service is giving back the whole order, so that covers it.",
		Checks:   []string{"Do not refund it by hand. If the order cannot be refunded in full, it will be listed for a decision."},
	},
	journal.ReasonRejected: {
		Title:    "GOV.UK Pay refused the refund",
		Happened: "GOV.UK Pay would not make this refund, and no money moved.",
		Checks:   []string{"Open the payment in the admin tool, and see whether it offers a refund.", checkOwed},
	},
	journal.ReasonDropped: {
		Title:    "The refund was dropped",
		Happened: "Someone decided that this refund should not be made. This service will not send it.",
		Checks:   []string{"Your developers can find who decided in this service’s logs.", checkOwed},
	},

	// An order in review.
	journal.ReasonPaidTwice: {
		Title: "The order was paid more than once",
		Happened: "More than one payment took money. Usually one had seemed to fail, so the payer paid again, " +
			"and then it went through.",
		Checks: []string{
			"Open each payment in the admin tool. Check that it is successful, and whether anyone has refunded it.",
			"Look for a “Refund error” or a dispute on either payment. If you find one, ask your payment provider first.",
			"Look in your own records for an appeal, a cancellation or a reduction. " +
				"This page gives back only the extra payment, so anything else that is owed needs a refund of its own.",
			"The order should end up paid once, though two people may have paid. " +
				"Ask your finance team whether the extra has been given back another way.",
		},
	},
	journal.ReasonPaidAfterClosing: {
		Title:    "The order was paid after it was closed",
		Happened: "This service had closed the order, for example because it was withdrawn. A payment then took the money.",
		Checks: []string{
			"Open the payment in the admin tool. Check that it is successful, and whether anyone has refunded it.",
			"Look in your own records for why the order was closed, and whether the payer still owes anything.",
		},
	},
	journal.ReasonNotGivenBack: {
		Title: "The order should be refunded, and may still hold money",
		Happened: "This service was asked to give back everything that was paid for the order. " +
			"Its refund was refused or dropped, or it cannot tell how much the payer has had back already.",
		Checks: []string{
			"Open each refund that is listed on this page, to see what became of it. " + checkEvents,
			"Look for “Refund error”. Such a refund may have reached the card, though the figures here and in the admin tool " +
				"leave it out, and that is often why a refund was dropped. If there is one: " + askProvider,
			"If a payment had been recorded as dealt with, find out whether it was repaid another way or kept.",
			"A refund that was marked as done may have been made in the admin tool, or repaid another way. Find out which, " +
				"and work out what the payer is still owed.",
			"Look in the admin tool for a dispute. Do not refund a disputed payment: the payer’s bank may give the money back.",
		},
	},
	journal.ReasonCaptureContested: {
		Title: "A payment that was collected now shows as failed",
		Happened: "GOV.UK Pay said that this payment was collected, and now says that it failed. " +
			"You may or may not have the money.",
		Checks: []string{
			"Do not go by the admin tool alone, and do not ask the payer to pay again yet.",
			"Ask your payment provider whether the payment was collected. Give them the Provider ID from the admin tool. " +
				"If you have no account or contact with the provider, ask GOV.UK Pay’s support team.",
			"If it was, ask GOV.UK Pay’s support team to correct the payment. This review then clears by itself.",
		},
	},

	// A record on which the sweep keeps failing.
	journal.ReasonRecordUnreadable: {
		Title: "This service cannot read its own record",
		Happened: "The record is damaged, or a newer version of this service wrote it. " +
			"Nothing more happens to it until that is put right.",
		Checks: []string{
			"Send the address of this page to your developers. This service’s logs have the details.",
			"Until it is put right, do not refund by hand or ask the payer to pay again.",
		},
	},
	journal.ReasonCallbackFailing: {
		Title: "This service has not acted on a change",
		Happened: "This service knows what happened to the money, but keeps failing when it tries to act on that. " +
			"It will go on trying.",
		Checks: []string{
			"Send the address of this page to your developers. This service’s logs have the details.",
			"Your own records may be behind, so the payer may not have had what they paid for, or been told of a refund.",
		},
	},
}

// orderAdvices replaces the advice for causes that mean something else to an order.
var orderAdvices = map[journal.ReasonCode]advice{
	journal.ReasonPaymentUnknown: {
		Title: "GOV.UK Pay does not know one of the order’s payments",
		Happened: "GOV.UK Pay says that this account has no such payment, " +
			"so this service cannot tell whether it took any money.",
		Checks: []string{
			checkAccount + " If many orders have this problem, that is the likely cause, and you should change nothing here.",
			"Try to open the payment in the admin tool. If it opens, see which service it belongs to, " +
				"and whether it took real money.",
		},
	},
}

// An order that the service asked to close after a payment had taken money.
var (
	closedButPaid = advice{
		Title:    "The order was paid before it could be closed",
		Happened: "This service asked to close the order, but a payment had already taken money. The payer may be owed a refund.",
		Checks:   []string{checkWhyClosed, "Closing an order refunds nothing. " + checkEvents},
	}
	beingRefunded = advice{
		Title: "The order is being refunded",
		Happened: "This service was asked to give back everything that was paid for the order, and has not finished. " +
			"It will work out what is left of each payment, and send that.",
		Checks: []string{"Do not refund it in the admin tool."},
	}
	paidOnceNow = advice{
		Title:    "The order has been paid",
		Happened: "It was paid more than once, and the extra has been refunded.",
		Checks: []string{
			"If that refund was made in the admin tool, find out why. " +
				"If it was for an appeal or a cancellation, the payment that is left is owed too.",
		},
	}
	allRefunded = advice{
		Title: "The order is closed, and has no more to refund",
		Happened: "This service was asked to give back everything that was paid for the order, and nothing is left to send. " +
			"If a refund that is with the payment provider fails, it comes back to the list.",
	}
	closedAndRefunded = advice{
		Title:    "The order was closed and refunded",
		Happened: "This service asked to close the order after it was paid. GOV.UK Pay shows that all the money has been refunded.",
	}
	closedAndPaidTwice = advice{
		Title:    "The order was closed, and was paid more than once",
		Happened: "This service asked to close the order, for example because it was withdrawn. More than one payment took money.",
		Checks: []string{
			checkWhyClosed,
			"Ask your finance team whether the payer has had any of it back another way.",
		},
	}
)

// checksIfShort is for an order that was paid more than once, and has had too much refunded.
var checksIfShort = []string{
	"Do not refund any more yet. Look in your own records for whether the payer should still pay.",
	"If they should, ask your finance team to collect the difference. This order cannot take another payment.",
}

// checksOfFigures covers what GOV.UK Pay's figures for a payment leave out.
var checksOfFigures = []string{
	"In the admin tool, look for “Refund error” in each payment’s transaction events. " +
		"The figures on this page may be wrong about such a refund, so ask your payment provider whether it reached the card.",
	"“Refund submitted” counts in these figures too, but can still fail. Wait for its result before you record anything.",
	"The figures leave out anything that was repaid another way, and any payment that was recorded as dealt with.",
	"Look in the admin tool for a dispute too. The payer’s bank can take back a disputed payment, and these figures do not allow for that.",
}

// orderStates describes an order that needs nobody, as the journal last saw it.
var orderStates = map[journal.OrderState]struct {
	advice
	tag
}{
	journal.OrderUnpaid: {
		advice{Title: "The order has not been paid", Happened: "No payment counts towards it. The payer can pay again."},
		tag{"Not paid", "grey"},
	},
	journal.OrderOpen: {
		advice{Title: "The payer has not finished paying", Happened: "A payment was under way at the last check."},
		tag{"In progress", "yellow"},
	},
	journal.OrderCapturable: {
		advice{Title: "The money is being held", Happened: "The payer has confirmed, but this service has yet to collect it."},
		tag{"Held", "yellow"},
	},
	journal.OrderPaid: {
		advice{Title: "The order has been paid", Happened: "It stays paid even if its payment is refunded.", Checks: []string{
			"For an appeal or a cancellation, use your service’s own form if it has one. " +
				"The payer may have made other payments that this page and the admin tool do not show together.",
			"Before you refund it, look in the admin tool for “Refund error”. This page leaves out such a refund if it was " +
				"made there, and it may have reached the card.",
			"If you refund it in the admin tool, look there again later to see that the refund worked. This service will not tell you.",
		}},
		tag{"Paid", "green"},
	},
	journal.OrderClosed: {
		advice{Title: "The order is closed", Happened: "This service has closed the order, so it can no longer be paid."},
		tag{"Closed", "grey"},
	},
}
