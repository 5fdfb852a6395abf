package workbench

import (
	"fmt"
	"strconv"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/eegdb/eegdb/internal/testkit/browsertest"
	"github.com/eegdb/eegdb/internal/testkit/fixture"
	"github.com/eegdb/eegdb/internal/testkit/querytest"
	"github.com/eegdb/eegdb/warehouse"
)

// workbench is the page in a browser.
type workbench struct{ *browsertest.Page }

func open(t *testing.T, c client) workbench {
	page := workbench{browsertest.Open(t, c.URL())}
	page.Click("#tab-query")
	page.WaitText("#schema", "A spike-wave discharge.")
	return page
}

func (p workbench) run(sql string) {
	p.Click("#tab-query")
	p.WaitText("#sql", "")
	p.Eval(`(area => { area.focus(); area.select(); return document.execCommand("insertText", false, ` + strconv.Quote(sql) + `) })(document.querySelector("#sql"))`)
	p.Click("#run")
}

func (p workbench) shows(selector, want string) {
	p.Wait("document.querySelector("+strconv.Quote(selector)+")?.textContent", want)
}

// decide presses keys and waits until what they did is stored.
func (p workbench) decide(keys, reviewed string) {
	p.Press(keys)
	p.shows("#save-status", "Saved")
	p.shows("#count-reviewed", reviewed)
}

func TestBrowserRejectsAnEventFromAResult(t *testing.T) {
	c := serve(t, study(t))
	page := open(t, c)
	page.run("select subject, recording, onset_s, duration_s from swds join cohort using (recording) order by duration_s desc")
	page.shows("#result tbody td:nth-child(3)", oddSubject)
	page.shows("#result tbody td:nth-child(4)", oddRecording)

	page.Click("#result tbody button")
	page.WaitText("#selected", "at 0:00:30.00 for 6.00 s")
	page.shows("#subject", oddSubject+" · WAG/Rij")
	page.shows("#recording option:checked", oddRecording)
	page.shows("#count-reviewed", "3")
	page.Wait(`document.querySelector("#trace").ariaBusy`, "false")
	page.Wait(`document.querySelector("#tile-problem").textContent`, "")

	// The event is in the middle of 15 s, so its end is 70 % along the plot.
	var x, y, second float64
	_, err := fmt.Sscan(page.Eval(`import(document.querySelector("script").src.replace("main.js", "draw.js")).then(({LEFT, RIGHT}) => {
		const box = document.querySelector("#trace").getBoundingClientRect(), width = box.width - LEFT - RIGHT;
		return [LEFT + 0.7 * width, box.top + 100, width / 15].join(" ");
	})`), &x, &y, &second)
	must(t, err)
	page.Do(chromedp.DragAndDropXY(x, y, x+2*second, y))
	page.shows("#save-status", "Saved")
	c.gives("select kind, onset_s, round(duration_s, 1) from marks where source = 'reviewed'", "[[swd 30 8]]")

	page.decide("r", "2")
	page.shows("#count-detected", "3")
	page.run("select count(*) from events where source = 'reviewed'")
	page.shows("#result tbody td:nth-child(2)", "2")
	page.Wait(`document.title + document.querySelectorAll("main img:not(#figure-image), td *").length`, "eegdb workbench0")

	page.run(endless)
	page.Click("#cancel")
	page.shows("#query-status", "Cancelled.")
	page.run("from range(250)")
	page.Click("#result .pager button:last-child")
	page.shows("#result tbody td:nth-child(2)", "200")

	page.Click("#canned [name=epilepsy_status]")
	page.WaitText("#result", oddSubject)
}

