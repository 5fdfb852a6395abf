package published

import (
	"math"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/base/evidence"
	"github.com/eegdb/eegdb/internal/timeline"
)

// explain logs the energies of one of Grubov's methods, with its thresholds.
func (e *energies) explain(log *evidence.Log, method Method, trigger floatingThreshold) error {
	within, instant := features.Interval{Onset: log.FromS, End: log.ToS}, *e
	instant.averageS = 0
	for i, segment := range e.signal.Segments() {
		part := segment.Within(within, e.signal.Rate())
		if part.Len == 0 {
			continue
		}
		t, err := e.over(i, part.Interval(e.signal.Rate()))
		if err != nil {
			return err
		}
		raw, err := instant.over(i, part.Interval(e.signal.Rate()))
		if err != nil {
			return err
		}
		for k, own := range t.own {
			log.Curve("energy", t.time(k), float64(own), trigger.start)
			if method != EMD {
				log.Curve("floating_threshold", t.time(k), trigger.keep, evidence.None)
				log.Curve("rival_energy", t.time(k), float64(t.rival[k]), evidence.None)
				log.Curve("instant_energy", t.time(k), float64(raw.own[k]), evidence.None)
			}
		}
		if method == EMD || method == Combined {
			mode := make([]float32, part.Len)
			if err := e.signal.ReadAt(mode, part.First); err != nil {
				return err
			}
			for k, v := range mode {
				log.Curve("first_mode", part.Onset+float64(k)/e.signal.Rate(), float64(v), evidence.None)
			}
		}
	}
	return nil
}

// explain logs, at the instants of a block's core, the correlation by lag, the local period and its variability.
// At the middle of the log it adds the product of the spectra.
func (p MCA) explain(log *evidence.Log, c *correlator, x []float32, index int64, core, segment timeline.Interval) {
	stepS := 1 / (p.ExpectedHz * instantsPerPeriod)
	reach := int(p.WindowS/2/stepS + 1e-9)
	instant := func(timeS float64) int { return int(math.Ceil((timeS - segment.Onset) / stepS)) }
	sample := func(i int) int { return int(int64(math.Round(float64(i)*stepS*c.rate)) - index) }
	first, end := instant(max(core.Onset, log.FromS)), instant(min(core.End, log.ToS))
	var periods []float64
	for i := first - reach; i < end+reach; i++ {
		periods = append(periods, c.period(x, sample(i)))
	}
	for i := first; i < end; i++ {
		timeS, low, high := segment.Onset+float64(i)*stepS, math.Inf(1), math.Inf(-1)
		for _, period := range periods[i-first:][:2*reach+1] {
			low, high = min(low, period), max(high, period)
		}
		log.Curve("period", timeS, periods[i-first+reach], evidence.None)
		log.Curve("variability", timeS, (high-low)*p.ExpectedHz, p.Variability)
		c.multiplySpectra(x, sample(i))
		for k := 1; i == instant((log.FromS+log.ToS)/2) && k < len(c.lobes); k++ {
			log.Surface("spectra_product", timeS, float64(k)*c.rate/float64(len(c.re)), math.Hypot(float64(c.re[k]), float64(c.im[k])), evidence.None)
		}
		c.correlate()
		for lag := range int(3 * c.expected) {
			log.Surface("correlation", timeS, float64(lag)/c.rate, float64(c.re[lag]), evidence.None)
		}
	}
}
