package sheet

import (
	"slices"
	"strings"
)

// content is what a heading says is in its column.
type content int

const (
	unknown content = iota
	prose           // notes and names
	labels          // IDs, codes and dates, which may look like numbers
	figures         // money
)

var (
	// noteWord can start a heading as well as end one, as in "Reason for refund".
	noteWord   = anyOf("notes?|comments?|reasons?|why|description|details?|remarks?|memo|narrative|nodiadau|rheswm")
	reasonWord = anyOf("reasons?|why|rheswm")
	proseWord  = anyOf("(sur|fore)?name|enw|title|e?mail|address|contact|customer|payer|applicant|user",
		"team|department|dept|service|ward|area|site|location|category|product|event|course")
	staffWord = anyOf("by|officer|owner|agent|handler|manager|staff|initials|approver|authori[sz]er")
	// addressWord is any word of a heading that says who or where. All its words must be such, unlike those of "Manager name".
	addressWord = anyOf(`address\w*|addr|cyfeiriad|line|\d|house|flat|building|street|road|locality|village|town|city`,
		"county|country",
		"post(al|code)?|e?mail|e|(tele)?phone|tel|mobile|contact|home|billing|new|forwarding|customer|payer|applicant",
		"title|first|middle|last|full|(sur|fore)?name|enw|company|region|ward|district|team|department|service|area")
	labelWord = anyOf("ids?|no|nr|num|number|ref|reference|code|key|date|time|at|on|#")
	// looseLabelWord can also end a heading of money, as in "Refund per item".
	looseLabelWord = anyOf("line|row|index|seq|item|batch|case|ticket|order|invoice|receipt|booking|permit|application|po|sku",
		"account|cent(re|er)|ledger|nominal|uprn|urn|postcode|(tele)?phone|tel|mobile|year|month|week|day|period|digits|4")
	// paidWord heads what the payment was for, and meantWord what someone wants done about it.
	paidWord = anyOf("total|paid|payment|original|price|order|invoice|basket|bill(ed)?|gross|charged?|cost|fee|value",
		"transaction|received|balance|available|refundable|remaining|left|limit|max(imum)?")
	meantWord = anyOf("refund(s|ed)?|repa(y|id).*|reimburs.*|rebate|credit|return|back|overpa.*|owed?|due|part(ial)?",
		"new|revised|correct(ed)?|adjusted|amended|agreed|approved|actual|final|should")
	questionWord = anyOf(`\?|yes|refund(ed)?|approv.*|authori[sz].*|decision|action|(in|ex)cluded?|skip|ignore|hold|eligible`)
	// A yes under these words can only mean "refund it".
	goAheadWord = anyOf("refund|approved?|authori[sz]ed?|agreed|checked|confirmed|eligible|include|send|process|ok")
	fillerWord  = anyOf(`\?|to|for|is|due|or|y|n|yes|no`)
	// meansWord heads how the money is to go.
	meansWord = anyOf("pay|method|how|via")
	countWord = anyOf("qty|quantity|count|sessions|lessons|classes|days|nights|weeks|months|tickets|items|places|bins")
	// neutralWord ends a heading that says nothing of its subject, as in "Case status" or a spreadsheet's "Column1".
	neutralWord = anyOf(`status|state|result|outcome|verdict|finding|flag|check|review|mark|column|col|\d+`)
	// kindWord ends a heading under which a few words are expected to recur.
	kindWord = anyOf("type|kind|class|group|band|tier|level|size|colou?r|plan|package|scheme|programme|project|fund|budget",
		"source|channel|origin|platform|system|provider|brand|card|language|locale|gender|frequency|term|season|session",
		"region|country|county|city|town|district|borough|parish|zone|street|branch|office|division|directorate|unit",
		"council|authority|organi[sz]ation|company|school|venue|facility|activity|sport|subject|licen[cs]e|vehicle",
		"cause|purpose")
	currency = anyOf("currency|ccy")
)

func (w words) content() content {
	if len(w) == 0 || slices.Contains(w, "?") || slices.Contains(w, "yes") {
		return unknown
	}
	switch last := w[len(w)-1]; {
	case labelWord.MatchString(last), w[0] == "date", strings.Join(w, " ") == "credit note":
		return labels
	case proseWord.MatchString(last), staffWord.MatchString(last), w.sayNote(), w[0] == "name":
		return prose
	case looseLabelWord.MatchString(last) && !w.mentionMoney() && !w.have(questionWord):
		return labels
	case w.mentionMoney(), w.have(paidWord):
		return figures
	}
	return unknown
}

func (w words) mentionMoney() bool {
	return w.have(meantWord) || w.have(amountName) || w.have(poundsWord) || w.have(otherUnit)
}

func (w words) sayPaid() bool { return w.have(paidWord) && !w.have(meantWord) && !w.have(otherUnit) }

// asksToGoAhead reports whether the heading is one such as "Refund?" or "Approved (Y/N)".
func (w words) asksToGoAhead() bool {
	other := func(word string) bool { return !goAheadWord.MatchString(word) && !fillerWord.MatchString(word) }
	return w.have(goAheadWord) && !slices.ContainsFunc(w, other)
}

func (w words) last() string {
	if len(w) == 0 {
		return ""
	}
	return w[len(w)-1]
}

func (w words) sayNote() bool {
	return len(w) > 0 && (noteWord.MatchString(w[0]) || noteWord.MatchString(w.last()))
}

func (w words) sayAddress() bool {
	if labelWord.MatchString(w.last()) && !slices.Contains([]string{"date", "time", "at", "on"}, w.last()) { // as in "House no"
		w = w[:len(w)-1]
	}
	return len(w) > 0 && !slices.ContainsFunc(w, func(word string) bool { return !addressWord.MatchString(word) })
}

// purpose is what a heading shows an added column to be for, which decides what it may hold unexplained.
type purpose int

const (
	unexplained purpose = iota // its cells alone must show it to be harmless
	instructs                  // whether, how or how much to refund
	notes                      // free text, in any rows
	addresses                  // who or where, in any rows
	staff                      // who dealt with each row
	describes                  // an ID, a date or the like, in every row
	classifies                 // a few words that recur, in every row
)

func (w words) purpose() purpose {
	switch holds := w.content(); {
	case holds == prose && w.sayNote():
		return notes
	case w.sayAddress() && !w.have(questionWord):
		return addresses
	case holds == labels:
		return describes
	case holds == prose && staffWord.MatchString(w.last()) && !w.have(meansWord):
		return staff
	case strings.Join(w, " ") == "payment method":
		return classifies
	case w.have(questionWord), w.have(meansWord), w.have(meantWord) && !kindWord.MatchString(w.last()):
		return instructs
	case holds == prose:
		return describes
	case kindWord.MatchString(w.last()):
		return classifies
	}
	return unexplained
}
