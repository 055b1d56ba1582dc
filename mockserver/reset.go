package mockserver

import "github.com/govukpay/govukpay/mockserver/internal/engine"

// Reset forgets every payment, refund, agreement, dispute, fault, request, email
// and webhook message. Accounts, their keys and webhooks, and the clock stay.
func (s *Server) Reset() { s.reset(engine.AnyAccount) }

// Reset is [Server.Reset] for this account alone, so that tests can share a mock.
// A fault that is aimed at every account stays.
func (a *Account) Reset() { a.server.reset(a.id) }

func (s *Server) reset(accountID int64) {
	if accountID == engine.AnyAccount {
		s.engine.Reset()
		s.faults.Clear(accountID)
	} else {
		s.clearFaultsOf(accountID)
		_ = s.engine.ResetAccount(accountID) // it refuses only a deleted account, which has no records
	}
	s.limiter.Reset(accountID)
	s.webhooks.Reset(accountID)
	s.requests.Clear(accountID)
}

// deleteAccount also removes what a reset leaves: the account, its keys and its webhooks.
func (s *Server) deleteAccount(id int64) error {
	s.clearFaultsOf(id) // while its payments can still be found
	if err := s.engine.DeleteAccount(id); err != nil {
		return err
	}
	for _, to := range s.webhooks.Endpoints(id) {
		_ = s.webhooks.Remove(to.ID) // it refuses only one that has just been removed
	}
	s.reset(id)
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.accounts, id)
	return nil
}

// clearFaultsOf includes a fault that names only one of the account's payments,
// which would otherwise wait for the next payment to be seeded with that id.
func (s *Server) clearFaultsOf(accountID int64) {
	s.faults.Clear(accountID)
	for _, f := range s.faults.List() {
		if _, err := s.engine.Payment(accountID, f.PaymentID); err == nil && f.AccountID == engine.AnyAccount {
			s.faults.Remove(f.ID)
		}
	}
}
