package sqltext

import (
	"errors"
	"strings"
)

// Plain drops what DuckDB and its driver put before a message that a Go function or SQL's error() raised.
func Plain(err error) error {
	if err == nil {
		return nil
	}
	message, raised := strings.CutPrefix(err.Error(), "Invalid Input Error: ")
	if !raised {
		return err
	}
	return errors.New(strings.TrimPrefix(message, "database/sql/driver: API error: "))
}
