package simulate

import (
	"slices"
	"sync"
	"time"
)

var anyStudy = sync.OnceValue(func() []Session { return Study(1, 3600, 400) })

// InStudy reports whether a recording has the name and start time of one of Study's, which no
// seed changes. Those follow it into any warehouse, and into any copy of one.
func InStudy(recording string, start time.Time) bool {
	return slices.ContainsFunc(anyStudy(), func(s Session) bool { return s.Recording == recording && s.Start.Equal(start) })
}
