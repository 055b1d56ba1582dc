package refund

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/cli"
	"github.com/govukpay/govukpay/cmd/govukpay/internal/sheet"
	"github.com/govukpay/govukpay/journal"
)

// A ticket names one review of a row. Its first part names the row, which tells a mistyped
// ticket from a used one. The rest changes with the facts, and never with their wording, so
// a command that is run again cannot release a second attempt.

const rowPartLength = len("r") + 6

func (r *row) rowPart() string {
	return fmt.Sprintf("r%.3x", sha256.Sum256(fmt.Appendln(nil, r.PaymentID, r.key())))
}

func (r *row) ticket() string {
	if r.refund.State != journal.RefundReview {
		return ""
	}
	facts := fmt.Appendln(nil, r.PaymentID, r.key(), r.refund.Revision, r.refund.Code, r.refund.ID, r.evidence)
	return fmt.Sprintf("%s%.3x", r.rowPart(), sha256.Sum256(facts))
}

// readEvidence notes the payment's refunds, if the row is held unsent. A colleague's journal
// can hold the same row for the same cause, and a ticket that one of them has used to send
// the refund must not work for the other.
func (j *job) readEvidence(ctx context.Context, r *row) error {
	if r.evidence = ""; r.refund.State != journal.RefundReview || !r.refund.Unsent {
		return nil
	}
	payment, err := j.account.ReadOnly.Payments.Get(ctx, r.PaymentID)
	if err != nil {
		return err
	}
	listed, err := j.listRefunds(ctx, r.PaymentID)
	ids := make([]string, len(listed))
	for i, refund := range listed {
		ids[i] = refund.ID
	}
	slices.Sort(ids)
	r.evidence = fmt.Sprint(int64(payment.RefundSummary.AmountSubmitted), ids)
	return err
}

// listRefunds allows for a payment that is too new to be listed.
func (j *job) listRefunds(ctx context.Context, paymentID string) ([]govukpay.Refund, error) {
	listed, err := j.account.ReadOnly.Refunds.List(ctx, paymentID)
	if errors.Is(err, govukpay.CodeListRefundsPaymentNotFound) {
		return nil, nil
	}
	return listed, err
}

// findings holds what people found out about reviews, by ticket.
type findings map[string]journal.Finding

var (
	findingWords = map[string]journal.Finding{"made": journal.Made, "send": journal.NotMade, "drop": journal.Dropped}
	ticketForm   = regexp.MustCompile(`^r[0-9a-f]{1,16}$`)

	errFinding = errors.New("the refund has succeeded, so its finding can only be made")
)

func (f findings) add(ticket, word string) error {
	ticket = strings.ToLower(ticket)
	switch finding := findingWords[strings.ToLower(word)]; {
	case !ticketForm.MatchString(ticket):
		return errors.New("a finding needs the ticket of a row in review, such as r1f0c52e8a3b7")
	case finding == "":
		return errors.New("the finding must be made, send or drop")
	case f[ticket] != "":
		return errors.New("the ticket is given twice")
	default:
		f[ticket] = finding
		return nil
	}
}

// holdsBack reports whether a ticket's finding is that nothing should be sent.
func (f findings) holdsBack(ticket string) bool { return f[ticket] != journal.NotMade }

func (f findings) addFlag(value string) error {
	ticket, word, _ := strings.Cut(value, "=")
	return f.add(ticket, word)
}

// addFile reads the columns ticket and finding. A row with no finding is left in review.
// An amount beside a ticket must be that of its row, since a finding cannot change it.
func (f findings) addFile(path string, rows []*row) error {
	before := len(f)
	byPart := map[string][]*row{}
	for _, r := range rows {
		if r.Skip == "" {
			byPart[r.rowPart()] = append(byPart[r.rowPart()], r)
		}
	}
	err := sheet.ReadFindings(path, func(found sheet.Finding) error {
		named := byPart[strings.ToLower(found.Ticket[:min(len(found.Ticket), rowPartLength)])]
		agrees := func(r *row) bool { return found.Amount == nil || *found.Amount == r.Amount }
		if len(named) > 0 && !slices.ContainsFunc(named, agrees) {
			return fmt.Errorf("the amount is %s, but the ticket is for %s, and a finding cannot change that: "+
				"put it back, or drop this refund and add a row for the new amount", *found.Amount, named[0].Amount)
		}
		return f.add(found.Ticket, found.Word)
	})
	if err == nil && len(f) == before {
		return fmt.Errorf(`%s has nothing under the heading "finding": write made, send or drop beside each ticket`,
			sheet.Name(path))
	}
	return err
}

// match gives each row the tickets that name it, and fails if any names no row.
func (f findings) match(rows []*row) error {
	byRow := map[string][]string{}
	for _, ticket := range slices.Sorted(maps.Keys(f)) {
		part := ticket[:min(len(ticket), rowPartLength)]
		byRow[part] = append(byRow[part], ticket)
	}
	unknown := maps.Clone(f)
	for _, r := range rows {
		if r.Skip == "" {
			r.tickets = byRow[r.rowPart()]
		}
		for _, ticket := range r.tickets {
			delete(unknown, ticket)
		}
	}
	if len(unknown) == 0 {
		return nil
	}
	return fmt.Errorf("%w: nothing was sent, because no row of this file has the ticket %s: "+
		"run it with no findings to see its tickets", cli.ErrUsage, strings.Join(slices.Sorted(maps.Keys(unknown)), ", or "))
}
