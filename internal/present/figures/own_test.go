package figures

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/eegdb/eegdb/internal/present/chart"
	"github.com/eegdb/eegdb/internal/testkit/querytest"
)

// The rows, with /**/ for spaces: group b has 1, 2 and 6, whose SD is √7, and group a has 10.
const ownRows = " sql=from/**/(values('b',1,1),('b',2,2),('b',2,6),('a',1,10))t(g,x,y) "

func TestOwnFigures(t *testing.T) {
	s := querytest.Given(t)
	if got := fmt.Sprint(points(drawn(t, s, "points"+ownRows+"x=g y=y").Panels[0])); got != "map[0:[1 2 6] 1:[10]]" {
		t.Errorf("groups in the order of the rows have the points %s", got)
	}
	if got := fmt.Sprint(points(drawn(t, s, "points"+ownRows+"x=g y=y group_order=a").Panels[0])); got != "map[0:[10] 1:[1 2 6]]" {
		t.Errorf("with a first, the points are %s", got)
	}
	// Student's t for 2 degrees of freedom is 4.302653.
	for kind, reach := range map[string]float64{"sd": math.Sqrt(7), "sem": math.Sqrt(7.0 / 3), "ci": 4.302653 * math.Sqrt(7.0/3)} {
		var tops, ends []float64
		for _, layer := range drawn(t, s, "bars"+ownRows+"x=g y=y error="+kind).Panels[0].Layers {
			switch layer := layer.(type) {
			case chart.Boxes:
				tops = append(tops, layer[0].Top)
			case chart.Series:
				ends = append(ends, layer.Y...)
			}
		}
		if !slices.Equal(tops, []float64{3, 10}) || !slices.ContainsFunc(ends, func(y float64) bool { return math.Abs(y-3-reach) < 1e-5 }) {
			t.Errorf("error=%s has bars of %v, and whiskers to %v; want one to %v", kind, tops, ends, 3+reach)
		}
	}
	layers := drawn(t, s, "lines"+ownRows+"x=x y=y").Panels[0].Layers
	if !slices.ContainsFunc(layers, func(l chart.Layer) bool { s, _ := l.(chart.Series); return slices.Equal(s.Y, []float64{5.5, 4}) }) {
		t.Errorf("no line runs through the means 5.5 and 4: %v", layers)
	}
	if svg := drawn(t, s, "heatmap"+ownRows+"x=x y=g color=y labels=a:Control").SVG(); !strings.Contains(svg, ">Control<") {
		t.Error("the group a is not renamed")
	}
	if _, err := try(t, s, "points"+ownRows+"x=g y=z"); err == nil || !strings.Contains(err.Error(), "choose from g, x, y") {
		t.Errorf("an unknown column gave %v", err)
	}
}

func TestTheCaptionCanBeLeftOff(t *testing.T) {
	s := study(t)
	with, without := drawn(t, s, "swd_stats by=strain"), drawn(t, s, "swd_stats by=strain caption=off")
	if !strings.Contains(with.SVG(), "eegdb") || strings.Contains(without.SVG(), ">eegdb") || without.SmallPrint == "" {
		t.Errorf("the small print %q is drawn when it should not be, or the other way round", without.SmallPrint)
	}
}
