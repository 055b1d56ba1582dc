package pipeline

import (
	"bytes"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/govukpay/govukpay/internal/validate"
)

// RawOperation is the name of every [RawRequest]. It has no route, since its
// path may hold an ID or a token.
const RawOperation = "raw request"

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
	rawMethods = [...]string{http.MethodGet, http.MethodHead, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete}
	// reservedHeaders decide who is calling, where the request goes and how it is framed.
	reservedHeaders = [...]string{"Authorization", "Connection", "Content-Length", "Expect", "Host", "Te", "Trailer", "Transfer-Encoding", "Upgrade", "User-Agent"}

	headerName  = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^[A-Za-z0-9_-]+$`) })
	escapedPath = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^(/([\w.~!$&'()*+,=:@-]|%[[:xdigit:]]{2})+)+$`) })
)

// IsHeaderName reports whether name is letters, digits, hyphens and underscores.
func IsHeaderName(name string) bool { return headerName().MatchString(name) }

// IsPrintable reports whether text is printable ASCII, and so is fit for a header.
func IsPrintable(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r > '~' })
}

// Policy is the safe one for a call whose effect is not known.
func (r RawRequest) Policy() Policy {
	if r.Method == http.MethodGet || r.Method == http.MethodHead {
		return Read
	}
	return Once
}

// Problems lists what stops r from being sent. A path that passes stays under
// the base URL, however a proxy decodes it.
func (r RawRequest) Problems() validate.Problems {
	var p validate.Problems
	if slices.Contains(rawMethods[:], r.Method) {
		p.Check(len(r.Body) == 0 || r.Policy() != Read, "body", "must be empty in a GET or a HEAD")
	} else {
		p.Add("method", "must be one of "+strings.Join(rawMethods[:], ", "))
	}

	if decoded, _ := url.PathUnescape(r.Path); escapedPath().MatchString(r.Path) {
		segments := strings.FieldsFunc(decoded, func(c rune) bool { return c == '/' || c == '\\' || c == ';' })
		p.Check(!slices.Contains(segments, ".") && !slices.Contains(segments, ".."), "path", "must not have a . or .. segment")
	} else {
		p.Add("path", "must be escaped, start with a slash, and have no host, query or empty segment")
	}

	for name, values := range r.Header {
		canonical := http.CanonicalHeaderKey(name)
		p.Check(IsHeaderName(name) && IsPrintable(strings.Join(values, "")), "header", "must have a plain name and a value in printable ASCII")
		p.Check(!slices.Contains(reservedHeaders[:], canonical), "header", canonical+" is the client's own")
	}
	return p
}

// CopyHeader returns the headers under their canonical names, for a [Call] to take over.
func (r RawRequest) CopyHeader() http.Header {
	header := http.Header{}
	for name, values := range r.Header {
		for _, value := range values {
			header.Add(name, value)
		}
	}
	return header
}

// CopyBody returns a [Call.Body]. It is a copy because a transport can still be
// reading it when the call has returned.
func (r RawRequest) CopyBody() func() ([]byte, error) {
	if len(r.Body) == 0 {
		return nil
	}
	return func() ([]byte, error) { return bytes.Clone(r.Body), nil }
}

// AnyAnswer is the Decode of a call whose answer the caller reads.
func AnyAnswer(int, []byte) error { return nil }
