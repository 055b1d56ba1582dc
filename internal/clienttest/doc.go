// Package clienttest holds the tests of the root package, which use only its
// exported API. To see their coverage:
//
//	go test ./internal/clienttest -coverpkg=.
package clienttest
