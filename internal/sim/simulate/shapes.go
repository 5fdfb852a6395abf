package simulate

import "math"

// canvas is a stretch of the signal at baseRate.
type canvas struct {
	first  int64
	values []float32
}

// paint adds shape(t) at the samples in [from, to).
func (c canvas) paint(from, to float64, shape func(t float64) float64) {
	end := min(int64(math.Ceil(to*baseRate)), c.first+int64(len(c.values)))
	for i := max(int64(math.Ceil(from*baseRate)), c.first); i < end; i++ {
		c.values[i-c.first] += float32(shape(float64(i) / baseRate))
	}
}

func (c canvas) draw(e Event, config Config) {
	r := newRandom(e.seed, streamShape)
	switch e.Kind {
	case SWD:
		c.discharge(e, config.SWDs)
	case Spindle, ThetaBurst:
		c.oscillation(e, r)
	case WakingTheta, REM:
		c.rhythm(e, r)
	case Chewing:
		c.muscle(e, r, r.between(4, 6), r.between(200, 450), 0.5)
	case Scratching:
		c.muscle(e, r, r.between(7, 12), r.between(150, 350), 1.5)
	case Pop:
		height := math.Copysign(r.between(1200, 3000), r.NormFloat64())
		c.paint(e.Onset, e.End, func(t float64) float64 {
			return height * (math.Exp(-6*(t-e.Onset)/e.Duration()) - math.Exp(-(t-e.Onset)/0.003))
		})
	case Clipped:
		hz, height := r.between(0.8, 2), rangeUV*r.between(3, 6)
		c.paint(e.Onset, e.End, func(t float64) float64 {
			return height * fade(e, t, 0.05) * math.Sin(2*math.Pi*hz*(t-e.Onset))
		})
	}
}

// fade rises from 0 to 1 over an event's first seconds and falls over its last.
func fade(e Event, t, seconds float64) float64 {
	u := min((t-e.Onset)/seconds, (e.End-t)/seconds, 1)
	return u * u * (3 - 2*u)
}

func bell(x float64) float64 { return math.Exp(-x * x / 2) }

// cycle is one spike and its wave.
type cycle struct{ onset, period, height, width float64 }

// cycles returns the whole cycles that fit e. The first spike comes just after its onset.
func cycles(e Event, s SWDs) []cycle {
	r := newRandom(e.seed, streamShape)
	settled, extra, settling := s.Hz*r.factor(0.03), r.between(0.15, 0.35), r.between(0.4, 1)
	height, width := s.SpikeUV*r.factor(0.12), s.SpikeWidthS*r.factor(0.1)
	swellHz, swellPhase := r.between(0.2, 0.6), r.between(0, 2*math.Pi)
	var out []cycle
	for t := 0.0; ; {
		period := r.factor(0.03) / (settled * (1 + extra*math.Exp(-t/settling)))
		if t+period > e.Duration()+1e-6 {
			return out
		}
		growth := min(0.6+0.2*float64(len(out)), 1)
		swell := 1 + 0.15*math.Sin(2*math.Pi*swellHz*t+swellPhase)
		out = append(out, cycle{e.Onset + t, period, height * growth * swell * r.factor(0.16), width * r.factor(0.08)})
		t += period
	}
}

// describeDischarge cuts e to whole cycles and measures them; start and end are a second each at most.
func describeDischarge(e *Event, s SWDs) {
	all := cycles(*e, s)
	rate := func(part []cycle) float64 {
		last := part[len(part)-1]
		return float64(len(part)) / (last.onset + last.period - part[0].onset)
	}
	edge := min(int(s.Hz), (len(all)+1)/2)
	e.Cycles, e.MeanHz, e.StartHz, e.EndHz = len(all), rate(all), rate(all[:edge]), rate(all[len(all)-edge:])
	e.End = e.Onset + float64(e.Cycles)/e.MeanHz
	for _, c := range all {
		e.AmplitudeUV += math.Abs(c.height) * (1 + s.Wave) / float64(len(all))
	}
}

func (c canvas) discharge(e Event, s SWDs) {
	for _, cy := range cycles(e, s) {
		spike, rise, fall := cy.onset+0.25*cy.period, cy.width*0.5, cy.width*0.35
		wave, waveWidth := spike+0.36*cy.period, 0.17*cy.period
		// A broad offset cancels the cycle's area, as an AC-coupled amplifier does.
		broad := 0.6 * cy.period
		offset := ((rise+fall)/2 - s.Wave*waveWidth) / broad
		c.paint(spike-4*broad, spike+4*broad, func(t float64) float64 {
			width := rise
			if t > spike {
				width = fall
			}
			return cy.height * (bell((t-spike)/width) - s.Wave*bell((t-wave)/waveWidth) - offset*bell((t-spike)/broad))
		})
	}
}

// oscillation is a linear chirp under a half-sine envelope, with slightly sharpened peaks.
func (c canvas) oscillation(e Event, r random) {
	middle := (e.Onset + e.End) / 2
	support := e.Duration()
	slope := (e.EndHz - e.StartHz) / e.Duration()
	start, sharpness := r.between(0, 2*math.Pi), r.between(-0.15, 0.15)
	c.paint(middle-support/2, middle+support/2, func(t float64) float64 {
		t -= middle
		phase := start + 2*math.Pi*(e.MeanHz+slope*t/2)*t
		return e.AmplitudeUV / 2 * math.Cos(math.Pi*t/support) * (math.Cos(phase) + sharpness*math.Cos(2*phase))
	})
}

// rhythm is sawtoothed theta whose frequency and amplitude wander.
func (c canvas) rhythm(e Event, r random) {
	slow, fast, swell := r.between(0.4, 0.9), r.between(2, 3.5), r.between(1, 2.5)
	c.paint(e.Onset, e.End, func(t float64) float64 {
		u := t - e.Onset
		sin, cos := math.Sincos(2 * math.Pi * (e.MeanHz*u + 0.4*math.Sin(slow*u)/slow + 0.3*math.Sin(fast*u)/fast))
		return e.AmplitudeUV / 2 * fade(e, t, 1) * (1 + 0.25*math.Sin(swell*u)) * sin * (1 + 0.4*cos)
	})
}

// muscle is rhythmic bursts of broadband noise, on a swing of the cable at the same rhythm.
func (c canvas) muscle(e Event, r random, hz, burstUV, swing float64) {
	wander := r.between(1, 3)
	c.paint(e.Onset, e.End, func(t float64) float64 {
		u, i := t-e.Onset, int64(math.Round(t*baseRate))
		beat := math.Sin(2 * math.Pi * (hz*u + 0.4*math.Sin(wander*u)/wander))
		burst := max(beat, 0)
		noise := 0.7*white(e.seed, i) + 0.3*white(e.seed, i-1) - 0.5*white(e.seed, i-2) - 0.4*white(e.seed, i-3)
		return burstUV * fade(e, t, 0.15) * ((0.15+burst*burst)*noise + 0.6*swing*beat)
	})
}
