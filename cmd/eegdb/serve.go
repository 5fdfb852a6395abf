package main

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/eegdb/eegdb/internal/present/workbench"
)

func serveCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Open the workbench: SQL, traces and review in a browser",
		Long: `Opens the workbench, a page that shows the study's findings. There you can also run queries, draw
figures, look at traces, and accept, reject or correct events and sleep stages. The command
prints the page's address and runs until you press Ctrl-C.

Only this machine can reach the page, and only with the token in that address.
For a warehouse on another machine, choose a --port and forward it with ssh -L.`,
		Example: `  eegdb serve
  eegdb serve --blind
  eegdb serve -w eegdb-demo/warehouse --port 8765 --no-browser`,
		Args: cobra.NoArgs,
	}
	port := cmd.Flags().Uint16("port", 0, "the `port` to listen on; a free one by default")
	noBrowser := cmd.Flags().Bool("no-browser", false, "only print the address")
	blind := cmd.Flags().Bool("blind", false, "offer only the blind review, so that no name, group or time reaches the browser")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		w, err := a.study().ForReading()
		if err != nil {
			return err
		}
		// A warehouse that cannot be read fails here, not on the page.
		reader, err := w.Read(cmd.Context())
		if err != nil {
			return err
		}
		if err := reader.Close(); err != nil {
			return err
		}
		server, err := workbench.Listen(w, int(*port))
		if err != nil {
			return err
		}
		server.Blind = *blind
		a.notify(fmt.Sprintf("The workbench of %s is at this address until Ctrl-C:", w.Dir()))
		fmt.Fprintln(a.stdout, server.URL())
		if !*noBrowser && isTerminal(a.stdout) {
			go openBrowser(server.TicketURL())
		}
		return server.Serve(cmd.Context())
	}
	return cmd
}

// openBrowser fails in silence: the address is printed anyway.
func openBrowser(url string) {
	switch {
	case runtime.GOOS == "darwin":
		_ = exec.Command("open", url).Run()
	case runtime.GOOS == "windows":
		_ = exec.Command("rundll32", "url.dll,FileProtocolHandler", url).Run()
	case os.Getenv("DISPLAY")+os.Getenv("WAYLAND_DISPLAY") != "":
		_ = exec.Command("xdg-open", url).Run()
	}
}
