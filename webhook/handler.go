package webhook

import (
	"context"
	"errors"
	"io"
	"net/http"
	"slices"
)

// maxBody is far above a real message, which is a few kilobytes.
const maxBody = 1 << 20

// NewHandler returns a handler that passes each verified message to handle,
// which may be called concurrently and should finish within 3 seconds.
//
// The handler answers 200 if handle returns nil. Otherwise it answers 500,
// without the error's text, and the service tries again later. It answers 401
// for a bad signature, 400 for a malformed message, 413 for a body over 1 MiB
// and 405 for anything but a POST.
func NewHandler(handle func(context.Context, *Event) error, secrets ...string) (http.Handler, error) {
	if handle == nil {
		return nil, errors.New("webhook: the handle function is nil")
	}
	if err := checkSecrets(secrets); err != nil {
		return nil, err
	}
	secrets = slices.Clone(secrets)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method != http.MethodPost {
			w.Header().Set("Allow", http.MethodPost)
			http.Error(w, "webhook: use POST", http.StatusMethodNotAllowed)
			return
		}
		var event *Event
		body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxBody))
		if err == nil {
			event, err = Parse(body, r.Header.Get(SignatureHeader), secrets...)
		}
		var tooLarge *http.MaxBytesError
		switch {
		case errors.As(err, &tooLarge):
			http.Error(w, "webhook: the body is over 1 MiB", http.StatusRequestEntityTooLarge)
		case errors.Is(err, ErrSignature):
			http.Error(w, err.Error(), http.StatusUnauthorized)
		case err != nil:
			http.Error(w, ErrMalformed.Error(), http.StatusBadRequest)
		case handle(r.Context(), event) != nil:
			http.Error(w, "webhook: the message was not handled", http.StatusInternalServerError)
		}
	}), nil
}
