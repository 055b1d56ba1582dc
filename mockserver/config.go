package mockserver

import (
	"cmp"
	"errors"
	"fmt"
	"os"

	"github.com/govukpay/govukpay/mockserver/internal/control"
)

// WithConfigFile starts the mock with the accounts, webhooks, payments and
// agreements of the JSON file at path, the same that govukpay-mock reads. An error
// in it is named by line, column and key. A mock takes one file.
//
// The file's first account is the default one, and [Server.AccountByID] finds the
// rest, numbered from 2. A key that another option chooses works beside the file's.
func WithConfigFile(path string) Option {
	return func(s *settings) error {
		if s.config != nil {
			return errors.New("a mock takes only one config file")
		}
		text, err := os.ReadFile(path)
		if err != nil {
			return fmt.Errorf("config file: %w", err)
		}
		content, err := control.ParseConfig(text)
		if err != nil {
			return configError(path, err)
		}
		s.config, s.configPath = content, path
		if first, listed := content.DefaultAccount(); listed {
			s.account = accountConfig(first.Settings, cmp.Or(s.account.APIKey, first.APIKey))
		}
		return nil
	}
}

func configError(path string, err error) error { return fmt.Errorf("config file %s: %w", path, err) }
