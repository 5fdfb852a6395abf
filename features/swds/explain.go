package swds

import (
	"github.com/eegdb/eegdb/features/internal/scan"
	"github.com/eegdb/eegdb/internal/base/evidence"
)

// explainPeaks logs the energy from which possible spikes are picked, and the evidence that has gathered at each.
func (t *trace) explainPeaks(usable scan.Span, peaks []spike) {
	if t.Log == nil {
		return
	}
	for i := max(usable.Lo, t.Core.Lo); i < min(usable.Hi, t.Core.Hi); i++ {
		t.Log.Curve("spike_energy", t.Time(float64(i)), float64(t.power[i]/t.spikeLevel.near[i/cell]), leastPeak)
	}
	for i, peak := range peaks {
		if t.InCore(peak.at) {
			t.Log.Curve("evidence", t.Time(peak.at), t.nodes[i].evidence, t.MinEvidence)
		}
	}
}

func (t *trace) explain(from, to, weight float64, verdict string) {
	if t.InCore(from) {
		t.Log.Candidate(t.Time(from), t.Time(to), weight, t.MinEvidence, verdict)
	}
}

// explainTrains logs the verdicts on the trains, and on the rejected chains that none of them took in.
func (t *trace) explainTrains(found, rejected []train) {
	if t.Log == nil {
		return
	}
	verdicts := map[string]string{"": evidence.Found, tooShort: "near miss: too short", doubtful: "near miss: too little evidence"}
	for _, tr := range found {
		t.explain(tr.from, tr.to, tr.evidence, verdicts[tr.missed])
	}
	for _, r := range rejected {
		for len(found) > 0 && found[0].to < r.first() {
			found = found[1:]
		}
		if len(found) == 0 || found[0].from > r.last() {
			t.explain(r.first(), r.last(), r.evidence, r.missed)
		}
	}
}
