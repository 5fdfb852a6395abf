// Command cmd prints the accuracy tables of docs/accuracy.md.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"

	"github.com/eegdb/eegdb/internal/sim/accuracy"
)

func main() {
	data := flag.String("data", "../shared/data", "`folder` of the real recordings")
	only := flag.String("only", "", "print only the `real` or only the simulated tables")
	flag.Parse()
	if err := run(context.Background(), *data, *only); err != nil {
		fmt.Fprintln(os.Stderr, "accuracy:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, data, only string) error {
	if only != "" && only != "real" && only != "simulated" {
		return fmt.Errorf("-only must be real or simulated, not %q", only)
	}
	if only != "simulated" {
		if _, err := os.Stat(data); err != nil {
			return fmt.Errorf("%w; the real recordings are not part of the project, so name their folder with -data or pass -only simulated", err)
		}
		if err := accuracy.WriteReal(ctx, os.Stdout, data); err != nil {
			return err
		}
	}
	if only == "real" {
		return nil
	}
	return accuracy.WriteSimulated(ctx, os.Stdout)
}
