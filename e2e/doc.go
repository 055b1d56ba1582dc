// Package e2e holds the checks that need more than the root module's
// dependencies: a browser, the published OpenAPI file and other tools to
// measure against. Nothing in it is for importing.
package e2e
