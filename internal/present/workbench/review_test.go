package workbench

import (
	"net/http"
	"net/url"
	"testing"

	"github.com/eegdb/eegdb/warehouse"
)

const reviewedSQL = "select round(onset_s, 3), round(duration_s, 3) from events where source = 'reviewed' order by onset_s"

func adding(known int, add ...decision) reviewRequest {
	return reviewRequest{Recording: oddRecording, Channel: "FrL", Known: known, Changes: []change{{Add: add}}}
}

func TestDecisionsOverrideDetectionsAndOutliveThem(t *testing.T) {
	w := study(t)
	c := serve(t, w)
	var after counts
	c.answers("review", adding(0, decision{"not_swd", 10, 4}, decision{"swd", 29.5, 3}, decision{"swd", 70, 1}, decision{"swd", 80, 1}), &after)
	if after["swd"] != (count{Detected: 3, Reviewed: 4}) {
		t.Errorf("the counts are %v", after)
	}
	c.gives(reviewedSQL, "[[29.5 3] [50 2] [70 1] [80 1]]")
	c.gives("select count(*) from swds", "[[3]]")

	must(t, w.Update(t.Context(), func(tx *warehouse.Tx) error {
		_, err := tx.Conn().ExecContext(t.Context(), "update stored_swds set onset_s = onset_s + 0.25")
		return err
	}))
	c.gives(reviewedSQL, "[[29.5 3] [50.25 2] [70 1] [80 1]]")

	var shown recording
	c.answers("recording?"+url.Values{"recording": {oddRecording}}.Encode(), nil, &shown)
	if len(shown.Decisions) != 4 || len(shown.Lanes) != 2 || shown.Lanes[0].Notes[0] != "8.0 Hz" || shown.Lanes[1].Detected {
		t.Errorf("the viewer gets %+v", shown)
	}

	undo := adding(4)
	undo.Changes[0].Remove = shown.Decisions
	if c.answers("review", undo, &after); after["swd"] != (count{Detected: 3, Reviewed: 3}) {
		t.Errorf("without decisions the counts are %v", after)
	}
}

func TestAFaultyDecisionStoresNothing(t *testing.T) {
	c := serve(t, study(t))
	c.answers("review", adding(0, decision{"swd", 10, 4}), &counts{})
	sound := decision{"not_swd", 30, 6}
	elsewhere, gone := adding(1, sound), adding(1, sound)
	elsewhere.Channel = "OcR"
	gone.Changes[0].Remove = []decision{{"swd", 50, 2}}

	c.refuses("review", adding(1, sound, decision{"sleep", 60, 1}), http.StatusBadRequest, "cannot be reviewed")
	c.refuses("review", adding(1, sound, decision{"swd", 119, 2}), http.StatusBadRequest, "outside the recording")
	c.refuses("review", adding(1, sound, decision{"swd", 60, 0}), http.StatusBadRequest, "is empty")
	c.refuses("review", elsewhere, http.StatusBadRequest, "no channel")
	c.refuses("review", adding(1, sound, decision{"swd", 13, 4}), http.StatusConflict, "another window")
	c.refuses("review", adding(0, sound), http.StatusConflict, "another window")
	c.refuses("review", gone, http.StatusConflict, "another window")
	c.gives("select kind, channel from marks where source = 'reviewed'", "[[swd FrL]]")
}
