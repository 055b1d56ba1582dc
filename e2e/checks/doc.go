// Package checks holds the tests that read the repository itself: its exported
// API, its exported types and its manual. They are outside the root module
// because they compile every other module.
package checks
