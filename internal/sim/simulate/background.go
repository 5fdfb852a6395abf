package simulate

import (
	"math"

	"github.com/eegdb/eegdb/internal/timeline"
)

// The background's power density at 1 Hz, in µV²/Hz, and the corners above which it falls
// faster than 1/f. The sleep values fit real WAG/Rij sleep between spindles.
const (
	sleepDensity, sleepCornerHz     = 4000, 25
	wakingDensity, wakingCornerHz   = 1000, 60
	amplifierLowHz, amplifierHighHz = 0.6, 70
	// warmUp is the number of samples after which the filters have forgotten where they began.
	warmUp = 16 * baseRate
	// transitionS is how long the background takes to change between sleep and waking.
	transitionS = 0.5
)

// pinkPoles lie two octaves apart. One-pole filters weighted by 1/√f sum to a 1/f spectrum.
var pinkPoles = [6]float64{0.1, 0.4, 1.6, 6.4, 25.6, 102.4}

func smoothing(cornerHz float64) float64 { return -math.Expm1(-2 * math.Pi * cornerHz / baseRate) }

// background fills c with noise that is stronger and slower during sleep.
func (c canvas) background(config Config, sleep []timeline.Interval) {
	var keep, feed, state [len(pinkPoles)]float64
	for k, hz := range pinkPoles {
		// A unit-variance input has density 2/baseRate; ln(4)/π is the sum's step.
		keep[k], feed[k] = 1-smoothing(hz), smoothing(hz)*math.Sqrt(baseRate/2/hz)*math.Log(4)/math.Pi
	}
	direct := math.Sqrt(baseRate/2/pinkPoles[5]) * math.Log(4) / math.Pi * 0.3 // stands for the poles above the last
	key := mix(mix(config.Seed) + streamBackground)
	low, slow, fast := smoothing(amplifierLowHz), smoothing(sleepCornerHz), smoothing(wakingCornerHz)
	sleepUV, wakingUV := math.Sqrt(sleepDensity), math.Sqrt(wakingDensity)

	clear(c.values)
	span := timeline.Interval{Onset: float64(c.first) / baseRate, End: float64(c.first+int64(len(c.values))) / baseRate}
	for _, v := range timeline.Overlapping(sleep, span) {
		e := Event{Interval: v}
		c.paint(v.Onset, v.End, func(t float64) float64 { return fade(e, t, transitionS) })
	}
	high := smoothing(amplifierHighHz)
	var offset, passed, asleep, awake float64
	for i := -warmUp; i < len(c.values); i++ {
		w := white(key, c.first+int64(i))
		pink := direct * w
		for k := range state {
			state[k] = keep[k]*state[k] + feed[k]*w
			pink += state[k]
		}
		offset += low * (pink - offset)
		passed += high * (pink - offset - passed)
		asleep += slow * (passed - asleep)
		awake += fast * (passed - awake)
		switch {
		case i < 0:
		case config.PlainNoise:
			c.values[i] = float32(wakingUV * pink)
		default:
			depth := float64(c.values[i])
			c.values[i] = float32(depth*sleepUV*asleep + (1-depth)*wakingUV*awake)
		}
	}
}
