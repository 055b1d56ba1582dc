// Package e2e holds the tests that users of the root module should not have to
// download: those with a browser, an OpenAPI validator or the OpenTelemetry SDK,
// the checks of the repository itself, and the comparisons of speed. Nothing in
// it is for importing.
package e2e
