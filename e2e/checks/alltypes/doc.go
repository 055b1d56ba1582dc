// Package alltypes checks every exported type, in every module, for what it
// shows to log/slog and for what it loses in encoding/gob. Run it with
// -count=1, since the test cache does not notice changes in other modules.
package alltypes
