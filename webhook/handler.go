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

// Handler is an [http.Handler] that receives webhook messages.
//
// It answers 200 if its function returns nil. Otherwise it answers 500, without the
// error's text. It answers 401 for a bad signature, 400 for a malformed message, 413
// for a body over 1 MiB and 405 for anything but a POST. After any of those errors,
// GOV.UK Pay sends the message again later.
type Handler struct {
	handle func(context.Context, *Event) error
	// parse holds the secrets, so that printing a Handler cannot show them.
	parse func(body []byte, signature string) (*Event, error)
}

// NewHandler returns a handler that passes each verified message to handle,
// which may be called concurrently and should finish within 3 seconds.
// [Event.SecretIndex] tells it which of secrets signed the message.
func NewHandler(handle func(context.Context, *Event) error, secrets ...string) (*Handler, error) {
	if handle == nil {
		return nil, errors.New("webhook: the handle function is nil")
	}
	if err := checkSecrets(secrets); err != nil {
		return nil, err
	}
	secrets = slices.Clone(secrets)
	parse := func(body []byte, signature string) (*Event, error) { return Parse(body, signature, secrets...) }
	return &Handler{handle, parse}, nil
}

// ServeHTTP verifies and handles one message.
func (h *Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if r.Method != http.MethodPost {
		w.Header().Set("Allow", http.MethodPost)
		http.Error(w, "webhook: use POST", http.StatusMethodNotAllowed)
		return
	}
	var event *Event
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxBody))
	if err == nil {
		event, err = h.parse(body, r.Header.Get(SignatureHeader))
	}
	var tooLarge *http.MaxBytesError
	switch {
	case errors.As(err, &tooLarge):
		http.Error(w, "webhook: the body is over 1 MiB", http.StatusRequestEntityTooLarge)
	case errors.Is(err, ErrSignature):
		http.Error(w, err.Error(), http.StatusUnauthorized)
	case err != nil:
		http.Error(w, ErrMalformed.Error(), http.StatusBadRequest)
	case h.handle(r.Context(), event) != nil:
		http.Error(w, "webhook: the message was not handled", http.StatusInternalServerError)
	}
}
