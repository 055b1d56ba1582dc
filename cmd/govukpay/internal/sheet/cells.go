package sheet

import (
	"regexp"
	"strings"
)

// What cells say.
var (
	blank = anyOf(`|[-–—]|n/a`)
	yes   = anyOf("y|yes|true|1|[✓✔☑✅]\uFE0F?|ie|ydy|oes")
	no    = anyOf("n|no|false|0|[✗✘☐❌]\uFE0F?|na|nage|nac (ydy|oes)")
	// mark includes ü and û, which are a tick and a cross in the font Wingdings.
	mark = anyOf(`[xüû*?!+]+|\p{So}\x{FE0F}?`)
	// goAhead needs no heading to explain it.
	goAhead = anyOf("(full |to )?refund( due| in full)?|full|approved?|authori[sz]ed|agreed|ok(ay)?",
		"((refund )?to )?(original |credit |debit )?card")
	// forbids is heeded even in a note, where "declined" may be only the reason for the refund.
	forbids = anyOf(`(yes|no) ?[-–,:(].*`, `(keep|(on )?hold|ignore|omit|exclude|wait)( ?[-–,:;(] .*)?`,
		`.*\b(no|not to|not for) (refund|repa[yi]).*`)
	// veto is heeded even in the export's own columns, where "no refunds" may be part of a description.
	veto = regexp.MustCompile(`(?i)\b((do not|don['’]?t|already) (refund|repa[yi])|refunded already)`)
	// notedAmount finds the sum in a note such as "refund £20 only" or "should be 12.50".
	notedAmount = regexp.MustCompile(`(?i)\b(?:refund|repay)(?: only| just| of)? (£[\d,.]*\d)|(£[\d,.]*\d) only\b|` +
		`\b(?:should (?:be|read)|correct(?:ed)?|amend(?:ed)?|change(?:d)?|reduced?|actually)(?: amount)?(?: is| to|:)? ` +
		`(£[\d,.]*\d|\d+\.\d\d\b)`)
	verdict = anyOf("not? .*|keep|skip|ignore|omit|leave|excluded?|(on )?hold|held|wait|pending|query|tbc|maybe",
		"upheld|dismissed|granted|withdrawn|deferred|unsuccessful|#n/a",
		"reject(ed)?|declined?|refused?|den(y|ied)|ineligible|refunded|done|dispute .+|refund (success|submitted|error)")
	// stage is where an order has got to, as a service's own list gives it.
	stage  = anyOf("paid|captured|settled|success(ful)?|succeeded|completed?|closed|cancell?ed|returned|expired")
	figure = regexp.MustCompile(`(?i)^[-(]?\s*(\p{Sc}|gbp)?\s*-?(\d[\d,]*(\.\d+)?|\.\d+)\s*(%|p|gbp|\p{Sc})?\)?$`)
	whole  = regexp.MustCompile(`^\d+$`)
	dotted = regexp.MustCompile(`^[\d.]+$`)
	// padded is a code or a telephone number, since nobody writes money that way.
	padded = regexp.MustCompile(`^0\d+$`)
	date   = anyOf(`\d{1,4}[-/.]\d\d?[-/.]\d{1,4}\b.*`,
		`\d\d?(st|nd|rd|th)?[- ](jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*([- ]\d+.*)?`)
	// code is one word with a digit in it, or a few such as a postcode.
	code = anyOf(`\S*\d\S*( \S*\d\S*)*`, `[a-z]{1,3}\d+ [a-z]{3}`)
	// share is a part of a payment that is not given in pounds.
	share = anyOf(`(refund |a )?(half|part(ial)?|third|quarter|[\d.]+ ?%)( refund| only| back)?`)
	// leadingSum and anySum find a sum among words. What was paid or overcharged is only a reason.
	leadingSum = regexp.MustCompile(`^£? ?(\d[\d,]*(?:\.\d\d?)?) +[-(\pL]`)
	anySum     = regexp.MustCompile(`(?i)(\b(?:by|paid|charged|cost) )?£ ?(\d(?:[\d,.]*\d)?)`)

	// warning finds a sign that a refund is refused, undecided, partial or made in another way.
	warning = regexp.MustCompile(`(?i)^(rejected|refused|denied|pending|query|done|processed|partial)\b|\b(ignore|by hand|manually|` +
		`ineligible|awaiting|tb[acd]|on hold|` +
		`charge ?back|charged back|disputed?|cheque|chq|bacs|bank transfer|paid back|already paid|paid already|` +
		`writ(e|ten)[- ]off|` +
		`pro[- ]?rata|part(ial)?[- ]refund|(not|cannot|never) (refund|pay|send|process|agreed))\b|n['’]t (refund|pay|send|process)\b`)
	// topic finds any talk of the refund itself, and assent the few ways of talking about it that mean "go ahead".
	topic  = regexp.MustCompile(`(?i)\b((refund|reimburs|(un)?approv|authori[sz])\w*|repa(y|id)|eligible|half)\b`)
	assent = regexp.MustCompile(`(?i)(^|[-.,;:] )((full )?refund (of|for|due|in full|requested|agreed|approved)\b|refund( -|:)|` +
		`(approved|authori[sz]ed|eligible)\b)|\b(request(ed|s)|wants|asked for) (a )?(full )?refund\b|\brefund\.?$|` +
		`\b(refund|repay)( only| just)? £|\bhalf[- ](term|day|year|hour|marathon)`)
)

// objects reports whether free text may be a reason not to refund its row as it stands.
func objects(text string) bool {
	return forbids.MatchString(text) || veto.MatchString(text) || warning.MatchString(text) ||
		topic.MatchString(text) && topic.MatchString(assent.ReplaceAllString(text, " "))
}

// ownNote matches the start of what the refund command writes of a pending row.
var ownNote = regexp.MustCompile(`^(the (refund|request|payment)|refunds are|another refund|too little|GOV\.UK Pay|` +
	`govukpay:|journal:|£\S+ of th|an earlier run)`)

// overtyped reports whether someone has written an objection in the note of a pending row of the outcomes.
func overtyped(note string) bool {
	for part := range strings.SplitSeq(note, "; ") {
		if !ownNote.MatchString(part) && (objects(part) || verdict.MatchString(part) || stage.MatchString(part)) ||
			veto.MatchString(strings.Replace(part, "has been refunded already, apart", "", 1)) {
			return true
		}
	}
	return false
}
