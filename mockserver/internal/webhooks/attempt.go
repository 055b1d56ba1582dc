package webhooks

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"
)

// One attempt can be several requests, because of the defaults of the service's HTTP library.
const (
	// timeout is for each request, in real time: it is the receiver that is being tested.
	timeout      = 3 * time.Second
	maxRedirects = 50
	// busyPause comes before the one repeat of a request that was answered 429 or 503.
	busyPause = time.Second
)

func sender(given *http.Client) *http.Client {
	// Without keep-alives no connection outlives its delivery, so Close has none to chase.
	client := http.Client{Transport: &http.Transport{DisableKeepAlives: true}}
	if given != nil {
		client = *given
	}
	client.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return &client
}

func (d *Dispatcher) attempt(job delivery) Attempt {
	attempt := Attempt{At: job.due}
	if err := d.follow(job, &attempt); err != nil {
		// The URL may hold a credential, and the message names it already.
		if withURL := (*url.Error)(nil); errors.As(err, &withURL) {
			err = withURL.Err
		}
		attempt.StatusCode, attempt.Error = 0, err.Error()
	}
	return attempt
}

// follow sends the message wherever redirects lead, and notes in attempt how that went.
func (d *Dispatcher) follow(job delivery, attempt *Attempt) error {
	var visited []string
	for address := job.message.URL; ; visited = append(visited, address) {
		status, next, err := d.request(job, address, attempt.BodyLost)
		if status == http.StatusTooManyRequests || status == http.StatusServiceUnavailable {
			d.pause(job)
			status, next, err = d.request(job, address, attempt.BodyLost)
		}
		if attempt.StatusCode = status; next == nil {
			return err
		}
		switch address = next.String(); {
		case slices.Contains(visited, address):
			return errors.New("the receiver's redirects go round in a circle")
		case len(visited) == maxRedirects:
			return fmt.Errorf("the receiver redirected more than %d times", maxRedirects)
		}
		attempt.RedirectedTo = (&url.URL{Scheme: next.Scheme, Host: next.Host, Path: next.Path}).String()
		attempt.BodyLost = attempt.BodyLost || status < http.StatusTemporaryRedirect
	}
}

// pause waits for the mock's clock to be a second past the attempt's due time.
// A frozen clock would never get there, so nothing waits for it.
func (d *Dispatcher) pause(job delivery) {
	if d.engine.Frozen() {
		return
	}
	select {
	case <-time.After(job.due.Add(busyPause).Sub(d.engine.Now())):
	case <-job.era.Done():
	}
}

// request makes one request. next is nil unless the answer is a redirect.
func (d *Dispatcher) request(job delivery, address string, bodyLost bool) (status int, next *url.URL, err error) {
	ctx, cancel := context.WithTimeout(job.era, timeout)
	defer cancel()
	method, body := http.MethodPost, job.message.Body
	if bodyLost {
		method, body = http.MethodGet, ""
	}
	req, err := http.NewRequestWithContext(ctx, method, address, strings.NewReader(body))
	if err != nil {
		return 0, nil, err
	}
	req.Header.Set("Content-Type", "application/json")
	// The mock's guarded routes refuse any request with this header, which is what
	// keeps a redirect out of them. Every request must carry it.
	req.Header.Set("Pay-Signature", job.message.Signature)
	resp, err := d.client.Do(req)
	if err != nil {
		return 0, nil, err
	}
	_ = resp.Body.Close() // only the status and the location matter

	switch resp.StatusCode {
	case http.StatusMovedPermanently, http.StatusFound, http.StatusSeeOther,
		http.StatusTemporaryRedirect, http.StatusPermanentRedirect:
		if location := resp.Header.Get("Location"); location != "" {
			next, err = req.URL.Parse(location)
		}
	}
	return resp.StatusCode, next, err
}
