package refund

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/journal"
)

// key names the refund among its payment's, by nothing that changes when a file is
// renamed, sorted or saved again. Stored journals depend on its form.
func (r *row) key() string {
	if r.Key == "" {
		return fmt.Sprintf("amount:%d", r.Amount)
	}
	return "key:" + strings.ToLower(r.Key)
}

var (
	plainKey     = regexp.MustCompile(`^key:[a-z0-9][ -~]*$`)
	punctuation  = regexp.MustCompile(`[^a-z0-9]`)
	wholeNumber  = regexp.MustCompile(`^key:[1-9]\d{0,10}$`)
	numberOrDate = regexp.MustCompile(`^key:([^a-z]|e|[ap]m|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*)+$`)
)

// steady reports whether a key tells its refund from an equal one in another file.
// A row can gain or lose its key, a spreadsheet rewrites 007 and 1-2, and accents
// change with the encoding.
func steady(key string) bool {
	rewritable := numberOrDate.MatchString(key) && strings.ContainsAny(key, "0123456789")
	return wholeNumber.MatchString(key) || plainKey.MatchString(key) && !rewritable
}

// respelt reports whether two keys differ only in their spaces and punctuation.
func respelt(was, now string) bool {
	return punctuation.ReplaceAllString(was, "") == punctuation.ReplaceAllString(now, "")
}

// index finds the rows of the file by their keys.
type index struct {
	rows map[rowName]*row
	// uses counts the rows that have each key, whatever their payment.
	uses map[string]int
}

type rowName struct{ paymentID, key string }

// add fails if the row is not a refund of its own, as far as the file alone can tell.
func (x index) add(r *row) error {
	switch twin := x.rows[rowName{r.PaymentID, r.key()}]; {
	case len(r.Key) > 100 || strings.ContainsFunc(r.Key, unicode.IsControl):
		return errors.New("the key must be one line of at most 100 characters")
	case twin != nil && r.Key == "":
		return fmt.Errorf("it is the same as line %d, which is ambiguous: delete one, or if both are meant, "+
			"tell this one apart in a column headed key",
			twin.Line)
	case twin != nil:
		return fmt.Errorf("it has the same payment and key as line %d", twin.Line)
	}
	x.rows[rowName{r.PaymentID, r.key()}] = r
	x.uses[r.key()]++
	return nil
}

// identify finds the row among the journal's refunds of its payment. It fails if it
// is unclear which refund the row means.
func (x index) identify(r *row, known []journal.Refund) error {
	if i := slices.IndexFunc(known, func(k journal.Refund) bool { return k.Key == r.key() }); i >= 0 {
		if r.refund = known[i]; r.refund.Amount != r.Amount {
			return fmt.Errorf("its key was used for %s, not %s: another amount needs a new key, and is sent as well as any that was made",
				r.refund.Amount, r.Amount)
		}
		return nil
	}
	for _, other := range known {
		earlier := earlierRow(other)
		const advice = "if this is the same refund, put its key back as it was; if it is another, list both and skip neither"
		switch {
		case x.rows[rowName{r.PaymentID, other.Key}] != nil || other.State == journal.RefundRefused:
		case other.State == journal.RefundReview:
			return fmt.Errorf("%s, which is in review: add that row, and resolve it", earlier)
		case other.Amount != r.Amount:
		case !steady(other.Key) || !steady(r.key()) || respelt(other.Key, r.key()):
			return fmt.Errorf("%s: %s", earlier, advice)
		case x.renumbered(other.Key, r.key()):
			return fmt.Errorf("%s, so the rows may have been renumbered: %s", earlier, advice)
		}
	}
	return govukpay.CreateRefundRequest{Amount: r.Amount}.Validate()
}

func earlierRow(refund journal.Refund) string {
	if key, keyed := strings.CutPrefix(refund.Key, "key:"); keyed {
		return fmt.Sprintf("an earlier run had a row for %s of this payment with the key %q", refund.Amount, key)
	}
	return fmt.Sprintf("an earlier run had a row for %s of this payment with no key", refund.Amount)
}

// missing returns a refund that is in doubt or in review and has no row in the file, so that no run of it would settle it.
func (x index) missing(paymentID string, known []journal.Refund) *journal.Refund {
	for _, other := range known {
		unsettled := other.State == journal.RefundReview ||
			other.State == journal.RefundPending && !other.Unsent && other.ID == ""
		if unsettled && x.rows[rowName{paymentID, other.Key}] == nil {
			return &other
		}
	}
	return nil
}

var counter = regexp.MustCompile(`^(.*?)(\d{1,18})$`)

// renumbered reports whether a row's key may have changed only because the keys count the rows.
// Sorting or inserting gives the old key to another row, and deleting lowers the new one.
// A key that several rows share, such as a batch's, counts no rows.
func (x index) renumbered(was, now string) bool {
	if x.uses[was] > 1 || x.uses[now] > 1 {
		return false
	}
	before, after := counter.FindStringSubmatch(was), counter.FindStringSubmatch(now)
	if x.uses[was] == 1 || before == nil || after == nil || before[1] != after[1] {
		return x.uses[was] == 1
	}
	from, _ := strconv.ParseUint(before[2], 10, 64)
	to, _ := strconv.ParseUint(after[2], 10, 64)
	return to <= from
}
