package workbench

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"net/http"
	"slices"
	"strconv"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/file/signalfile"
)

// openSignal opens a signal for one request, so that a removed recording's file is not kept alive.
func (s *Server) openSignal(r *http.Request) (*signalfile.File, error) {
	path, ok := s.signals.Load(r.PathValue("id"))
	if !ok {
		return nil, refusal{http.StatusNotFound, errors.New("there is no such signal; open its recording again")}
	}
	file, err := signalfile.Open(path.(string))
	if err != nil {
		return nil, fmt.Errorf("%w; `eegdb check` verifies the warehouse", err)
	}
	return file, nil
}

func (s *Server) serveSignal(out http.ResponseWriter, r *http.Request) error {
	file, err := s.openSignal(r)
	if err != nil {
		return err
	}
	defer file.Close()
	centre, reach, err := displayRange(file, file.Len())
	if err != nil {
		return err
	}
	return writeJSON(out, map[string]any{
		"rate_hz": file.Rate(), "segments": file.Segments(), "centre": centre, "range": reach, "hz": scalogramHz(file.Rate()),
	})
}

// displayRange chooses, from stretches all over a signal, a scale on which discharges fit and
// artefacts do not flatten the background.
func displayRange(signal features.Signal, length int64) (centre, reach float64, err error) {
	const stretches, samples = 96, 1024
	var centres, deviations []float64
	buffer := make([]float32, min(length, samples))
	for first := int64(0); length > 0 && first+int64(len(buffer)) <= length; first += max(samples, length/stretches) {
		if err := signal.ReadAt(buffer, first); err != nil {
			return 0, 0, err
		}
		var values []float64
		for _, x := range buffer {
			if math.Abs(float64(x)) <= math.MaxFloat32 {
				values = append(values, float64(x))
			}
		}
		slices.Sort(values)
		if len(values) == 0 {
			continue
		}
		median := values[len(values)/2]
		centres = append(centres, median)
		if values[0] == values[len(values)-1] {
			continue
		}
		for _, x := range values {
			deviations = append(deviations, math.Abs(x-median))
		}
	}
	quantile := func(values []float64, p float64) float64 {
		if len(values) == 0 {
			return 0
		}
		slices.Sort(values)
		return values[int(p*float64(len(values)-1))]
	}
	typical, peak := quantile(deviations, 0.5), 1.25*quantile(deviations, 0.999)
	// The stretches may have missed a rare discharge, so there is room for one anyway.
	room := min(18*typical, 2.5*peak)
	return quantile(centres, 0.5), cmp.Or(min(max(peak, room), 30*typical), peak, 1), nil
}

func (s *Server) serveTile(out http.ResponseWriter, r *http.Request) error {
	level, levelErr := strconv.Atoi(r.PathValue("level"))
	index, indexErr := strconv.ParseInt(r.PathValue("tile"), 10, 64)
	// The last bound keeps sample numbers far from overflow.
	if levelErr != nil || indexErr != nil || level < 0 || level > topLevel || index < 0 || index >= 1<<(45-level) {
		return badRequest("there is no tile %s at level %s", r.PathValue("tile"), r.PathValue("level"))
	}
	file, err := s.openSignal(r)
	if err != nil {
		return err
	}
	defer file.Close()
	var tile []float32
	switch p, kind := (pyramid{r.PathValue("id"), file, s.tiles}), r.PathValue("kind"); {
	case kind == "samples" && index*samplesPerTile < file.Len():
		tile = make([]float32, min(samplesPerTile, file.Len()-index*samplesPerTile))
		err = file.ReadAt(tile, index*samplesPerTile)
	case kind == "envelope":
		tile, err = p.tile(r.Context(), envelope(file), level, index)
	case kind == "scalogram" && len(scalogramHz(file.Rate())) > 0:
		tile, err = p.tile(r.Context(), scalogram(file), level, index)
	default:
		err = badRequest("the signal has no %s tile %d", kind, index)
	}
	if err != nil {
		return err
	}
	out.Header().Set("Content-Type", "application/octet-stream")
	_ = binary.Write(out, binary.LittleEndian, tile)
	return nil
}
