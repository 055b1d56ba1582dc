// Package simulation tests the client and the mock together: the money rule
// under random faults, billing jobs that crash and run again, and that the two agree on
// what is valid. It holds only tests.
package simulation
