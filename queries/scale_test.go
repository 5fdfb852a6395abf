package queries_test

import (
	"testing"

	qt "github.com/eegdb/eegdb/internal/querytest"
)

// BenchmarkColony runs the queries on 300 day-long recordings with 40 analysed spans,
// 500 discharges, 500 marks of them, 1,500 spindles and 100 stretches of sleep each.
func BenchmarkColony(b *testing.B) {
	s := qt.Given(b,
		`insert into subjects select 'rat' || i, ['WAG/Rij', 'Wistar'][1 + i % 2], 'm' from range(75) t(i);
		insert into recordings (recording, subject, age_months, started_at, duration_s, primary_channel)
			select 'r' || i, 'rat' || i % 75, 3 + i // 75, '2026-01-01 10:00', 86400, 'Fr' from range(300) t(i);
		insert into channels select recording, 'Fr', 0, 'uV', 400, 0, '', '' from recordings;
		insert into segments select recording, 2160 * i, 2150 from recordings, range(40) t(i);
		insert into marks (recording, source, kind, onset_s, duration_s) select recording, 'expert', 'swd', 172 * i + 1, 5 from recordings, range(500) t(i);
		insert into marks (recording, source, kind, onset_s, duration_s) select recording, 'expert', 'ds', 864 * i, 400 from recordings, range(100) t(i);
		insert into marks (recording, source, kind, onset_s, duration_s, channel)
			select recording, 'reviewed', ['swd', 'not_swd'][1 + i % 2], 172 * i, 5, 'Fr' from recordings, range(500) t(i) where age_months = 3`,
		qt.Runs("swds", "default", "true"), qt.Runs("spindles", "default", "true"),
		qt.Rows("swds", "default", "recording, onset_s, duration_s", "select recording, 172 * i, 1 + hash(recording, i) % 100 / 10 from recordings, range(500) t(i)"),
		qt.Rows("spindles", "default", "recording, onset_s, duration_s, mean_hz, class",
			"select recording, 57 * i, 0.5, 9 + 2 * (i % 3), ['slow', 'transitional', 'fast'][1 + i % 3] from recordings, range(1500) t(i)"))
	for _, command := range []string{
		"swd_stats by=strain,age_months", "swd_stats source=reviewed", "spindle_stats by=status during=ds phase=dark lights_on=8",
		"compare metric=swd_duration_s by=age_months", "swd_time_course", "score",
	} {
		b.Run(command, func(b *testing.B) {
			for b.Loop() {
				s.Query(command)
			}
		})
	}
}
