package main

import (
	"bufio"
	"context"
	"io"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestDemoHasThreeReviewsToClearAndLeavesNothingBehind(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	printed, out := io.Pipe()
	ended := make(chan error, 1)
	go func() {
		err := demo(ctx, out)
		out.CloseWithError(err)
		ended <- err
	}()
	line, err := bufio.NewReader(printed).ReadString('\n')
	require.NoError(t, err)
	require.NoError(t, printed.Close())
	require.Regexp(t, `^Open http://127\.0\.0\.1:\d+/staff/reviews\n`, line)
	p := &process{address: regexp.MustCompile(`http://[^/]+`).FindString(line)}

	found := append(reviews(p, "refund"), reviews(p, "made")...)
	require.Len(t, found, 3)
	for _, decision := range found {
		assert.NotContains(t, p.load(decision.address, nil), "service.gov.uk", "payments link to the mock")
		assert.True(t, strings.HasPrefix(decision.send(p), "?"), "it redirects once it has saved")
	}
	assert.Contains(t, p.load(reviewsPath, nil), "Nothing needs attention")

	stop()
	require.NoError(t, <-ended)
	left, err := os.ReadDir(dir)
	require.NoError(t, err)
	assert.Empty(t, left)
}
