package mockserver

import "github.com/govukpay/govukpay/mockserver/internal/access"

// WithAdminToken makes the control API, the dashboard and the connector routes
// ask for token, as a bearer token or in a Mock-Admin-Token header.
// [Server.Connector] sends it by itself.
//
// Without a token they answer only under a loopback host name, and not at all if
// the mock listens beyond loopback. The public API and the payment pages never
// need one.
func WithAdminToken(token string) Option {
	return func(s *settings) error {
		s.adminToken = token
		return access.CheckToken(token)
	}
}
