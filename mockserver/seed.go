package mockserver

import (
	"encoding/json"
	"fmt"
	"time"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/mockserver/internal/engine"
)

// SeedPayment describes a web payment to store ready-made. Every field is
// optional: the zero value is a new payment of £10 that nobody has opened.
type SeedPayment struct {
	// ID is generated when empty. It can be up to 64 letters, digits, hyphens and underscores.
	ID     string
	Status govukpay.Status
	// Code says why a payment with [govukpay.StatusFailed] failed: P0010 for a
	// decline, which is the default, P0020 for expiry or P0030 for the user's cancellation.
	Code govukpay.Code
	// CreatedDate cannot be later than [Server.Now].
	CreatedDate time.Time
	// Provider is the account's when empty. Give another for a payment that was
	// made before the account switched.
	Provider govukpay.Provider

	Amount         govukpay.Pence
	Reference      string
	Description    string
	ReturnURL      string
	Language       govukpay.Language
	Metadata       govukpay.Metadata
	DelayedCapture bool

	Email          string
	CardholderName string
	// Card must be one that leads to Status. One is chosen when it is empty.
	Card Card
	// Refunds are the amounts already refunded from a successful payment.
	Refunds []govukpay.Pence
}

// Seed is [Account.Seed] for the default account.
func (s *Server) Seed(payments ...SeedPayment) ([]string, error) { return s.account.Seed(payments...) }

// Seed stores payments in any state and at any past time, and returns their IDs.
// If one is bad, none is stored.
//
// Each has the events that lead to its state, all dated at its creation. No
// webhook is sent, and no delay or fault applies. An unfinished payment's time
// to expiry starts now, so it stays as seeded however old it is.
func (a *Account) Seed(payments ...SeedPayment) ([]string, error) {
	seeds := make([]engine.AnySeed, len(payments))
	for i, p := range payments {
		metadata, err := seedMetadata(p.Metadata)
		if err != nil {
			return nil, wrapError(fmt.Errorf("seed %d: metadata: %w", i, err))
		}
		seed := engine.Seed{
			Origin: engine.Origin{AccountID: a.id, ID: p.ID, Created: p.CreatedDate},
			State:  string(p.Status),
			Code:   string(p.Code),
			Amount: int64(p.Amount), Reference: p.Reference, Description: p.Description, ReturnURL: p.ReturnURL,
			Language: string(p.Language), Metadata: metadata, DelayedCapture: p.DelayedCapture,
			Email: p.Email, CardholderName: p.CardholderName, CardNumber: string(p.Card), Provider: engine.Provider(p.Provider),
		}
		for _, amount := range p.Refunds {
			seed.Refunds = append(seed.Refunds, int64(amount))
		}
		seeds[i] = seed
	}
	return a.server.seed(seeds)
}

func (s *Server) seed(seeds []engine.AnySeed) ([]string, error) {
	ids, bad, err := s.engine.Seed(seeds)
	if err != nil {
		return nil, wrapError(fmt.Errorf("seed %d: %w", bad, err))
	}
	return ids, nil
}

func seedMetadata(m govukpay.Metadata) (engine.Metadata, error) {
	if len(m) == 0 {
		return "", nil
	}
	raw, err := json.Marshal(m)
	if err != nil {
		return "", err
	}
	return engine.ParseMetadata(raw)
}

// SeedAgreement describes a card agreement to store ready-made. Every field is
// optional: the zero value is an active agreement whose charges succeed.
type SeedAgreement struct {
	// ID is generated when empty. It must be 26 letters, digits, hyphens and
	// underscores, since GOV.UK Pay refuses to charge an ID of another length.
	ID     string
	Status govukpay.AgreementStatus
	// CreatedDate cannot be later than [Server.Now].
	CreatedDate time.Time

	Reference      string
	Description    string
	UserIdentifier string

	// Card is the stored card. The default is [CardVisa], or another that pays if
	// the account does not take that.
	Card           Card
	CardholderName string
}

// SeedAgreements is [Account.SeedAgreements] for the default account.
func (s *Server) SeedAgreements(agreements ...SeedAgreement) ([]string, error) {
	return s.account.SeedAgreements(agreements...)
}

// SeedAgreements stores agreements, with no set-up payment, and returns their ids.
// If one is bad, none is stored.
func (a *Account) SeedAgreements(agreements ...SeedAgreement) ([]string, error) {
	seeds := make([]engine.AnySeed, len(agreements))
	for i, g := range agreements {
		seeds[i] = engine.AgreementSeed{
			Origin: engine.Origin{AccountID: a.id, ID: g.ID, Created: g.CreatedDate}, Status: engine.AgreementStatus(g.Status),
			Reference: g.Reference, Description: g.Description, UserIdentifier: g.UserIdentifier,
			CardNumber: string(g.Card), CardholderName: g.CardholderName,
		}
	}
	return a.server.seed(seeds)
}
