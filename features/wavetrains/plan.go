package wavetrains

import (
	"sync"
	"sync/atomic"

	"github.com/eegdb/eegdb/internal/dsp/wavelet"
)

// setup is all that a plan depends on.
type setup struct {
	params
	rate      float64
	blockSize int
}

// plan holds the wavelets and the spare grids of one setup.
type plan struct {
	setup
	bank  *wavelet.Bank
	grids sync.Pool
}

// lastPlan serves the next channel too: making a plan costs more than analysing ten minutes.
var lastPlan atomic.Pointer[plan]

func planFor(s setup) (*plan, error) {
	if p := lastPlan.Load(); p != nil && p.setup == s {
		return p, nil
	}
	layout := newLayout(s.params)
	octaves, bands := layout.octaves(s.rate)
	bank, err := wavelet.NewBank(s.rate, bands, wavelet.Options{Context: longestFlank(s.MinHz), BlockSize: s.blockSize})
	if err != nil {
		return nil, err
	}
	p := &plan{setup: s, bank: bank}
	p.grids.New = func() any { return newGrid(layout, octaves) }
	lastPlan.Store(p)
	return p, nil
}

func (p *plan) release(grids []*grid) {
	for _, g := range grids {
		if g != nil {
			p.grids.Put(g)
		}
	}
}
