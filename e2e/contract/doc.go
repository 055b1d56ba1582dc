// Package contract checks the client and the mock against material from the
// real service: its OpenAPI file, and answers that integrators have published.
// It holds only tests.
package contract
