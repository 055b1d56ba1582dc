// Package production tries the client beside libraries that services run it
// with: the OpenTelemetry SDK, and the transport of golang.org/x/net/http2.
package production
