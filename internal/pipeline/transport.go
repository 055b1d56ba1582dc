package pipeline

import (
	"net"
	"net/http"
	"sync"
	"time"
)

// sharedTransport serves every client that brings none, so that making a
// client per request strands no connections. It keeps enough idle connections
// for a busy service, where http.DefaultTransport keeps two.
var sharedTransport = sync.OnceValue(func() *http.Transport {
	return &http.Transport{
		Proxy:             http.ProxyFromEnvironment,
		DialContext:       (&net.Dialer{Timeout: 10 * time.Second}).DialContext,
		ForceAttemptHTTP2: true,
		// Without pings, every call would wait on a connection that has silently died.
		HTTP2:               &http.HTTP2Config{SendPingTimeout: 10 * time.Second, PingTimeout: 5 * time.Second},
		MaxIdleConnsPerHost: 64,
		IdleConnTimeout:     30 * time.Second,
		TLSHandshakeTimeout: 10 * time.Second,
	}
})

// stockTransport is net/http's own default. It is nil if a package that was
// initialised earlier has put something else there.
var stockTransport, _ = http.DefaultTransport.(*http.Transport)

// transport gives the transport for an attempt. http.DefaultTransport is read every
// time, because a test may replace it after making its client, and must not then
// reach GOV.UK Pay.
func (p *Pipeline) transport() http.RoundTripper {
	if p.client.Transport != nil {
		return p.client.Transport
	}
	current := http.DefaultTransport
	if t, ok := current.(*http.Transport); current == nil || (ok && t == stockTransport && p.config.HTTPClient == nil) {
		return sharedTransport()
	}
	return current
}
