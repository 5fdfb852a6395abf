package queries_test

import (
	"testing"

	"github.com/eegdb/eegdb/internal/testkit/colony"
	qt "github.com/eegdb/eegdb/internal/testkit/querytest"
)

// BenchmarkColony runs the queries on 1,000 day-long recordings.
func BenchmarkColony(b *testing.B) {
	s := qt.Given(b, colony.Script(1000, 0)...)
	for _, command := range []string{
		"swd_stats by=strain,age_months", "swd_stats source=reviewed", "spindle_stats by=status during=ds phase=dark lights_on=8",
		"compare metric=swd_duration_s by=age_months", "time_course", "spectrum", "swd_time_course", "score",
	} {
		b.Run(command, func(b *testing.B) {
			for b.Loop() {
				s.Query(command)
			}
		})
	}
}
