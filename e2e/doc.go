// Package e2e tests the client and the mock with real outside software: a
// browser, an OpenAPI validator and the OpenTelemetry SDK. Nothing in it is
// for importing.
package e2e
