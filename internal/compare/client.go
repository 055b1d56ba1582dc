package main

import (
	_ "embed"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/internal/compare/reads"
	"github.com/govukpay/govukpay/mockserver"
)

const generator = "github.com/oapi-codegen/oapi-codegen/v2/cmd/oapi-codegen@v2.9.0"

//go:embed peer.go.txt
var peerProgram []byte

// compareClients has both clients read the same recorded answers from a server
// in this process, so that the server's allocations count for neither.
func (w workspace) compareClients() error {
	dir := filepath.Join(w.tmp, "peer")
	const ours = "github.com/govukpay/govukpay"
	// A path under ours lets the peer import package reads, which is internal.
	goMod := fmt.Appendf(nil, "module %[1]s/peer\ngo 1.26.0\nreplace %[1]s => %[2]q\n", ours, w.repo)
	if err := errors.Join(
		os.Mkdir(dir, 0o755),
		os.WriteFile(filepath.Join(dir, "go.mod"), goMod, 0o644),
		os.WriteFile(filepath.Join(dir, "main.go"), peerProgram, 0o644),
	); err != nil {
		return err
	}
	for _, args := range [][]string{
		{"run", generator, "-generate", "types,client", "-package", "main", "-o", "generated.go", w.spec},
		{"mod", "tidy", "-e"},
		{"build", "-o", "peer"},
	} {
		if err := quietly(dir, "go", args...); err != nil {
			return err
		}
	}

	payment, page, err := recordAnswers()
	if err != nil {
		return err
	}
	mux := http.NewServeMux()
	mux.Handle("/v1/payments/id", replay(payment))
	mux.Handle("/v1/payments", replay(page))
	server := httptest.NewServer(mux)
	defer server.Close()
	return show(dir, "./peer", server.URL)
}

// recordAnswers returns the mock's JSON for one paid payment and for a page of them.
func recordAnswers() (payment, page []byte, err error) {
	srv, err := mockserver.New()
	if err != nil {
		return nil, nil, err
	}
	defer srv.Close()
	ids, err := srv.Seed(slices.Repeat([]mockserver.SeedPayment{{
		Status: govukpay.StatusSuccess, Amount: 14500, Reference: "CT-2027-0001", Description: "Pay your council tax",
		Metadata: govukpay.Metadata{"ledger_code": govukpay.StringValue("AB100"), "account": govukpay.IntValue(200)},
	}}, reads.PageSize)...)
	if err != nil {
		return nil, nil, err
	}
	if payment, err = call(http.MethodGet, srv.URL()+"/v1/payments/"+ids[0], srv.APIKey(), nil); err != nil {
		return nil, nil, err
	}
	page, err = call(http.MethodGet, srv.URL()+"/v1/payments", srv.APIKey(), nil)
	return payment, page, err
}

// replay is the least that a net/http handler can do.
func replay(body []byte) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		w.Header().Set("Content-Length", strconv.Itoa(len(body)))
		_, _ = w.Write(body)
	}
}

// call returns the body of a successful answer.
func call(method, url, key string, body io.Reader) ([]byte, error) {
	req, err := http.NewRequest(method, url, body)
	if err != nil {
		return nil, err
	}
	req.Header.Set("Authorization", "Bearer "+key)
	req.Header.Set("Content-Type", "application/json")
	resp, err := http.DefaultClient.Do(req)
	if err != nil {
		return nil, err
	}
	defer resp.Body.Close()
	if resp.StatusCode >= http.StatusMultipleChoices {
		return nil, fmt.Errorf("%s %s: %s", method, url, resp.Status)
	}
	return io.ReadAll(resp.Body)
}
