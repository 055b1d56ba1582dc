// Package api compares the exported API with the listings in the repository's
// api folder, so that a change which would break users fails the build. It
// holds only tests. To record additions:
//
//	go -C e2e test ./api -update
package api
