package mockserver

import (
	"errors"
	"fmt"
	"net/url"
	"strings"
)

// WithPublicURL gives the mock's address as a payer's browser knows it, such as
// "http://localhost:8402" when the service calls it "http://pay:8402". It begins
// next_url and next_url_post. The links that a service follows still name the host
// that it called, and no route becomes easier to reach: see [WithAdminToken].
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
