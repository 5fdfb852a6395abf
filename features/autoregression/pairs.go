package autoregression

import (
	"fmt"
	"time"
)

// The values of the parameter pairs.
const autoPairs, allPairs, primaryPairs, noPairs = "auto", "all", "primary", "none"

const (
	// fewChannels is the most that are all paired unless asked.
	fewChannels = 8
	// pairNanoseconds is about what one sample of one window costs for one pair, at the default orders.
	pairNanoseconds = 350
)

// couples reports whether one of so many channels is tested as the driver of another. The primary one is 0.
func (p *params) couples(driver, driven, channels int) bool {
	switch {
	case driver == driven || p.Pairs == noPairs:
		return false
	case p.Pairs == allPairs || p.Pairs == autoPairs && channels <= fewChannels:
		return true
	}
	return driver == 0 || driven == 0
}

func (p *params) countPairs(channels int) (n int) {
	for i := range channels * channels {
		if p.couples(i/channels, i%channels, channels) {
			n++
		}
	}
	return n
}

// Forecast says what a recording of many channels will cost, before the work starts.
func (p *params) Forecast(channels int, rateHz float64) string {
	pairs, all := p.countPairs(channels), channels*(channels-1)
	if channels <= fewChannels || channels > mostChannels || pairs == 0 {
		return ""
	}
	cost := func(pairs int) string {
		const discharges = 100
		seconds := float64(p.MaxBackground)*(p.WindowS+p.FlankS) + discharges*(p.WindowS+2*p.FlankS)
		work := time.Duration(float64(pairs) * seconds * rateHz * pairNanoseconds).Round(time.Second)
		return fmt.Sprintf("about %s of one core and %d rows for a recording with %d discharges", work, pairs*(2*p.MaxBackground+3*discharges), discharges)
	}
	if pairs == all {
		return fmt.Sprintf("autoregression will test all %d directed pairs of %d channels, which takes %s. "+
			"--set autoregression.pairs=primary tests only those with the primary channel", all, channels, cost(all))
	}
	return fmt.Sprintf("autoregression will test the primary channel against each of the other %d, in both directions. "+
		"--set autoregression.pairs=all tests all %d pairs, which takes %s", channels-1, all, cost(all))
}
