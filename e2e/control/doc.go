// Package control checks the mock's control API against the OpenAPI file that
// the mock serves for it.
package control
