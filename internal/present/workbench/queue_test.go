package workbench

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/eegdb/eegdb/internal/testkit/browsertest"
	"github.com/eegdb/eegdb/internal/testkit/querytest"
	"github.com/eegdb/eegdb/warehouse"
)

// twoRats adds a second rat with two discharges, a near miss and three bouts.
func twoRats(t *testing.T) *warehouse.Warehouse {
	const own = "recording = 'knockout7'"
	return study(t, querytest.Recording("knockout7", "gaers7", "GAERS", 5, 100),
		"update recordings set treatment = 'ethosuximide'; update channels set signal_path = '"+signalPath+"'",
		querytest.Runs("swds", "default", own), querytest.Runs("sleep", "default", own),
		"insert into stored_swds (run_id, onset_s, duration_s, score) select run_id, 20 * k, 3, 1 - k / 10 from runs, range(1, 3) t(k) where extractor = 'swds' and "+own,
		"insert into stored_near_misses (run_id, onset_s, duration_s, score, reason) select run_id, 70, 0.8, 0.4, 'short' from runs where extractor = 'swds' and "+own,
		`insert into stored_sleep_bouts (run_id, onset_s, duration_s, stage, confidence) select run_id, v.* from runs,
			(values (0, 40, 'wake', 0.9), (40, 40, 'nrem', 0.6), (80, 20, 'wake', 0.8)) v where extractor = 'sleep'`)
}

const (
	reviewedStages = "select kind, onset_s, duration_s from events where source = 'reviewed' and kind <> 'swd' order by onset_s"
	reviewedCounts = "select strain, count(*) from events join cohort using (recording) where source = 'reviewed' and kind = 'swd' group by all order by all"
)

func (c client) queue(request queueRequest) *queue {
	q := &queue{}
	c.answers("queue", request, q)
	return q
}

func (c client) judge(q *queue, verdicts ...verdict) (e *estimate) {
	c.answers("queue/"+q.ID+"/verdicts", verdicts, &e)
	return e
}

func TestCorrectedStagesAreCutAndJoined(t *testing.T) {
	c := serve(t, twoRats(t))
	q := c.queue(queueRequest{Kind: "sleep", Order: "doubtful", Size: 10})
	c.judge(q, verdict{Item: 0, State: "wake"})
	c.gives(reviewedStages, "[[wake 0 100]]")
	c.judge(q, verdict{Item: 0, State: "rem", From: 8, To: 20})
	c.gives(reviewedStages, "[[wake 0 48] [rem 48 12] [wake 60 40]]")
	c.judge(q, verdict{Item: 0, State: "open", From: 12, To: 40})
	c.gives(reviewedStages, "[[wake 0 48] [rem 48 4] [nrem 52 28] [wake 80 20]]")
	c.gives("select round(value, 9) from animal_values(metric := 'nrem_pct', source := 'reviewed', strain := 'GAERS')", "[[28]]")
	c.gives("select round(3600 * analyzed_h, 6) from animal_values(metric := 'swds_per_hour', during := 'nrem', source := 'reviewed', strain := 'GAERS')", "[[28]]")
	c.gives(reviewedCounts, "[[GAERS 2] [WAG/Rij 3]]")
	c.refuses("queue/"+q.ID+"/verdicts", []verdict{{Item: 0, State: "nrem"}, {Item: 1, State: "kept"}}, http.StatusBadRequest, "no decision")
	c.gives(reviewedStages, "[[wake 0 48] [rem 48 4] [nrem 52 28] [wake 80 20]]")
}

func TestASampleGivesPrecisionAndANearMissCanBeAccepted(t *testing.T) {
	c := serve(t, twoRats(t))
	q := c.queue(queueRequest{Kind: "swd", Order: "sample", Size: 4})
	// The fourth does not count while the third is undecided.
	if e := c.judge(q, verdict{Item: 0, State: accepted}, verdict{Item: 1, State: rejected}, verdict{Item: 3, State: accepted}); e.N != 2 || e.Precision != 0.5 || q.Total != 5 {
		t.Errorf("%+v of %d", e, q.Total)
	}
	c.judge(q, verdict{Item: 2, State: accepted})
	// In R: prop.test(3, 4, correct = FALSE).
	if e := c.queue(queueRequest{Kind: "swd", Order: "sample", Size: 4, Blind: true}).Estimate; e.Precision != 0.75 || math.Abs(e.Low-0.3006418) > 1e-7 || math.Abs(e.High-0.9544127) > 1e-7 {
		t.Errorf("at the next sitting: %+v", e)
	}
	c.judge(c.queue(queueRequest{Kind: "swd", Order: "near_misses", Size: 4}), verdict{State: accepted})
	c.gives("select count(*), max(onset_s) from events where source = 'reviewed' and kind = 'swd'", "[[5 70]]")
}

// overheard passes a response on and keeps a copy.
type overheard struct {
	http.ResponseWriter
	copy io.Writer
}

func (o overheard) Write(data []byte) (int, error) {
	return io.MultiWriter(o.ResponseWriter, o.copy).Write(data)
}

func (p workbench) startQueue(kind, order, want string) {
	p.Eval(fmt.Sprintf(`[document.querySelector("#queue-kind").value = %q, document.querySelector("#queue-order").value = %q]`, kind, order))
	p.Click("#queue-start")
	p.WaitText("#queue-count", want)
	p.settle()
}

