package refund

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/govukpay/govukpay/cmd/govukpay/internal/sheet"
)

// A payment's reference and payer can show that a row names the wrong payment.

func plain(text string) string { return strings.ToLower(strings.Join(strings.Fields(text), " ")) }

// checkReferences finds rows that give another row's reference, as when one column has been sorted alone.
// Any other reference may be the service's own, so it proves nothing.
func (j *job) checkReferences() {
	lines := map[string]int{}
	for _, r := range j.rows {
		if r.payment != nil {
			lines[plain(r.payment.Reference)] = r.Line
		}
	}
	for _, r := range j.rows {
		for _, entry := range r.References {
			if line := lines[plain(entry.Text)]; line > 0 && r.payment != nil && !r.hasReference(entry) {
				r.err = fmt.Errorf("%s has the reference of the payment on line %d, so the columns may be out of step: "+
					"put them right, or add %s", entry.Column.Label, line, entry.Column.Ignore)
			}
		}
	}
}

// mismatches returns a caution for each unsent row whose reference or name is not its payment's. A column that is never
// right may hold the service's own references, or the names of pupils or pets, so it gets one caution for all its rows.
func (j *job) mismatches() (cautions []string) {
	rows := slices.Concat(j.byPayment()...)
	references := agreement(rows, func(r *row) []sheet.Entry { return r.References }, (*row).hasReference)
	names := agreement(rows, (*row).names, (*row).hasPayer)

	var unrelated []*sheet.Column
	for _, r := range rows {
		if !r.planned().unsent() {
			continue
		}
		wrongReference := slices.ContainsFunc(r.References, func(e sheet.Entry) bool {
			return !r.hasReference(e) && (references[e.Column].mostly() || sameShape(e.Text, r.payment.Reference))
		})
		ofPayers := slices.DeleteFunc(slices.Clone(r.names()), func(e sheet.Entry) bool { return names[e.Column].right == 0 })
		switch {
		case wrongReference:
			cautions = append(cautions, fmt.Sprintf("Line %d has a reference that is not its payment's. %s", r.Line, checkID))
		case len(ofPayers) > 0 && !slices.ContainsFunc(ofPayers, r.hasPayer):
			cautions = append(cautions, fmt.Sprintf("Line %d names someone other than its payment's payer. %s", r.Line, checkID))
		}
		for _, e := range slices.Concat(r.References, r.names()) {
			named, isName := names[e.Column]
			stray := e.Column.Reference && !references[e.Column].mostly() || isName && named.right == 0
			if stray && !slices.Contains(unrelated, e.Column) {
				unrelated = append(unrelated, e.Column)
			}
		}
	}
	for _, column := range unrelated {
		cautions = append(cautions, fmt.Sprintf("What is in %s does not match the payments' own details. "+
			"If it should, the payment IDs are wrong. If it need not, %s stops this warning.", column.Label, column.Ignore))
	}
	return cautions
}

const checkID = "Make sure that it has the right payment ID."

// score counts the cells of a column that agree with their row's payment, and those that do not.
type score struct{ right, wrong int }

func (s score) mostly() bool { return s.right >= s.wrong }

func agreement(rows []*row, cells func(*row) []sheet.Entry, agrees func(*row, sheet.Entry) bool) map[*sheet.Column]score {
	scores := map[*sheet.Column]score{}
	for _, r := range rows {
		for _, entry := range cells(r) {
			s := scores[entry.Column]
			if agrees(r, entry) {
				s.right++
			} else {
				s.wrong++
			}
			scores[entry.Column] = s
		}
	}
	return scores
}

func (r *row) hasReference(entry sheet.Entry) bool {
	return plain(entry.Text) == plain(r.payment.Reference)
}

var digit = regexp.MustCompile(`\d`)

// sameShape reports whether two references differ only in their digits, and are more than numbers.
func sameShape(a, b string) bool {
	return strings.ContainsFunc(a, unicode.IsLetter) && digit.ReplaceAllString(plain(a), "0") == digit.ReplaceAllString(plain(b), "0")
}

var (
	nameWord   = regexp.MustCompile(`\pL+`)
	mailDomain = regexp.MustCompile(`@\S*`)
	notNames   = []string{"mr", "mrs", "ms", "miss", "mx", "dr", "and", "the", "ltd"}
)

// nameWords returns the names and initials in a text, in lower case.
func nameWords(text string) []string {
	words := nameWord.FindAllString(strings.ToLower(mailDomain.ReplaceAllString(text, "")), -1)
	return slices.DeleteFunc(words, func(word string) bool { return slices.Contains(notNames, word) })
}

// names returns the row's names, if there is anything to compare them with.
func (r *row) names() []sheet.Entry {
	if r.payment.CardDetails.CardholderName == "" && r.payment.Email == "" {
		return nil
	}
	return r.Names
}

// hasPayer reports whether a cell may be the payment's cardholder or email.
func (r *row) hasPayer(entry sheet.Entry) bool {
	named := nameWords(entry.Text)
	return strings.EqualFold(entry.Text, r.payment.Email) ||
		samePerson(named, nameWords(r.payment.CardDetails.CardholderName)) || samePerson(named, nameWords(r.payment.Email))
}

// samePerson reports whether two names share a word, and the rest of them does not tell two relatives apart.
func samePerson(a, b []string) bool {
	shared := func(word string) bool { return len(word) > 2 && slices.Contains(a, word) && slices.Contains(b, word) }
	restOfA, restOfB := slices.DeleteFunc(slices.Clone(a), shared), slices.DeleteFunc(slices.Clone(b), shared)
	sameInitial := func(word string) bool {
		return slices.ContainsFunc(restOfB, func(other string) bool { return []rune(other)[0] == []rune(word)[0] })
	}
	return len(restOfA) < len(a) && (len(restOfA) == 0 || len(restOfB) == 0 || slices.ContainsFunc(restOfA, sameInitial))
}
