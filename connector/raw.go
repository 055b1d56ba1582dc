package connector

import (
	"context"

	"github.com/govukpay/govukpay"
	"github.com/govukpay/govukpay/internal/pipeline"
)

// Do sends a request that this package has no method for, with the client's
// headers and under the terms of [govukpay.Client.Do]. An [*APIError] from it
// has no Message, which could repeat a secret in the request: read the
// response's body instead.
func (c *Client) Do(ctx context.Context, req govukpay.RawRequest) (*govukpay.Response, error) {
	raw := pipeline.RawRequest(req)
	var resp govukpay.Response
	err := c.send(govukpay.RecordResponse(ctx, &resp), &call{
		endpoint: endpoint{op: pipeline.RawOperation, policy: raw.Policy(), route: raw.Method},
		rawPath:  raw.Path,
		problems: raw.Problems(),
		query:    raw.Query,
		header:   raw.CopyHeader(),
		body:     raw.CopyBody(),
	}, pipeline.AnyAnswer)
	if resp.StatusCode == 0 {
		return nil, err
	}
	return &resp, err
}
