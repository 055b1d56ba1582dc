package reconcile

import (
	"cmp"
	"fmt"
	"time"

	"github.com/govukpay/govukpay"
)

type entryType string

const (
	paymentType entryType = "payment"
	refundType  entryType = "refund"
	disputeType entryType = "dispute"
)

// entry is a row of the report.
type entry struct {
	Type                                       entryType
	Created                                    time.Time
	Status, Reference                          string
	PaymentID, RefundID, DisputeID, ProviderID string
	Provider                                   govukpay.Provider
	Captured, Settled                          govukpay.Date `json:",omitzero"`
	Metadata                                   govukpay.Metadata

	// Amount, Fee and Surcharge are never negative.
	Amount, Fee, Surcharge govukpay.Pence
	// Net is what the account gained, and is negative for a loss.
	Net govukpay.Pence
	// Unknown means that Net lacks a cost that GOV.UK Pay has not given, and must not be shown.
	Unknown bool
	// UnderWay means that Net counts money that the provider has yet to move.
	UnderWay bool
}

// describe copies what says whose money this is. p may be nil.
func (e *entry) describe(p *govukpay.Payment) {
	if p != nil {
		e.Reference, e.Metadata, e.Provider = p.Reference, p.Metadata, p.Provider
	}
}

func (e *entry) name() string {
	return fmt.Sprintf("%s %s", e.Type, cmp.Or(e.RefundID, e.DisputeID, e.PaymentID))
}

// total adds up entries. While none is unknown, net is payments less the other three.
type total struct {
	payments, refunds, disputes, fees govukpay.Pence
	// net leaves out the unknown entries.
	net     govukpay.Pence
	unknown int
	// uncaptured and submitted are the parts of payments and refunds that are under way.
	uncaptured, submitted govukpay.Pence
}

func (t *total) add(e entry) {
	t.fees += e.Fee
	if e.Unknown {
		t.unknown++
	} else {
		t.net += e.Net
	}
	var underWay govukpay.Pence
	if e.UnderWay {
		underWay = e.Amount
	}
	switch beforeFee := e.Net + e.Fee; e.Type {
	case paymentType:
		t.payments += beforeFee
		t.uncaptured += underWay
	case refundType:
		t.refunds -= beforeFee
		t.submitted += underWay
	case disputeType:
		t.disputes -= beforeFee
	}
}

// lines gives the total for a person to read.
func (t *total) lines(dates string) []string {
	net := t.net.String()
	if t.unknown > 0 {
		net = fmt.Sprintf("unknown (%s without the rows that have none, %d in all)", t.net, t.unknown)
	}
	lines := []string{fmt.Sprintf("Totals for %s: payments %s, refunds %s, disputes %s, fees %s, net %s",
		dates, t.payments, t.refunds, t.disputes, t.fees, net)}
	if t.uncaptured > 0 {
		lines = append(lines, fmt.Sprintf("Of the payments, %s is not captured yet.", t.uncaptured))
	}
	if t.submitted > 0 {
		lines = append(lines, fmt.Sprintf("Of the refunds, %s is still submitted.", t.submitted))
	}
	return lines
}
