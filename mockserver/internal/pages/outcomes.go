package pages

import (
	"cmp"
	"net/http"
)

// outcome is a page with nothing to fill in.
type outcome struct {
	// Class is the one on the real page's heading, which browser tests look for.
	Class string
	// OwnTitle is set where the real page's differs from its heading.
	OwnTitle string
	Text     string
	// Resume leads on with an unfinished journey, and Return back to the service.
	Resume, Return link
}

type link struct {
	ID, Href, Text string
	Button         bool
}

// showStage shows where a journey stands to a user who asked for another page.
func showStage(w http.ResponseWriter, r *http.Request, j *journey) {
	if (j.Account.SkipOutcomePages || j.autoPaid()) && j.NextPath() == "" {
		redirect(w, r, j.returnURL, http.StatusFound)
		return
	}
	t, own := j.words, j.Account.PageText
	back := func(text string, button bool) link { return link{"return-url", j.ReturnPath(), text, button} }
	tryAgain := back(t.TryAgain, false)
	resume := func(id string) outcome {
		return outcome{Text: t.InProgressText, Resume: link{id, j.NextPath(), t.Resume, false}, Return: tryAgain}
	}

	var heading string
	var page outcome
	status := http.StatusOK
	switch j.stage {
	case atCard:
		heading, page = t.InProgress, resume("card-details-link")
	case atChallenge:
		heading, page = t.InProgress, resume("threeds-required-link")
	case atConfirm, atDebit:
		heading, page = t.InProgress, resume("confirm-link")
	case endedPaid:
		heading, page = t.Paid, outcome{Class: "successful", Text: t.PaidText, Return: back(t.ViewSummary, false)}
	case endedDebitAgreed:
		heading, page = t.DebitAgreed, outcome{Class: "successful", Text: t.PaidText, Return: back(t.Continue, true)}
	case endedDeclined:
		heading, page = t.Declined, outcome{
			Class: "qa-payment-declined", OwnTitle: t.DeclinedTitle, Text: cmp.Or(own.Declined, t.DeclinedText), Return: back(t.StartAgain, true),
		}
	case endedInError:
		heading, page = t.Problems, outcome{Class: "system-error", Text: cmp.Or(own.Error, t.ProviderErrorText), Return: tryAgain}
	case endedUncaptured:
		heading, page = t.Unsuccessful, outcome{Text: t.UncapturedText, Return: tryAgain}
	case endedExpired:
		heading, page = t.Expired, outcome{Class: "session-expired", OwnTitle: t.ExpiredTitle, Text: t.ExpiredText, Return: tryAgain}
	case endedByUser:
		heading, page = t.UserCancelled, outcome{Class: "user-cancel", Text: cmp.Or(own.Cancelled, t.UserCancelledText), Return: back(t.Continue, true)}
	case endedByService:
		heading, page = t.ServiceCancelled, outcome{
			Class: "system-cancel", OwnTitle: t.ServiceCancelledTitle, Text: cmp.Or(own.Cancelled, t.ServiceCancelledText), Return: back(t.Continue, true),
		}
	default: // the card page was skipped, which the real pages also treat as their own fault
		status, heading, page = http.StatusInternalServerError, t.Error, outcome{Text: t.NotOpenedText}
	}
	showOutcome(w, status, j, heading, page)
}

// showNoSession says nothing of the payment, not even its language.
func showNoSession(w http.ResponseWriter) {
	showOutcome(w, http.StatusForbidden, &journey{words: &english}, english.Expired, outcome{
		Class: "session-expired", OwnTitle: english.ExpiredTitle,
		Text: "This link is unknown or has been used, or the browser did not send its cookie. Read the payment again for a fresh link.",
	})
}

// showProblem has the status and heading that the real pages give a forged form, or
// an unused link to a journey that is over.
func showProblem(w http.ResponseWriter, j *journey, text string) {
	showOutcome(w, http.StatusInternalServerError, j, j.words.Problems, outcome{Class: "system-error", Text: text})
}

func showOutcome(w http.ResponseWriter, status int, j *journey, heading string, page outcome) {
	f := newFrame(j, heading)
	f.Title = cmp.Or(page.OwnTitle, heading) + " - GOV.UK Pay"
	render(w, status, "outcome", struct {
		frame
		outcome
	}{f, page})
}