func TestBrowserReviewsFromTheKeyboard(t *testing.T) {
	w := study(t)
	impatient, err := warehouse.Open(w.Dir(), warehouse.Options{Wait: time.Second})
	must(t, err)
	c := serve(t, impatient)
	page := open(t, c)
	page.Click("#tab-traces")
	page.shows("#count-reviewed", "3")

	page.decide("jaqqP", "3")
	c.gives(reviewedSQL, "[[10 4] [29.8 7.2] [50 2]]")
	page.decide("jrkko", "2")
	c.gives(reviewedSQL, "[[10 3.9] [29.8 7.2]]")

	goTo := func(time string) {
		page.Click("#go-to")
		page.Press(time + "\r")
	}
	goTo("1:10")
	page.Press("r")
	page.WaitText("#remark", "Press the key again")
	goTo("1:10")
	page.decide("m", "3")
	goTo("105")
	page.Press("m")
	page.WaitText("#remark", "no signal")
	goTo("70.75")
	page.decide("m", "3")
	c.gives(reviewedSQL, "[[10 3.9] [29.8 7.2] [69.5 1.75]]")
	page.decide("uuuu", "3")
	c.gives(reviewedSQL, "[[10 4] [29.8 7.2] [50 2]]")

	reader, err := w.Read(t.Context())
	must(t, err)
	page.Press("r")
	page.WaitText("#save-problem", "1 decision not saved yet: the database is held by")
	page.shows("#count-reviewed", "3")
	must(t, reader.Close())
	page.decide("", "2")
	page.shows("#save-problem", "")

	c.answers("review", adding(3, decision{"swd", 90, 1}), &counts{})
	page.Press("a")
	page.WaitText("#lost", "changed in another window")
	page.shows("#count-reviewed", "3")

	page.Do(chromedp.Reload())
	page.WaitText("#tally", "0 undecided3 accepted1 rejected")
}

func TestBrowserShowsACellsCurveAndTrains(t *testing.T) {
	var statements []string
	for i := range 8 {
		name := fmt.Sprint("rat", i)
		statements = append(statements, querytest.Recording(name, name, []string{oddSubject, "Wistar"}[i%2], 7, 100))
	}
	// One strain has its trains at 7.5 Hz, the other at 20.5 Hz.
	statements = append(statements, querytest.Runs("wave_trains", "default", "true"),
		querytest.Rows("wave_trains", "default", "recording, time_s, frequency_hz, power, duration_s, periods, bandwidth_hz, phase_rad",
			"select recording, range + 1, if(strain = 'Wistar', 20.5, 7.5), 10 ** (range % 3), 0.2, 2, 3, 0 from cohort, range(30)"))
	page := open(t, serve(t, fixture.Warehouse(t, statements...)))
	page.Click("#tab-auc")
	page.shows("#auc-title", oddSubject+" against Wistar")

	// The 50 bounds from 1 to 50 Hz make 50 columns and rows.
	click := func(lower, upper float64) {
		var left, bottom, side float64
		_, err := fmt.Sscan(page.Eval(`import(document.querySelector("script").src.replace("main.js", "aucplot.js")).then(({squareOf}) => {
			const canvas = document.querySelector("#diagram"), box = canvas.getBoundingClientRect(), {left, top, side} = squareOf(canvas);
			return [box.left + left, box.top + top + side, side].join(" ");
		})`), &left, &bottom, &side)
		must(t, err)
		page.Do(chromedp.MouseClickXY(left+(lower-0.5)/50*side, bottom-(upper-0.5)/50*side))
	}
	click(15, 25)
	page.shows("#cell-title", "frequency_hz from 15 to 25")
	page.WaitText("#cell-figures", "AUC 0,")
	page.WaitText("#examples", "20.5")
	page.Wait(`document.querySelector("#roc").getContext("2d").getImageData(0, 0, 400, 400).data.some(Boolean)`, "true")
	click(25, 15)
	page.shows("#cell-title", "frequency_hz outside 15 to 25")
	page.WaitText("#cell-figures", "AUC 1,")
	page.WaitText("#examples", oddSubject)

	page.Eval(`(({elements}) => { elements.sweep.value = "power"; elements.sweep_at.value = "5,50" })(document.querySelector("#auc-form"))`)
	page.Click("#auc-form .primary")
	page.Click("#layer")
	page.Press(kb.End)
	page.shows("#layer-bound", "power from 50")
	page.Wait(`[...new Set([...document.querySelectorAll("#examples td:nth-child(9)")].map(power => power.textContent))]`, "100")
	page.shows("#auc-problem", "")
}
