package sqltext

import (
	"context"
	"errors"
	"testing"
)

func TestPlain(t *testing.T) {
	for message, want := range map[string]string{
		"Invalid Input Error: database/sql/driver: API error: wilcoxon: unequal lists": "wilcoxon: unequal lists",
		"Invalid Input Error: by= makes 3 groups":                                      "by= makes 3 groups",
		"Binder Error: no such column":                                                 "Binder Error: no such column",
	} {
		if got := Plain(errors.New(message)).Error(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	if Plain(nil) != nil || !errors.Is(Plain(context.Canceled), context.Canceled) {
		t.Error("other errors must pass unchanged")
	}
}
