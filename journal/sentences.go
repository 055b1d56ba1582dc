package journal

import (
	"slices"
	"strings"
)

// sentences is how the first release of the journal stored a refund's reasons. It
// drops the codes whenever it saves a record. So sentences are written for it to read,
// and are read back wherever a code is missing.
type sentences struct {
	HeldText    string `json:"held,omitempty"`
	RefusedText string `json:"refused,omitempty"`
	ReasonText  string `json:"reason,omitempty"`
	// QueriedText is the last doubt that was put to a person. They have overruled it,
	// unless the refund is still stuck on it.
	QueriedText string `json:"queried,omitempty"`
}

// firstWording has every sentence that the first release held or refused a refund
// with. It describes stored data, so it must never change.
var firstWording = map[ReasonCode]string{
	ReasonBehindAnother:       "another refund of the payment is in doubt or in review",
	ReasonNotAccepted:         "GOV.UK Pay has not accepted the request",
	ReasonPaymentUnknown:      "GOV.UK Pay does not know the payment",
	ReasonUnlistedRefund:      "{about} of the payment has been refunded, which its list of refunds does not show",
	ReasonPaymentUnreadable:   "the payment cannot be read",
	ReasonNotCaptured:         "the payment has not been captured",
	ReasonFiguresBehind:       "the payment's figures do not yet show its earlier refunds",
	ReasonOtherRefundUnderWay: "too little is left unless someone else's refund fails",
	ReasonEqualRefund:         "the payment already has a refund of that amount, which the journal cannot account for: {about}",
	ReasonMayExceed:           "too little is left if the refunds that show an error did reach the card",
	ReasonNotPaid:             "the payment took no money",
	ReasonNotRefundable:       "the payment is disputed, or cannot be refunded",
	ReasonTooLittleLeft:       "too little of the payment is left to refund",
	ReasonRejected:            "GOV.UK Pay refused it with {about}",
	ReasonDropped:             "a person dropped the refund",
}

// parseSentence returns the reason that a stored sentence stands for. One that it does
// not know is given the code otherwise.
func parseSentence(sentence string, otherwise ReasonCode) reason {
	for _, table := range []map[ReasonCode]string{firstWording, wording} {
		for code, template := range table {
			before, after, hasAbout := strings.Cut(template, "{about}")
			rest, begins := strings.CutPrefix(sentence, before)
			about, ends := strings.CutSuffix(rest, after)
			if begins && ends && (hasAbout || about == "") {
				return reason{Code: code, About: about}
			}
		}
	}
	return reason{Code: otherwise, About: sentence}
}

// readSentences fills in any codes that the first release has dropped, or never wrote.
func (f *refundFacts) readSentences() {
	if f.Held.Code == "" && f.HeldText != "" {
		f.Held = parseSentence(f.HeldText, ReasonQueued)
	}
	if f.Refused.Code == "" && f.RefusedText != "" {
		f.Refused = parseSentence(f.RefusedText, ReasonRejected)
	}
	stillAsking := f.Stuck && f.QueriedText == f.HeldText
	if len(f.Overruled) == 0 && f.QueriedText != "" && !stillAsking {
		f.Overruled = []reason{parseSentence(f.QueriedText, ReasonQueued)}
	}
}

// writeSentences brings the sentences into line with the codes.
func (f *refundFacts) writeSentences(reasons []reason) {
	f.sentences = sentences{HeldText: f.Held.String(), RefusedText: f.Refused.String(), ReasonText: f.explain(reasons)}
	if f.Stuck && slices.Contains(doubts, f.Held.Code) {
		f.QueriedText = f.HeldText
	} else if n := len(f.Overruled); n > 0 {
		f.QueriedText = f.Overruled[n-1].String()
	}
}
