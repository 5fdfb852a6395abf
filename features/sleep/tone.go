package sleep

import (
	"math"

	"github.com/eegdb/eegdb/internal/dsp/rough"
)

// tone returns the mean, over an epoch's moments, of the logarithm of the EMG's power, so that a twitch or
// the heartbeat counts for little. Differences over 4 ms leave slow swings out, and suit a rectified EMG too.
func tone(x []float32, rate float64) float64 {
	const momentS, leastSamples, floorShare = 0.02, 4, 1e-4
	lag, cycles := max(int(math.Round(rate/250)), 1), mainsLag(rate)
	size := max(int(momentS*rate), leastSamples)
	var total float64
	powers := make([]float64, 0, 256)
	for from := lag + cycles; from+size <= len(x); from += size {
		var power float64
		for i := from; i < from+size; i++ {
			step := float64(x[i]-x[i-lag]) - float64(x[i-cycles]-x[i-cycles-lag])
			power += step * step
		}
		powers, total = append(powers, power), total+power
	}
	if math.IsNaN(logarithm(total)) {
		return math.NaN()
	}
	// A quiet EMG may not move by one count for a moment.
	count, sum := float64(len(powers)), 0.0
	for _, power := range powers {
		sum += rough.Log(power + floorShare*total/count)
	}
	return sum / count
}

// mainsLag returns the samples in some tenths of a second, after which both 50 and 60 Hz repeat with all their harmonics.
func mainsLag(rate float64) int {
	const mostTenths = 5
	best := rate / 10
	for tenths := 2.0; tenths <= mostTenths; tenths++ {
		if lag := tenths * rate / 10; math.Abs(math.Remainder(lag, 1)) < math.Abs(math.Remainder(best, 1))-1e-4*rate {
			best = lag
		}
	}
	return int(math.Round(best))
}
