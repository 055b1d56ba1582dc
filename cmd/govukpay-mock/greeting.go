package main

import (
	"fmt"
	"net"
	"strings"
)

// greeting is what the program prints once it is ready.
type greeting struct {
	address    *net.TCPAddr
	apiKey     string
	needsToken bool
	// These are set only when generated: whoever chose a secret knows it already.
	adminToken, webhookSecret string
}

const examplePayment = `{"amount":1000,"reference":"first","description":"A first payment","return_url":"%s/"}`

func (g greeting) String() string {
	reachable := *g.address
	if reachable.IP.IsUnspecified() {
		reachable.IP = net.IPv4(127, 0, 0, 1)
	}
	url := "http://" + reachable.String()

	var b strings.Builder
	line := func(label, value string) {
		if value != "" {
			fmt.Fprintf(&b, "%-16s%s\n", label+":", value)
		}
	}
	fmt.Fprintf(&b, "%s %s, a simulator of GOV.UK Pay\n\n", name, version())
	line("URL", url)
	line("API key", g.apiKey)
	line("Admin token", g.adminToken)
	line("Webhook secret", g.webhookSecret)
	b.WriteString("\n")
	if g.address.IP.IsUnspecified() {
		b.WriteString("It listens on every network interface.\n")
	}
	if g.needsToken {
		b.WriteString("The dashboard, the control API and the connector routes need the admin token.\n")
	}
	b.WriteString("Open the URL for the dashboard, or create a payment:\n\n")
	fmt.Fprintf(&b, "curl %s -H %s -H 'Content-Type: application/json' -d %s\n",
		quote(url+"/v1/payments"), quote("Authorization: Bearer "+g.apiKey), quote(fmt.Sprintf(examplePayment, url)))
	return b.String()
}

// quote makes one word for a POSIX shell.
func quote(s string) string { return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'" }
