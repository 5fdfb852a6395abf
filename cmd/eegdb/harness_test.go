package main

import (
	"bytes"
	"encoding/json"
	"path/filepath"
	"strings"
	"testing"
)

// cli runs commands in this process against one warehouse.
type cli struct {
	t   *testing.T
	dir string
}

func newCLI(t *testing.T) cli { return cli{t, filepath.Join(t.TempDir(), "warehouse")} }

// try runs a command and returns what it printed.
func (c cli) try(args ...string) (stdout, stderr string, err error) {
	var out, errs bytes.Buffer
	root := newRootCommand(&app{stdin: strings.NewReader(""), stdout: &out, stderr: &errs})
	root.SetArgs(append([]string{"-w", c.dir}, args...))
	err = root.ExecuteContext(c.t.Context())
	return out.String(), errs.String(), err
}

// run returns the standard output of a command that must succeed.
func (c cli) run(args ...string) string {
	c.t.Helper()
	stdout, stderr, err := c.try(args...)
	if err != nil {
		c.t.Fatalf("eegdb %q: %v\n%s", args, err, stderr)
	}
	return stdout
}

// fails checks that a command fails and that its messages hold want.
func (c cli) fails(want string, args ...string) {
	c.t.Helper()
	_, stderr, err := c.try(args...)
	if err == nil || !strings.Contains(stderr+err.Error(), want) {
		c.t.Errorf("eegdb %q gave %v\n%swant a failure that says %q", args, err, stderr, want)
	}
}

// rows returns the result of a `sql` or `query` command.
func (c cli) rows(args ...string) []map[string]any {
	c.t.Helper()
	var rows []map[string]any
	if err := json.Unmarshal([]byte(c.run(append(args, "--format", "json")...)), &rows); err != nil {
		c.t.Fatalf("eegdb %q: %v", args, err)
	}
	return rows
}
