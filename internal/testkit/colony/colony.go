// Package colony makes up a large study for the benchmarks of queries.
package colony

import (
	"fmt"

	qt "github.com/eegdb/eegdb/internal/testkit/querytest"
)

// Script returns the SQL that adds so many day-long recordings, four to an animal. Each has 40 analysed spans,
// 500 discharges, 500 marks of them, 1,500 spindles, 100 marked stretches of sleep and a mean spectrum.
// The first withEpochs of them have their epochs too, which take 17 MB a recording.
func Script(recordings, withEpochs int) []string {
	return []string{
		fmt.Sprintf(`insert into subjects select 'rat' || i, ['WAG/Rij', 'Wistar'][1 + i %% 2], 'm' from range(%[1]d) t(i);
			insert into recordings (recording, subject, age_months, started_at, duration_s, primary_channel)
			select 'r' || i, 'rat' || i %% %[1]d, 3 + i // %[1]d, '2026-01-01 10:00', 86400, 'Fr' from range(%[2]d) t(i)`, max(recordings/4, 1), recordings),
		`insert into channels select recording, 'Fr', 0, 'uV', 400, 0, '', md5(recording) from recordings;
		insert into segments select recording, 2160 * i, 2148 from recordings, range(40) t(i);
		insert into marks (recording, source, kind, onset_s, duration_s) select recording, 'expert', 'swd', 172 * i + 1, 5 from recordings, range(500) t(i) order by all;
		insert into marks (recording, source, kind, onset_s, duration_s) select recording, 'expert', 'ds', 864 * i, 400 from recordings, range(100) t(i) order by all;
		insert into marks (recording, source, kind, onset_s, duration_s, channel)
			select recording, 'reviewed', ['swd', 'not_swd'][1 + i % 2], 172 * i, 5, 'Fr' from recordings, range(500) t(i) where age_months = 3 order by all`,
		qt.Runs("swds", "default", "true"), qt.Runs("spindles", "default", "true"), qt.Runs("spectra", "default", "true"),
		qt.Rows("swds", "default", "recording, onset_s, duration_s, mean_hz",
			"select recording, 172 * i, 1 + hash(recording, i) % 100 / 10, 7 + hash(i, recording) % 100 / 50 from recordings, range(500) t(i)"),
		qt.Rows("spindles", "default", "recording, onset_s, duration_s, mean_hz, class",
			"select recording, 57 * i, 0.5, 9 + 2 * (i % 3), ['slow', 'transitional', 'fast'][1 + i % 3] from recordings, range(1500) t(i)"),
		`insert into stored_mean_spectra select run_id, 40 * 537, [1 + hash(run_id, k) % 1000 / (k + 1) for k in range(201)] from runs where extractor = 'spectra'`,
		fmt.Sprintf(`insert into stored_epochs (run_id, onset_s, duration_s, clean, delta_uv2, spectrum)
			select run_id, 2160 * (i // 537) + 4 * (i %% 537), 4, true, 1, spectrum
			from (from mean_spectra where recording[2:]::int < %d), range(40 * 537) t(i)`, withEpochs),
	}
}
