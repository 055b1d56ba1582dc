// Package browser drives the checkout example and the mock's payment pages in
// headless Chromium. It has only tests.
//
// They use the browser named by CHROME, or else one on the PATH. With
// SCREENSHOTS set to a directory, they save a picture of each page there. The
// accessibility test needs AXE_CORE to name axe.min.js, from npm's axe-core.
package browser
