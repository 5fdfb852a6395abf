package main

import (
	"bufio"
	"context"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/eegdb/eegdb/internal/testkit/fixture"
)

func TestServePrintsItsAddressAndStopsCleanly(t *testing.T) {
	newCLI(t).fails("there is no warehouse", "serve")

	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	printed, stdout := io.Pipe()
	root := newRootCommand(&app{stdout: stdout, stderr: io.Discard})
	root.SetArgs([]string{"-w", fixture.Warehouse(t).Dir(), "serve"})
	stopped := make(chan error, 1)
	go func() {
		err := root.ExecuteContext(ctx)
		stdout.CloseWithError(err)
		stopped <- err
	}()
	line, err := bufio.NewReader(printed).ReadString('\n')
	if err != nil {
		t.Fatal(err)
	}
	bare, _, _ := strings.Cut(line, "?")
	for address, want := range map[string]int{strings.TrimSpace(line): http.StatusOK, bare: http.StatusForbidden} {
		response, err := http.Get(address)
		if err != nil {
			t.Fatal(err)
		}
		response.Body.Close()
		if response.StatusCode != want {
			t.Errorf("%s gave %s, want %d", address, response.Status, want)
		}
	}
	interrupt()
	if err := <-stopped; err != nil {
		t.Errorf("Ctrl-C gave %v", err)
	}
}
