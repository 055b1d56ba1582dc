package pipeline

import (
	"bytes"
	"context"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"sync"
)

// RawRequest is a request that the caller has written, documented where the
// root package exports it.
type RawRequest struct {
	Method string
	Path   string
	Query  url.Values
	Header http.Header
	Body   []byte
}

var (
	rawMethods = [...]string{
		http.MethodGet, http.MethodHead, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete,
	}
	// reservedHeaders decide who is calling, where the request goes and how it is framed.
	reservedHeaders = [...]string{
		"Authorization", "Connection", "Content-Length", "Expect", "Host",
		"Te", "Trailer", "Transfer-Encoding", "Upgrade", "User-Agent",
	}

	headerName  = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^[A-Za-z0-9_-]+$`) })
	escapedPath = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`^(/([\w.~!$&'()*+,=:@-]|%[[:xdigit:]]{2})+)+$`)
	})
)

// IsHeaderName reports whether name is letters, digits, hyphens and underscores.
func IsHeaderName(name string) bool { return headerName().MatchString(name) }

// IsPrintable reports whether text is printable ASCII, and so is fit for a header.
func IsPrintable(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r > '~' })
}

// Call checks r, and gives it the policy that is safe when its effect is not known. A
// path that passes stays under the base URL, however a proxy decodes it. The call has
// no route, since the path may hold an ID or a token.
func (r RawRequest) Call() *Call {
	call := Endpoint{Name: "raw request", Policy: Once, Method: r.Method}.With()
	call.Path, call.Query = r.Path, r.Query
	if len(r.Body) > 0 { // a copy, since a transport can still be reading it when the call has returned
		call.Body = func() ([]byte, error) { return bytes.Clone(r.Body), nil }
	}
	p := &call.Problems
	if r.Method == http.MethodGet || r.Method == http.MethodHead {
		call.Policy = Read
		p.Check(len(r.Body) == 0, "body", "must be empty in a GET or a HEAD")
	}
	p.Check(slices.Contains(rawMethods[:], r.Method), "method", "must be one of "+strings.Join(rawMethods[:], ", "))

	if decoded, _ := url.PathUnescape(r.Path); escapedPath().MatchString(r.Path) {
		segments := strings.FieldsFunc(decoded, func(c rune) bool { return c == '/' || c == '\\' || c == ';' })
		p.Check(!slices.Contains(segments, ".") && !slices.Contains(segments, ".."), "path", "must not have a . or .. segment")
	} else {
		p.Add("path", "must be escaped, start with a slash, and have no host, query or empty segment")
	}

	for name, values := range r.Header {
		canonical := http.CanonicalHeaderKey(name)
		p.Check(IsHeaderName(name) && IsPrintable(strings.Join(values, "")), "header",
			"must have a plain name and a value in printable ASCII")
		p.Check(!slices.Contains(reservedHeaders[:], canonical), "header", canonical+" is the client's own")
		call.Header[canonical] = append(call.Header[canonical], values...)
	}
	return call
}

// Raw sends a call that a [RawRequest] made. It returns the latest answer, if there was one, even with an error.
func (p *Pipeline) Raw(ctx context.Context, call *Call) (*Response, error) {
	err := p.Send(ctx, call, func(int, []byte) error { return nil })
	if resp := call.summary.Response; resp.StatusCode != 0 {
		return &resp, err
	}
	return nil, err
}
