// Package api compares the exported API with the listings beside it, so that a
// change which would break users fails the build. It holds only tests. To record
// additions:
//
//	go -C e2e test ./checks/api -update
package api
