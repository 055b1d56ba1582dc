package mockserver

import "github.com/govukpay/govukpay/mockserver/internal/access"

// WithAdminToken makes the control API, the dashboard and the connector routes
// ask for token, as a bearer token or in a Mock-Admin-Token header.
// [Server.Connector] sends it by itself.
//
// Without a token, those routes answer only to a host name such as localhost or
// 127.0.0.1, and only if the mock listens on a loopback address. The public API
// and the payment pages never need a token.
func WithAdminToken(token string) Option {
	return func(s *settings) error {
		s.adminToken = token
		return access.CheckToken(token)
	}
}
