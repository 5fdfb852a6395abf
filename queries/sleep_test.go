package queries_test

import (
	"testing"

	qt "github.com/eegdb/eegdb/internal/testkit/querytest"
)

// sleepers gives rat a an hour of stages, less 10 unstaged minutes at its end, and rat b none.
func sleepers(t *testing.T, more ...string) qt.Study {
	t.Helper()
	return qt.Given(t, append([]string{
		qt.Recording("a", "a", "WAG/Rij", 5, 3600), qt.Recording("b", "b", "Wistar", 5, 3600),
		"update recordings set started_at = '2024-01-01 07:40'",
		qt.Runs("sleep", "default", "recording = 'a'"), "update analyzed_spans set duration_s = 3000",
		qt.Runs("swds", "default", "true"), qt.Runs("spindles", "default", "true"), qt.Runs("spectra", "default", "true"),
		qt.Rows("sleep", "default", "recording, onset_s, duration_s, stage", `values
			('a', 0, 600, 'wake'), ('a', 600, 900, 'nrem'), ('a', 1500, 300, 'rem'), ('a', 1800, 600, 'wake'), ('a', 2400, 600, 'nrem')`),
		qt.Rows("swds", "default", "recording, onset_s, duration_s", "values ('a', 100, 10), ('a', 600, 20), ('a', 700, 280), ('a', 3300, 50)"),
		qt.Rows("spindles", "default", "recording, onset_s, duration_s", "values ('a', 50, 1), ('a', 1000, 1), ('a', 1100, 1), ('a', 2500, 1), ('a', 3200, 1)"),
	}, more...)...)
}

func TestSleepStats(t *testing.T) {
	s := sleepers(t)
	s.Expect("sleep_stats", `strain|stage|n_animals|n_bouts|time_pct|bouts_per_hour|mean_bout_s|to_wake_per_hour|to_nrem_per_hour|to_rem_per_hour|n_swds|swds_per_hour|warning
		WAG/Rij|wake|1|2|40|2.4|600|NULL|2.4|0|2|6|NULL
		WAG/Rij|nrem|1|2|50|2.4|750|0|NULL|1.2|1|2.4|NULL
		WAG/Rij|rem|1|1|10|1.2|300|1.2|0|NULL|0|0|NULL
		Wistar|wake|0|NULL|NULL|NULL|NULL|NULL|NULL|NULL|NULL|NULL|~has not analysed
		Wistar|nrem|0|NULL|NULL|NULL|NULL|NULL|NULL|NULL|NULL|NULL|~has not analysed
		Wistar|rem|0|NULL|NULL|NULL|NULL|NULL|NULL|NULL|NULL|NULL|~has not analysed`)
	s.Expect("sleep_stats by=phase lights_on=08:00 subject=a", `phase|stage|staged_h|time_pct
		light|wake|0.5|33.333333
		light|nrem|0.5|50
		light|rem|0.5|16.666667
		dark|wake|0.333333|50
		dark|nrem|0.333333|50
		dark|rem|0.333333|0`)
	s.Fails("sleep_stats by=phase", "lights_on=")
	qt.Check(t, "swd_stages", s.SQL("from swd_stages order by onset_s"), "stage|stage_s\nwake|100\nwake|600\nnrem|100\nNULL|NULL")
	s.Expect("hypnogram from_s=1400 to_s=1600", "recording|kind|onset_s|end_s\na|nrem|1400|1500\na|rem|1500|1600\nb|NULL|NULL|NULL")
}

func TestSpindleDensitiesLeaveDischargesOut(t *testing.T) {
	s := sleepers(t)
	// 5 spindles in 54 minutes; 3 in 20 minutes of NREM sleep.
	qt.Check(t, "measures", s.SQL("from measures"), "spindles_per_min|spindles_per_nrem_min|nrem_pct|rem_bout_s\n0.0925926|0.15|50|300\n0|NULL|NULL|NULL")
	s.Expect("animal_values metric=spindles_per_nrem_min subject=a", "value|n_events\n0.15|3")
	s.Expect("spindle_stats class=all during=nrem", "spindles_per_min|warning\n0.15|NULL\nNULL|~has not analysed nrem")
	s.Expect("spindle_stats class=all subject=a", "spindles_per_min\n0.0925926")
}

func TestKappaAgainstAPartialHypnogram(t *testing.T) {
	s := sleepers(t, `insert into mark_lists values ('a', 'lab', 'a.csv');
		insert into marks (recording, source, kind, onset_s, duration_s, origin) values
			('a', 'lab', 'wake', 0, 800, 'a.csv'), ('a', 'lab', 'nrem', 800, 800, 'a.csv'), ('a', 'lab', 'rem', 1600, 200, 'a.csv'), ('a', 'lab', 'wake', 3000, 200, 'a.csv')`)
	s.Expect("score kind=nrem table=confusion", `reference_stage|wake|nrem|rem|unstaged
		wake|150|50|0|50
		nrem|0|175|25|0
		rem|0|0|50|0`)
	// Agreement is 375/450, and chance (200·150 + 200·225 + 50·75)/450² = 7/18.
	s.Expect("score kind=nrem subject=a", "n_epochs|kappa|unstaged_pct|scored_s\n450|0.727273|10|2000\n450|0.727273|10|2000")
	s.Expect("animal_values metric=nrem_pct source=lab subject=a", "value\n40")
	s.Fails("score kind=swd reference=lab table=confusion", "sleep stages")
}

func TestSpectrum(t *testing.T) {
	flat := func(density string) string { return "list_transform(range(201), lambda k: " + density + ")" }
	s := sleepers(t, qt.Rows("spectra", "default", "recording, onset_s, duration_s, clean, delta_uv2, spectrum", `values
		('a', 0, 4, true, 6, `+flat("2")+`), ('a', 4, 4, false, null, null), ('a', 108, 4, true, 30, `+flat("10")+`),
		('a', 1000, 4, true, 18, `+flat("6")+`), ('b', 0, 4, true, null, `+flat("k")+`)`),
		"update channels set unit = null where recording = 'b'",
		"insert into stored_mean_spectra select run_id, if(recording = 'a', 3, 1), "+flat("if(recording = 'a', 6, k)")+" from runs where extractor = 'spectra'")
	s.Expect("spectrum subject=a min_hz=7 max_hz=7.25", "frequency_hz|n_epochs|power|unit\n7|3|6|µV²/Hz\n7.25|3|6|µV²/Hz")
	s.Expect("spectrum subject=a bands=delta outside=swd", "power\n12")
	s.Expect("spectrum subject=a bands=delta,slow:0.5-1 during=nrem", "band|power\ndelta|18\nslow|3")
	s.Expect("spectrum bands=theta", "power|warning\n24|NULL\nNULL|~unit is unknown")
	// In b, bins 20 to 35 sum to 440, and 4 to 39 to 774.
	s.Expect("spectrum bands=theta relative=true total=1-10", "power\n44.444444\n56.847545")
	s.Expect("spectrum subject=a bands=45-60", "power|warning\nNULL|~above their stored spectrum")
	s.Expect("animal_values metric=delta_uv2", "value\n18\nNULL")
	s.Expect("animal_values metric=band_uv2 band=6-8", "value\n12\nNULL")
	s.Expect("animal_values metric=band_pct band=theta total=1-10", "value\n44.444444\n56.847545")
	s.Fails("compare metric=band_uv2", "band=6-8")
	s.Fails("spectrum bands=8-6", "lower edge")
}