func (p workbench) settle() {
	p.shows("#queue-saved", "Saved")
	p.Wait(`document.querySelector("#review").ariaBusy`, "false")
}

func TestBrowserReviewsBlindAcrossRecordings(t *testing.T) {
	w := twoRats(t)
	c := serve(t, w)
	blind, err := Listen(w, 0)
	must(t, err)
	defer blind.listener.Close()
	blind.Blind = true
	var mutex sync.Mutex
	var sent bytes.Buffer
	server := httptest.NewServer(http.HandlerFunc(func(out http.ResponseWriter, r *http.Request) {
		mutex.Lock()
		defer mutex.Unlock()
		blind.ServeHTTP(overheard{out, &sent}, r)
	}))
	defer server.Close()
	page := workbench{browsertest.Open(t, server.URL+"/?token="+blind.token)}
	page.WaitText("#queue-hint", "Choose")
	page.startQueue("swd", "time", "0 of 5 decided")
	for i := range 5 {
		page.Press("r")
		page.WaitText("#queue-count", fmt.Sprint(i+1, " of 5"))
		page.settle()
	}
	c.gives(reviewedCounts, "[]")
	page.Press("u")
	page.WaitText("#queue-count", "4 of 5")
	page.settle()

	page.startQueue("swd", "sample", "4 of 5")
	page.Click("#queue-as-sheet")
	page.settle()
	page.Press("k")
	page.settle()
	page.Wait(`document.querySelectorAll("#queue-sheet [aria-pressed=true]").length`, "4")
	page.Eval(`[...document.querySelectorAll("#queue-sheet [aria-pressed=true]")].slice(1).map(button => button.click())`)
	page.Press("a")
	page.WaitText("#queue-estimate", "80.0 % of the detections are right (95 % interval 37.6 % to 96.4 %, from 5)")

	page.startQueue("sleep", "sample", "0 of 3")
	for i := 0; !strings.Contains(page.Eval(`document.querySelector("#queue-item").textContent`), "NREM") && i < 3; i++ {
		page.Press("j")
		page.WaitText("#queue-item", fmt.Sprint("Number ", i+2))
		page.settle()
	}
	// The bout of 40 s has 20 s on each side, so the middle of the picture is its 20th second.
	var left, y, width float64
	_, err = fmt.Sscan(page.Eval(`(box => [box.left, box.top + 50, box.width].join(" "))(document.querySelector("#queue-whole").getBoundingClientRect())`), &left, &y, &width)
	must(t, err)
	page.Do(chromedp.DragAndDropXY(left+0.51*width, y, left+0.9*width, y))
	page.Press("3")
	page.WaitText("#queue-count", "1 of 3")
	page.settle()
	c.gives(reviewedStages, "[[wake 0 40] [nrem 40 20] [rem 60 20] [wake 80 20]]")

	for _, path := range []string{"catalog", "overview", "recording?recording=knockout7"} {
		page.Wait(fmt.Sprintf(`fetch("/%s/api/%s").then(response => response.status)`, blind.token, path), "403")
	}
	must(t, os.Remove(w.Path(signalPath)))
	page.Press("k")
	page.WaitText("#queue-problem", "might name the animal")
	mutex.Lock()
	defer mutex.Unlock()
	for _, secret := range []string{"knockout7", "gaers7", "GAERS", "WAG/Rij", "O'Hara", "ethosuximide", "day ", "rat.parquet", w.Dir()} {
		if bytes.Contains(sent.Bytes(), []byte(secret)) {
			t.Errorf("%q reached the page", secret)
		}
	}
}

func TestBrowserOpensOnTheStudyAndSavesAFigure(t *testing.T) {
	page := workbench{browsertest.Open(t, serve(t, twoRats(t)).URL())}
	page.WaitText("#summary", "5 discharges in 2 animals")
	folder := page.Downloads()
	page.Click("#tab-figures")
	page.Wait(`document.querySelector("#figure-image").naturalWidth > 1000`, "true")
	page.WaitText("#figure-command", "eegdb plot swd_stats")
	page.Click("#save-pdf")
	page.Until("the figure is saved", func() bool {
		file, _ := os.ReadFile(filepath.Join(folder, "swd_stats.pdf"))
		return bytes.HasPrefix(file, []byte("%PDF")) && bytes.Contains(file, []byte("%%EOF"))
	})
}

func TestBrowsersFirstFigureKeepsTreatmentsApart(t *testing.T) {
	w := study(t, querytest.Recording("second", "rat2", "WAG/Rij", 5, 100), "update recordings set treatment = if(recording = 'second', 'ESM', 'vehicle')")
	page := workbench{browsertest.Open(t, serve(t, w).URL()+"#/figures")}
	page.WaitText("#figure-command", "eegdb plot swd_stats by=treatment")
}

func TestAFiguresSQLOnlyReads(t *testing.T) {
	c := serve(t, twoRats(t))
	c.refuses("figure", question{Name: "points", Parameters: map[string]string{"sql": "create temp table t as select 1 as x", "x": "x", "y": "x"}}, http.StatusBadRequest, "only statements that read")
}
