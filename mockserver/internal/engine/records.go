package engine

import (
	"container/heap"
	"crypto/cipher"
	"maps"
	"slices"
)

// records is what a reset forgets, beside each account's own ledger. Whatever is
// added here must also be sifted by [Engine.ResetAccount].
type records struct {
	// A token names its record by index. No index is used twice, so the token of
	// a forgotten record cannot lead to a later one.
	byIndex map[uint32]tokenOwner
	indexes uint32

	paymentByID   map[string]*payment
	agreementByID map[string]*agreement
	refundByID    map[string]*refund
	disputeByID   map[string]*dispute

	emails []Email

	tokenCipher cipher.Block
	tokenCount  uint64
	spentTokens map[[tokenSize]byte]tokenFate
}

// register returns the index by which tokens name a new record.
func (r *records) register(owner tokenOwner) uint32 {
	r.byIndex[r.indexes] = owner
	r.indexes++
	return r.indexes - 1
}

// Reset forgets every payment, refund, agreement, dispute and token, and all
// work that was due. Accounts, their keys and the clock stay.
func (e *Engine) Reset() {
	e.lock()
	defer e.unlock()
	e.forget()
}

func (e *Engine) forget() {
	e.tasks = nil
	e.records = records{
		byIndex:       map[uint32]tokenOwner{},
		paymentByID:   map[string]*payment{},
		agreementByID: map[string]*agreement{},
		refundByID:    map[string]*refund{},
		disputeByID:   map[string]*dispute{},
		tokenCipher:   e.newTokenCipher(),
		spentTokens:   map[[tokenSize]byte]tokenFate{},
	}
	for _, a := range e.accounts {
		a.ledger = newLedger()
	}
}

// ResetAccount is [Engine.Reset] for one account. Every other account's records,
// tokens and due work are left as they are.
func (e *Engine) ResetAccount(id int64) error {
	e.lock()
	defer e.unlock()
	a, err := e.findAccount(id)
	if err == nil {
		e.forgetRecordsOf(a)
	}
	return err
}

func (e *Engine) forgetRecordsOf(a *account) {
	id := a.ID
	a.ledger = newLedger()
	e.tasks = slices.DeleteFunc(e.tasks, func(t task) bool { return t.accountID == id })
	heap.Init(&e.tasks)

	e.emails = slices.DeleteFunc(e.emails, func(m Email) bool { return m.AccountID == id })
	maps.DeleteFunc(e.byIndex, func(_ uint32, o tokenOwner) bool { return o.account == a })
	maps.DeleteFunc(e.paymentByID, func(_ string, p *payment) bool { return p.account == a })
	maps.DeleteFunc(e.agreementByID, func(_ string, g *agreement) bool { return g.account == a })
	maps.DeleteFunc(e.refundByID, func(_ string, r *refund) bool { return r.payment.account == a })
	maps.DeleteFunc(e.disputeByID, func(_ string, d *dispute) bool { return d.payment.account == a })
	maps.DeleteFunc(e.spentTokens, func(raw [tokenSize]byte, _ tokenFate) bool { return e.ownerOf(raw).account == nil })
}
