// Command program ingests the folder that it is given, finds its events and prints swd_stats.
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/eegdb/eegdb"
)

func main() {
	ctx := context.Background()
	study := eegdb.Open("warehouse", nil)
	if _, err := study.Ingest(ctx, eegdb.IngestRequest{Paths: os.Args[1:]}); err != nil {
		log.Fatal(err)
	}
	if _, err := study.Extract(ctx, eegdb.ExtractRequest{}); err != nil {
		log.Fatal(err)
	}
	table, err := study.Query(ctx, "swd_stats", "by=subject")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(table)
}
