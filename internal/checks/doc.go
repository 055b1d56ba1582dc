// Package checks holds the tests that read the repository itself: its exported
// API, its exported types and its manual. It is a module of its own because
// they compile every other module.
package checks
