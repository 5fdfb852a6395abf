package marklist

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/internal/text/vocabulary"
)

const (
	startWords = `start|begin|onset|on|начало`
	endWords   = `end|stop|offset|off|конец`
)

var (
	markerSuffix = regexp.MustCompile(`(?i)^(.*?\pL)(?:[-_ .:]*(?:(1)|2)|[-_ .:]+(?:(` + startWords + `)|` + endWords + `))$`)
	markerPrefix = regexp.MustCompile(`(?i)^(?:(` + startWords + `)|` + endWords + `)[-_ .:]+(\pL.*)$`)
)

// splitMarker reads swd1, "SWD end" and the like; kind is empty for any other text.
func splitMarker(label string) (kind string, opens bool) {
	if vocabulary.Stage(label) != "" { // N1 and N2
		return "", false
	}
	if m := markerSuffix.FindStringSubmatch(label); m != nil {
		return kindOf(m[1]), m[2]+m[3] != ""
	}
	if m := markerPrefix.FindStringSubmatch(label); m != nil {
		return kindOf(m[2]), m[1] != ""
	}
	return "", false
}

func isMarker(label string) bool { kind, _ := splitMarker(label); return kind != "" }

func kindOf(label string) string { return cmp.Or(vocabulary.Kind(label), strings.ToLower(label)) }

// pair joins each start to the next end of its kind and channel. A fault costs its own pair only.
func pair(file *File, entries []entry) []Mark {
	counts := map[string]int{}
	for _, e := range entries {
		kind, _ := splitMarker(e.label)
		counts[kind]++
	}
	meant := misspellings(counts)
	var marks []Mark
	open := map[[2]string]entry{}
	abandon := func(key [2]string) {
		if start, ok := open[key]; ok && start.onset.form != absent {
			file.fault(start.line, "%s at %s has no end", start.label, start.onset.text)
		}
		delete(open, key)
	}
	for _, e := range entries {
		kind, opens := splitMarker(e.label)
		key := [2]string{kind, e.channel}
		start, started := open[key]
		switch {
		case e.onset.form == absent: // reported when it was read
			abandon(key)
		case kind == "":
			file.fault(e.line, "%q at %s is neither a start nor an end, as swd1 and swd2 are", e.label, e.onset.text)
			abandon([2]string{kindOf(strings.TrimRight(e.label, "0123456789")), e.channel})
		case meant[kind] != "":
			file.fault(e.line, "%q at %s looks like a misspelt marker of %s", e.label, e.onset.text, meant[kind])
			abandon([2]string{meant[kind], e.channel})
		case opens && started && start.onset.seconds == e.onset.seconds:
			file.fault(e.line, "%s at %s repeats line %d", e.label, e.onset.text, start.line)
		case opens:
			abandon(key)
			open[key] = e
		case !started:
			file.fault(e.line, "%s at %s has no start", e.label, e.onset.text)
		case e.onset.seconds < start.onset.seconds:
			file.fault(e.line, "%s at %s is before its start, %s on line %d", e.label, e.onset.text, start.onset.text, start.line)
			delete(open, key)
		default:
			marks = append(marks, newMark(start, kind, e.onset.seconds-start.onset.seconds))
			delete(open, key)
		}
	}
	for key := range open {
		abandon(key)
	}
	return marks
}

// maxKindsCompared bounds the search for misspellings, which compares every two kinds.
const maxKindsCompared = 200

// misspellings maps each rare, unknown kind that is one slip away from a common one to that one.
func misspellings(counts map[string]int) map[string]string {
	meant := map[string]string{}
	if len(counts) > maxKindsCompared {
		return meant
	}
	kinds := slices.Sorted(maps.Keys(counts))
	for _, rare := range kinds {
		if len([]rune(rare)) < 2 || vocabulary.Kind(rare) != "" {
			continue
		}
		for _, common := range kinds {
			outnumbered := counts[common] >= 20*counts[rare] || counts[rare] <= 2 && (counts[common] >= 3*counts[rare] || vocabulary.Kind(common) != "")
			if outnumbered && meant[rare] == "" && oneSlipApart([]rune(rare), []rune(common)) {
				meant[rare] = common
			}
		}
	}
	return meant
}

// oneSlipApart reports whether one letter added, dropped, changed or swapped with the next turns a into b.
func oneSlipApart(a, b []rune) bool {
	for len(a) > 0 && len(b) > 0 && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	for len(a) > 0 && len(b) > 0 && a[len(a)-1] == b[len(b)-1] {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	if strings.ContainsAny(string(a)+string(b), "0123456789") { // stage 1 and stage 2 are meant to differ
		return false
	}
	return max(len(a), len(b)) == 1 || len(a) == 2 && len(b) == 2 && a[0] == b[1] && a[1] == b[0]
}
