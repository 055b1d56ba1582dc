package mockserver

import (
	"fmt"
	"slices"

	"github.com/govukpay/govukpay/mockserver/internal/control"
)

// NewFromConfig is [New] with the accounts, webhooks and payments of a config
// file, whose first account is the default one. The file is the JSON that
// govukpay-mock reads, in UTF-8 or UTF-16. An error in it is named by line,
// column and path.
func NewFromConfig(file []byte, options ...Option) (*Server, error) {
	config, err := control.ParseConfig(file)
	if err != nil {
		return nil, configError(err)
	}
	first := config.DefaultAccount()
	s, err := New(slices.Concat([]Option{WithAccount(accountConfig(first.Settings, first.APIKey))}, options)...)
	if err != nil {
		return nil, err
	}
	if err := s.control().Apply(config); err != nil {
		s.Close()
		return nil, configError(err)
	}
	return s, nil
}

func configError(err error) error { return named(fmt.Errorf("config file: %w", err)) }
