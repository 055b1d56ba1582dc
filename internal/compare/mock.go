package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/govukpay/govukpay/internal/compare/reads"
)

const (
	prismPackage = "@stoplight/prism-cli@5.14.2"
	apiKey       = "api_test_compare"
	mockRounds   = 5
)

// compareMocks starts each program afresh in every round, with its request log
// off, and loads it with reads of one unfinished payment: the dearest kind,
// since each read mints a token.
func (w workspace) compareMocks() error {
	program := filepath.Join(w.tmp, "govukpay-mock")
	if err := errors.Join(
		quietly(w.repo, "go", "build", "-o", program, "./cmd/govukpay-mock"),
		quietly(w.tmp, "npm", "install", "--prefix", w.tmp, "--ignore-scripts", prismPackage),
	); err != nil {
		return err
	}
	ours := &contender{command: func(port string) *exec.Cmd {
		return exec.Command(program, "-addr", "127.0.0.1:"+port, "-api-key", apiKey, "-quiet")
	}}
	prism := &contender{command: func(port string) *exec.Cmd {
		return exec.Command(filepath.Join(w.tmp, "node_modules/.bin/prism"), "mock", "-h", "127.0.0.1", "-p", port, "-v", "silent", w.spec)
	}}
	var bare []float64
	for range mockRounds {
		if err := errors.Join(ours.round(), prism.round()); err != nil {
			return err
		}
		server := httptest.NewServer(replay(ours.answer))
		rate, err := load(server.URL)
		server.Close()
		if err != nil {
			return err
		}
		bare = append(bare, rate)
	}
	reads.Row(os.Stdout, "Start to first answer, ms", "Prism", ours.starts, prism.starts)
	reads.Row(os.Stdout, "Reads a second", "Prism", ours.rates, prism.rates)
	reads.Row(os.Stdout, "Reads a second", "bare net/http", ours.rates, bare)
	return nil
}

type contender struct {
	command       func(port string) *exec.Cmd
	starts, rates []float64
	answer        []byte
}

func (c *contender) round() error {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	port := strconv.Itoa(listener.Addr().(*net.TCPAddr).Port)
	_ = listener.Close() // for the program to take

	cmd, began := c.command(port), time.Now()
	if err := cmd.Start(); err != nil {
		return err
	}
	defer func() { _, _ = cmd.Process.Kill(), cmd.Wait() }()

	const request = `{"amount":14500,"reference":"CT-1","description":"Council tax","return_url":"https://service.example.org"}`
	payments := "http://127.0.0.1:" + port + "/v1/payments"
	var created []byte
	for created == nil {
		if created, err = call(http.MethodPost, payments, apiKey, strings.NewReader(request)); err != nil {
			if time.Since(began) > time.Minute {
				return fmt.Errorf("%s did not start: %w", cmd.Path, err)
			}
			time.Sleep(time.Millisecond)
		}
	}
	c.starts = append(c.starts, time.Since(began).Seconds()*1000)

	var payment struct {
		ID string `json:"payment_id"`
	}
	if err := json.Unmarshal(created, &payment); err != nil {
		return err
	}
	if c.answer, err = call(http.MethodGet, payments+"/"+payment.ID, apiKey, nil); err != nil {
		return err
	}
	rate, err := load(payments + "/" + payment.ID)
	c.rates = append(c.rates, rate)
	return err
}

// load returns the requests answered each second.
func load(url string) (float64, error) {
	out, err := exec.Command("wrk", "-t1", "-c16", "-d4s", "-H", "Authorization: Bearer "+apiKey, url).Output()
	if err != nil {
		return 0, fmt.Errorf("wrk: %w", err)
	}
	rate := regexp.MustCompile(`Requests/sec:\s+(\S+)`).FindSubmatch(out)
	if rate == nil || bytes.Contains(out, []byte("Non-2xx")) {
		return 0, fmt.Errorf("wrk saw failures:\n%s", out)
	}
	return strconv.ParseFloat(string(rate[1]), 64)
}
