package mockserver

import (
	"errors"
	"fmt"
	"net/url"
	"strings"
)

// WithPublicURL is for when a payer's browser knows the mock by one address, such
// as "http://localhost:8402", and your service by another, such as "http://pay:8402".
// Give it the browser's. Only next_url and next_url_post use it: other links name
// the host that your service called. It does not relax the checks of [WithAdminToken].
func WithPublicURL(publicURL string) Option {
	return func(s *settings) error {
		u, err := url.Parse(publicURL)
		if err != nil || (u.Scheme != "http" && u.Scheme != "https") || u.Hostname() == "" {
			return errors.New("the public URL must be an absolute http or https URL, such as http://localhost:8402")
		}
		// The payment pages redirect to paths from the root, so cannot sit under another.
		s.publicURL = u.Scheme + "://" + u.Host
		if !strings.EqualFold(s.publicURL, strings.TrimSuffix(publicURL, "/")) {
			return fmt.Errorf("the public URL can have only a scheme, a host and a port, such as %s", s.publicURL)
		}
		return nil
	}
}
