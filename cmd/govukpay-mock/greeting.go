package main

import (
	"encoding/json"
	"fmt"
	"io"
	"net"
	"strings"
)

// greeting is what the program prints once it is ready.
type greeting struct {
	address            *net.TCPAddr
	certFile           string
	apiKey, adminToken string
	// A person is shown only the secrets that were generated: whoever chose one knows it already.
	tokenGenerated  bool
	generatedSecret string
}

// url is where the mock listens, as this machine reaches it.
func (g greeting) url() string {
	reachable := *g.address
	if reachable.IP.IsUnspecified() {
		reachable.IP = net.IPv4(127, 0, 0, 1)
	}
	if g.certFile != "" {
		return "https://" + reachable.String()
	}
	return "http://" + reachable.String()
}

// writeJSON writes the one line that a script reads.
func (g greeting) writeJSON(w io.Writer) error {
	return json.NewEncoder(w).Encode(struct {
		URL           string `json:"url"`
		APIKey        string `json:"api_key"`
		AdminToken    string `json:"admin_token,omitempty"`
		WebhookSecret string `json:"webhook_secret,omitempty"`
	}{g.url(), g.apiKey, g.adminToken, g.generatedSecret})
}

const examplePayment = `{"amount":1000,"reference":"first","description":"A first payment","return_url":"%s/"}`

func (g greeting) writeText(w io.Writer) error {
	url := g.url()
	var b strings.Builder
	line := func(label, value string) {
		if value != "" {
			fmt.Fprintf(&b, "%-16s%s\n", label+":", value)
		}
	}
	fmt.Fprintf(&b, "%s %s, a simulator of GOV.UK Pay\n\n", name, version())
	line("URL", url)
	line("API key", g.apiKey)
	if g.tokenGenerated {
		line("Admin token", g.adminToken)
	}
	line("Webhook secret", g.generatedSecret)
	b.WriteString("\n")
	if g.address.IP.IsUnspecified() {
		b.WriteString("It listens on every network interface.\n")
	}
	if g.adminToken != "" {
		b.WriteString("The dashboard, the control API and the connector routes need the admin token.\n")
	}
	b.WriteString("Open the URL for the dashboard, or create a payment:\n\n")
	b.WriteString("curl ")
	if g.certFile != "" {
		fmt.Fprintf(&b, "--cacert %s ", quote(g.certFile))
	}
	fmt.Fprintf(&b, "%s -H %s -H 'Content-Type: application/json' -d %s\n",
		quote(url+"/v1/payments"), quote("Authorization: Bearer "+g.apiKey), quote(fmt.Sprintf(examplePayment, url)))
	_, err := io.WriteString(w, b.String())
	return err
}

// quote makes one word for a POSIX shell.
func quote(s string) string { return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'" }
