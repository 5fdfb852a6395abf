package workbench

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/eegdb/eegdb/internal/file/signalfile"
	"github.com/eegdb/eegdb/internal/sim/simulate"
	"github.com/eegdb/eegdb/internal/testkit/fixture"
	"github.com/eegdb/eegdb/internal/text/sqltext"
	"github.com/eegdb/eegdb/internal/timeline"
	"github.com/eegdb/eegdb/warehouse"
)

const (
	oddSubject   = `<img src=x onerror="document.title='run'"> O'Hara & "Co"`
	oddRecording = `day <b>1</b> "a"&b=/../#%`
	signalPath   = "signals/rat.parquet"
)

// study has one recording of 120 s, with a gap from 100 to 110 s and discharges at 10, 30 and 50 s.
func study(t *testing.T, more ...string) *warehouse.Warehouse {
	t.Helper()
	statements := strings.NewReplacer("$subject", sqltext.String(oddSubject), "$recording", sqltext.String(oddRecording), "$path", sqltext.String(signalPath)).Replace(`
		insert into subjects values ($subject, 'WAG/Rij', 'm');
		insert into recordings (recording, subject, duration_s, primary_channel) values ($recording, $subject, 120, 'FrL');
		insert into channels values ($recording, 'FrL', 0, 'uV', 400, 44000, $path, 'checksum');
		insert into segments values ($recording, 0, 100), ($recording, 110, 10);
		insert into runs values (9007199254740993, $recording, 'FrL', 'swds', 'default', 'm', 'rat', '{}', '{}', 1, 'done', null, 110, '{}', 3, 'test', now()::timestamp);
		insert into analyzed_spans select run_id, onset_s, duration_s from runs, segments;
		insert into stored_swds (run_id, onset_s, duration_s, mean_hz) select run_id, onset_s, duration_s, 8 from runs, (values (10, 4), (30, 6), (50, 2)) v(onset_s, duration_s);
		insert into marks (recording, source, kind, onset_s, duration_s) values ($recording, '<i>lab</i>', 'swd', 9.5, 5)`)
	w := fixture.Warehouse(t, append([]string{statements}, more...)...)

	must(t, os.MkdirAll(filepath.Dir(w.Path(signalPath)), 0o777))
	writer, err := signalfile.Create(w.Path(signalPath), signalfile.Float32)
	must(t, err)
	var values []float64
	for _, x := range simulate.New(simulate.Rat(1, 110, 400)).Samples().Values {
		values = append(values, float64(x))
	}
	must(t, writer.WriteFloats(values))
	_, err = writer.Finish(signalfile.Meta{Label: "FrL", Unit: "uV", RateHz: 400, Scale: 1, Segments: []timeline.Segment{{Len: 40000}, {First: 40000, Len: 4000, Onset: 110}}})
	must(t, err)
	return w
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// client calls the handlers of a running server.
type client struct {
	*Server
	t *testing.T
}

func serve(t *testing.T, w *warehouse.Warehouse) client {
	t.Helper()
	s, err := Listen(w, 0)
	must(t, err)
	stopped := make(chan error)
	go func() { stopped <- s.Serve(t.Context()) }()
	t.Cleanup(func() { must(t, <-stopped) })
	return client{s, t}
}

// call posts body to a path of the API, or gets the path if body is nil.
func (c client) call(ctx context.Context, path string, body any) *httptest.ResponseRecorder {
	method, text := http.MethodGet, []byte(nil)
	if body != nil {
		method = http.MethodPost
		text, _ = json.Marshal(body)
	}
	response := httptest.NewRecorder()
	c.ServeHTTP(response, httptest.NewRequestWithContext(ctx, method, fmt.Sprintf("http://127.0.0.1/%s/api/%s", c.token, path), bytes.NewReader(text)))
	return response
}

// answers checks that a call succeeds, and decodes its answer.
func (c client) answers(path string, body, answer any) {
	c.t.Helper()
	response := c.call(c.t.Context(), path, body)
	if response.Code != http.StatusOK {
		c.t.Fatalf("%s %v: %d %s", path, body, response.Code, response.Body)
	}
	must(c.t, json.Unmarshal(response.Body.Bytes(), answer))
}

// refuses checks a call's status and that its message holds want.
func (c client) refuses(path string, body any, status int, want string) {
	c.t.Helper()
	if response := c.call(c.t.Context(), path, body); response.Code != status || !strings.Contains(response.Body.String(), want) {
		c.t.Errorf("%s %.200v: %d %.300s\nwant %d and %q", path, body, response.Code, response.Body, status, want)
	}
}

// gives checks a statement's rows, as fmt prints them.
func (c client) gives(sql, want string) {
	c.t.Helper()
	var r result
	c.answers("query", question{SQL: sql}, &r)
	if got := fmt.Sprint(r.Rows); got != want {
		c.t.Errorf("%s\ngave %s, want %s", sql, got, want)
	}
}
