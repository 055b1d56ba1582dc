// Package alltypes checks every exported type, in every module, for what it
// shows to log/slog and for what it loses in encoding/gob.
package alltypes
