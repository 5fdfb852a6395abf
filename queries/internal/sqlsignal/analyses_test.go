package sqlsignal_test

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/ingest"
	"github.com/eegdb/eegdb/internal/file/edfwrite"
	"github.com/eegdb/eegdb/internal/testkit/fixture"
	"github.com/eegdb/eegdb/internal/testkit/realdata"
	"github.com/eegdb/eegdb/queries/internal/sqlsignal"
	"github.com/eegdb/eegdb/warehouse"
)

// sessionOn returns a session whose recording r has the file's first channel as c.
func sessionOn(t *testing.T, path string) *warehouse.Reader {
	t.Helper()
	w := fixture.Warehouse(t,
		`insert into subjects (subject) values ('r')`,
		`insert into recordings (recording, subject, primary_channel, signal_key) values ('r', 'r', 'c', 'r')`,
		`insert into channels values ('r', 'c', 0, 'uV', 400, 0, 'signals/r/c.parquet', '')`)
	source, err := ingest.Identify(path)
	if err != nil {
		t.Fatal(err)
	}
	recording, err := source.Convert(t.Context(), w.Path("signals/r"), ingest.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if err := os.Rename(w.Path("signals/r/"+recording.Channels[0].File), w.Path("signals/r/c.parquet")); err != nil {
		t.Fatal(err)
	}
	reader, err := w.Read(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { reader.Close() })
	if err := sqlsignal.Register(reader); err != nil {
		t.Fatal(err)
	}
	return reader
}

func wantNumber(t *testing.T, reader *warehouse.Reader, query string, want, tolerance float64) {
	t.Helper()
	var got float64
	if err := reader.Conn().QueryRowContext(t.Context(), query).Scan(&got); err != nil || !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s\ngave %.12g, want %.12g; error %v", query, got, want, err)
	}
}

func TestWelchInSQLAgreesWithSciPy(t *testing.T) {
	reader := sessionOn(t, realdata.Path(t, "wagrij", "ati4x3.edf"))
	// FrL in microvolts as MNE reads it; SciPy 1.10.1: welch(x[1000:9000], 400, nperseg=1600).
	for hz, want := range map[string]float64{"0": 437.895475652, "8.25": 2919.63489809, "50": 13.7219995151, "190": 0.217920143196, "200": 0.162877331711} {
		wantNumber(t, reader, `select density from welch('r', 'c', from_s := 2.5, to_s := 22.5, window_s := 4) where frequency_hz = `+hz, want, want*1e-9)
	}
}

func TestAnalysesOfAToneWithAGap(t *testing.T) {
	tone := features.Samples{RateHz: 400, Runs: []features.Segment{{Len: 4000}, {First: 4000, Len: 4000, Onset: 20}}}
	for i := range 8000 {
		tone.Values = append(tone.Values, float32(30+50*math.Cos(2*math.Pi*8*float64(i)/400)))
	}
	path := filepath.Join(t.TempDir(), "tone.edf")
	if err := edfwrite.Create(path, edfwrite.File{Signals: []features.Channel{{Name: "c", Unit: "uV", Signal: tone}}}); err != nil {
		t.Fatal(err)
	}
	reader := sessionOn(t, path)
	const grid = `scalogram('r', null, min_hz := 4, max_hz := 16, per_octave := 2, rate_hz := 100)`
	for query, want := range map[string]float64{
		`select count(*) from ` + grid:                                                                           5 * 2000,
		`select count(*) from ` + grid + ` where time_s >= 10 and time_s < 20`:                                   0,
		`select power / 50 from ` + grid + ` where time_s = 25 and frequency_hz = 8`:                             50,
		`select phase_rad from ` + grid + ` where time_s = 25 and frequency_hz = 8`:                              0,
		`select avg(frequency_hz) from skeleton('r', 'c', from_s := 3, to_s := 7, wavelet := 'paul')`:            8,
		`select max(value) from empirical_modes('r', 'c', modes := 1) where mode = 1 and time_s between 3 and 7`: 50,
		`select count(*) from welch('r', null::varchar, from_s := null::double, window_s := null)`:               401,
		`select max(windows) from welch('r', 'c')`:                                                               18,
		`select count(*) from (select time_s, sum(value) as total from empirical_modes('r', 'c', from_s := 1.3) group by time_s)
			join samples('r', 'c', from_s := 1.3, to_s := 30) using (time_s) where abs(total - value) < 1e-3`: 8000 - 520,
	} {
		wantNumber(t, reader, query, want, 0.02)
	}
	var bins int
	err := reader.Conn().QueryRowContext(t.Context(), `select count(*) from welch($1, $2, window_s := $3)`, "r", nil, 1).Scan(&bins)
	if err != nil || bins != 201 {
		t.Errorf("with bound parameters: %d bins; error %v", bins, err)
	}
	for call, want := range map[string]string{
		`welch('r', 'c', from_s := 12, to_s := 15)`: "lies in a gap",
		`welch('r', 'c', window_s := 0)`:            "window_s must be above 0",
		`skeleton('r', 'c', wavelet := 'haar')`:     "choose morlet",
		`empirical_modes('r', 'c', modes := 99)`:    "between 1 and 20",
		`scalogram('other', 'c')`:                   "other",
	} {
		if _, err := reader.Conn().ExecContext(t.Context(), "from "+call); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", call, err, want)
		}
	}
}
