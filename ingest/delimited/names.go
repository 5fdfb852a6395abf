package delimited

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/eegdb/eegdb/ingest/internal/format"
	"github.com/eegdb/eegdb/internal/file/textfile"
)

// secondsPer gives the length of each unit of time.
var secondsPer = map[string]float64{
	"s": 1, "sec": 1, "secs": 1, "second": 1, "seconds": 1, "с": 1, "сек": 1, "секунды": 1,
	"ms": 1e-3, "msec": 1e-3, "millis": 1e-3, "millisecond": 1e-3, "milliseconds": 1e-3, "мс": 1e-3,
	"us": 1e-6, "µs": 1e-6, "μs": 1e-6, "usec": 1e-6, "micros": 1e-6, "microseconds": 1e-6, "мкс": 1e-6, "ns": 1e-9,
	"min": 60, "minutes": 60, "мин": 60, "h": 3600, "hr": 3600, "hours": 3600, "ч": 3600,
}

var (
	timeWords  = strings.Fields("time times timestamp timestamps datetime elapsed clock время zeit temps tiempo tijd")
	indexWords = strings.Fields("index idx sample samples n no nr row unnamed отсчет отсчёт номер")
	noteWords  = strings.Fields("marker markers comment comments event events annotation annotations note notes маркер метка комментарий")
	// listWords head the columns of cohort sheets, mark lists and sleep scores.
	listWords = strings.Fields(`onset duration start end stop begin subject animal file filename recording strain age sex treatment
		hypnogram stage epoch scoring spindles начало конец длительность крыса животное файл линия возраст пол`)
	otherUnits = strings.Fields("% °c degc c g mmhg cmh2o kpa bpm hz a.u. au counts pa na ma ua µa ohm kohm")

	bracketed  = regexp.MustCompile(`^(.*?)[\s,_]*[(\[{<]\s*([^()\[\]]*?)\s*[)\]}>]$`)
	suffixed   = regexp.MustCompile(`^(.+?)[\s,_/.]+([^\s,_/.]+)$`)
	camelCase  = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)
	statedUnit = regexp.MustCompile(`(?i)^[#%\s"]*(?:units?|единицы(?: измерения)?)\s*[:=][\s,;"]*([^\s,;"]+)[\s,;"]*$`)
	statedRate = regexp.MustCompile(`(?i)(?:sampl[a-z]*[ _]?(?:rate|freq[a-z]*)|\bfs\b|\bsrate\b|частота дискретизации)` +
		`(?:[ _]*[(\[]?(k?hz|к?гц)[)\]]?)?[\s:=,;"]+(\d+(?:[.,]\d+)?(?:e\+?\d+)?)[\s,;"]*(k?hz|к?гц|$)`)
)

func words(name string) []string {
	return strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) })
}

func hasWord(name string, list []string) bool {
	return slices.ContainsFunc(words(camelCase.ReplaceAllString(name, "$1 $2")), func(word string) bool { return slices.Contains(list, word) })
}

// isTimeName also takes a bare "t" or "ms", but not the electrodes T3 or S1.
func isTimeName(name string) bool {
	w := words(name)
	if hasWord(name, timeWords) {
		return true
	}
	if len(w) == 0 || strings.ContainsFunc(name, unicode.IsDigit) {
		return false
	}
	return len(w) == 1 && (w[0] == "t" || secondsPer[w[0]] > 0) || len(w) == 2 && w[0] == "t" && secondsPer[w[1]] > 0
}

// timeUnit returns the seconds in the unit that a time column's name states, or zero.
func timeUnit(name string) float64 {
	if strings.Contains(name, ":") { // a pattern such as h:mm:ss.ms
		return 0
	}
	for _, word := range words(camelCase.ReplaceAllString(name, "$1 $2")) {
		if seconds := secondsPer[word]; seconds > 0 {
			return seconds
		}
	}
	return 0
}

func isIndexName(name string) bool { return len(words(name)) == 0 || hasWord(name, indexWords) }

func isUnit(text string) bool {
	_, voltage := format.Microvolts(text)
	return voltage || slices.Contains(otherUnits, strings.ToLower(text))
}

func unbracket(text string) string { return strings.Trim(text, "()[]{}<> ") }

// splitUnit separates "EEG (mV)" or "eeg_uV" into a label and a unit, and unwraps "[C3-A1]".
func splitUnit(name string) (label, unit string) {
	name = strings.TrimSpace(name)
	if strings.ContainsAny(name, "（［") {
		name = width.Narrow.String(name)
	}
	if match := bracketed.FindStringSubmatch(name); match != nil && isUnit(match[2]) {
		label, _ = splitUnit(match[1])
		return label, match[2]
	} else if match != nil && match[1] == "" {
		return splitUnit(match[2])
	}
	// Without brackets a lone V may be part of the label, unless a comma sets it off.
	if match := suffixed.FindStringSubmatch(name); match != nil {
		if _, voltage := format.Microvolts(match[2]); voltage && (len([]rune(match[2])) > 1 || strings.Contains(name, ",")) {
			return match[1], match[2]
		}
	}
	if _, voltage := format.Microvolts(name); voltage && len([]rune(name)) > 1 {
		return name, name
	}
	return name, ""
}

// rateIn returns the sampling rate that a line such as "Sampling rate: 400 Hz" states, or zero.
func rateIn(line string) float64 {
	match := statedRate.FindStringSubmatch(line)
	if match == nil || groupedThousands.MatchString(match[2]) {
		return 0
	}
	rate, _ := textfile.ParseNumber(match[2])
	if strings.ContainsAny(match[1]+match[3], "kKкК") {
		rate *= 1000
	}
	return rate
}

// unitIn returns the unit that a line such as "Unit: mV" states, or "".
func unitIn(line string) string {
	if match := statedUnit.FindStringSubmatch(line); match != nil && isUnit(match[1]) {
		return match[1]
	}
	return ""
}
