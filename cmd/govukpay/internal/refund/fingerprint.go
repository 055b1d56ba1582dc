package refund

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"regexp"
)

// A preview can wait a day for a signature, while people edit the file and refund by hand.

var (
	errChanged = errors.New("nothing was sent, because the file or its payments have changed since that preview: " +
		"preview it again, and read what is new")
	fingerprintForm = regexp.MustCompile(`^(?i)p[0-9a-f]{8}$`)
)

// fingerprint stands for what a run would send, and for all that a preview says against sending it.
func (j *job) fingerprint() string {
	sum := sha256.New()
	fmt.Fprintf(sum, "%q %q\n", j.accountName(), j.columns.Titles)
	for _, listed := range j.rows {
		r := listed.planned()
		if r.usedTicket != "" {
			fmt.Fprintf(sum, "%q %q\n", r.usedTicket, j.findings[r.usedTicket])
		}
		fmt.Fprint(sum, listed.siblingCaution)
		if !r.unsent() {
			continue
		}
		fmt.Fprintf(sum, "%q %q %d %d %d %d", r.PaymentID, r.key(), r.Amount, r.payment.RefundSummary.AmountSubmitted, r.gone, r.inError)
		for _, remark := range r.remarks() {
			fmt.Fprintf(sum, " %q", remark.Text)
		}
		fmt.Fprintln(sum)
	}
	return fmt.Sprintf("p%x", sum.Sum(nil)[:4])
}
