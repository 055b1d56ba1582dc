package mockserver

// RequireAdminToken makes the control API, the dashboard and the connector routes
// ask for token, as a bearer token or in a Mock-Admin-Token header.
//
// Until it is called they answer only under a loopback host name, and not at all
// if the mock listens beyond loopback. The public API and the payment pages never
// need the token. Give it to [Server.Connector] with connector.WithHeader.
func (s *Server) RequireAdminToken(token string) error { return named(s.guard.Require(token)) }
