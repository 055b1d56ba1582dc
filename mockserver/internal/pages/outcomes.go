package pages

import (
	"cmp"
	"net/http"
)

// outcome is a page with nothing to fill in. Its words are names in the [wording].
type outcome struct {
	heading, text string
	// title is set where the real page's differs from its heading.
	title string
	// Class is the one on the real page's heading, which browser tests look for.
	Class string
	// ResumeID is the id of the link that leads on with an unfinished journey.
	ResumeID string
	// Link or Button leads back to the service.
	Link, Button string
}

var outcomes = map[stage]outcome{
	atCard:           {heading: "InProgress", text: "InProgressText", ResumeID: "card-details-link", Link: "TryAgain"},
	atChallenge:      {heading: "InProgress", text: "InProgressText", ResumeID: "threeds-required-link", Link: "TryAgain"},
	atConfirm:        {heading: "InProgress", text: "InProgressText", ResumeID: "confirm-link", Link: "TryAgain"},
	atDebit:          {heading: "InProgress", text: "InProgressText", ResumeID: "confirm-link", Link: "TryAgain"},
	endedPaid:        {heading: "Paid", text: "PaidText", Class: "successful", Link: "ViewSummary"},
	endedDebitAgreed: {heading: "DebitAgreed", text: "PaidText", Class: "successful", Button: "Continue"},
	endedDeclined: {
		heading: "Declined", text: "DeclinedText", title: "DeclinedTitle",
		Class: "qa-payment-declined", Button: "StartAgain",
	},
	endedInError:    {heading: "Problems", text: "ProviderErrorText", Class: "system-error", Link: "TryAgain"},
	endedUncaptured: {heading: "Unsuccessful", text: "UncapturedText", Link: "TryAgain"},
	endedExpired:    {heading: "Expired", text: "ExpiredText", title: "ExpiredTitle", Class: "session-expired", Link: "TryAgain"},
	endedByUser:     {heading: "UserCancelled", text: "UserCancelledText", Class: "user-cancel", Button: "Continue"},
	endedByService: {
		heading: "ServiceCancelled", text: "ServiceCancelledText", title: "ServiceCancelledTitle",
		Class: "system-cancel", Button: "Continue",
	},
}

// showStage shows where a journey stands to a user who asked for another page.
func showStage(w http.ResponseWriter, r *http.Request, j *journey) {
	own := j.Account.PageText
	ownText := map[stage]string{
		endedDeclined:  own.Declined,
		endedInError:   own.Error,
		endedByUser:    own.Cancelled,
		endedByService: own.Cancelled,
	}
	switch page, found := outcomes[j.stage]; {
	case (j.Account.SkipOutcomePages || j.autoPaid()) && j.NextPath() == "":
		redirect(w, r, j.returnURL, http.StatusFound)
	case found:
		page.show(w, http.StatusOK, j, ownText[j.stage])
	default: // the card page was skipped, which the real pages also treat as their own fault
		outcome{heading: "Error", text: "NotOpenedText"}.show(w, http.StatusInternalServerError, j, "")
	}
}

// showNoSession says nothing of the payment, not even its language.
func showNoSession(w http.ResponseWriter) {
	outcome{heading: "Expired", title: "ExpiredTitle", Class: "session-expired"}.show(w, http.StatusForbidden, new(journey),
		"This link is unknown or has been used, or the browser did not send its cookie. Read the payment again for a fresh link.")
}

// showProblem has the status and heading that the real pages give a forged form, or
// an unused link to a journey that is over.
func showProblem(w http.ResponseWriter, j *journey, text string) {
	outcome{heading: "Problems", Class: "system-error"}.show(w, http.StatusInternalServerError, j, text)
}

// show draws the page. If ownText is given, it stands in for the page's text.
func (o outcome) show(w http.ResponseWriter, status int, j *journey, ownText string) {
	t := j.T()
	render(w, status, "outcome", struct {
		frame
		outcome
		Text string
	}{
		frame{journey: j, Heading: t[o.heading], Title: t[cmp.Or(o.title, o.heading)] + " - GOV.UK Pay"},
		o,
		cmp.Or(ownText, t[o.text]),
	})
}
