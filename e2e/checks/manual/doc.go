// Package manual checks the README and the docs against the code. It holds only tests.
package manual
