package ingest

import (
	"fmt"
	"math"
	"strings"

	"github.com/eegdb/eegdb/ingest/internal/format"
)

// settleUnits gives the user's unit to the channels without one, and turns voltages into microvolts.
func settleUnits(rec *format.Recording, kept []int, given string) error {
	given = strings.TrimSpace(given)
	givenFactor, givenVoltage := format.Microvolts(given)
	var unknown []string
	applied := given == "" || len(kept) == 0
	for _, i := range kept {
		c := &rec.Channels[i]
		// An export that lost the µ leaves ?V, which may as well have been mV.
		if c.Unit = strings.TrimSpace(c.Unit); strings.ContainsAny(c.Unit, "?\uFFFD") || strings.Contains(c.Unit, "ï¿½") {
			c.Unit = ""
		}
		if c.Unit == "" && !c.Uncalibrated {
			if c.Unit = given; given == "" {
				unknown = append(unknown, c.Label)
			} else if !givenVoltage && !applied {
				rec.Warn("the given unit %q is not a voltage (nV, uV, mV or V), so the values are kept as they are", given)
			}
		}
		factor, voltage := format.Microvolts(c.Unit)
		applied = applied || c.Unit == given || voltage && factor == givenFactor
		if voltage {
			c.Unit, c.Scale, c.Offset, c.Min, c.Max = "uV", c.Scale*factor, c.Offset*factor, c.Min*factor, c.Max*factor
		}
		if !(math.Abs(c.Scale)+math.Abs(c.Offset)+math.Abs(c.Min)+math.Abs(c.Max) < math.MaxFloat32) {
			return fmt.Errorf("channel %q has an impossible calibration (scale %g, offset %g); %s", c.Label, c.Scale, c.Offset, format.Damaged)
		}
	}
	if !applied {
		rec.Warn("the given unit %q is not used: the file states its own", given)
	}
	if len(unknown) > 5 {
		unknown = append(unknown[:4], fmt.Sprintf("%d more", len(unknown)-4))
	}
	if len(unknown) > 0 {
		rec.Warn("no unit is stated for %s, so amplitudes are in the file's own numbers; give one with --unit", strings.Join(unknown, ", "))
	}
	return nil
}
