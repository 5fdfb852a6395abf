package marklist

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/internal/file/sheet"
	"github.com/eegdb/eegdb/internal/kinds"
	"github.com/eegdb/eegdb/internal/text/vocabulary"
)

// legend maps a file's own codes, in lower case, to the words for stages.
type legend map[string]string

// usualStages is the --stages that asks for a hypnogram and explains no code.
const usualStages = "usual"

// parseStages reads 1=wake,2=nrem,3=rem.
func parseStages(items []string) (legend, error) {
	codes := legend{}
	for _, item := range items {
		if strings.EqualFold(item, usualStages) {
			continue
		}
		code, word, ok := strings.Cut(strings.ToLower(item), "=")
		if code, word = strings.TrimSpace(code), strings.TrimSpace(word); !ok || code == "" || word == "" {
			return nil, fmt.Errorf("--stages %s is not code=stage; write, say, --stages 1=wake,2=nrem,3=rem", item)
		}
		if earlier, given := codes[code]; given && earlier != word {
			return nil, fmt.Errorf("--stages gives the code %s two meanings, %s and %s; give it one", code, earlier, word)
		}
		for _, stage := range kinds.Names(kinds.Stages) {
			if vocabulary.Stage(word) == "" && oneSlipApart([]rune(word), []rune(stage)) {
				return nil, fmt.Errorf("--stages %s names no stage; write %s=%s if that is meant", item, code, stage)
			}
		}
		codes[code] = word
	}
	return codes, nil
}

// word returns what a label stands for. A spreadsheet may have made 2.0 of the code 2.
func (l legend) word(label string) string {
	if word, ok := l[strings.TrimSuffix(strings.ToLower(label), ".0")]; ok {
		return word
	}
	return label
}

func (l legend) isStage(label string) bool { return vocabulary.Stage(l.word(label)) != "" }

// stageColumn returns the column whose cells are stages, or −1.
func (l *layout) stageColumn() int {
	isExplained := func(cell string) bool { return l.codes.word(cell) != cell }
	// Discharges may be scored as a state of their own, and be a good part of the bouts.
	isState := func(cell string) bool { return l.codes.isStage(cell) || vocabulary.Kind(cell) == kinds.SWD }
	isWake := func(cell string) bool { return vocabulary.Stage(cell) == kinds.Wake }
	if l.kind >= 0 && (l.share(l.kind, l.codes.isStage) >= 0.8 || l.share(l.kind, isExplained) > 0 || l.share(l.kind, isWake) > 0 && l.share(l.kind, isState) >= 0.8 && l.tiles()) {
		return l.kind
	}
	for column := range l.header.Cells {
		if l.kind < 0 && l.share(column, func(cell string) bool { return vocabulary.Stage(cell) != "" }) >= 0.8 {
			return column
		}
	}
	return -1
}

// settleStages decides whether a column of stages makes the list a hypnogram, or only says in what stage
// each event of another kind fell.
func (l *layout) settleStages(file *File, options Options) {
	column := l.stageColumn()
	if column < 0 || l.paired {
		return
	}
	// Lists of slow-wave sleep alone keep their kind sws.
	isHypnogram := len(l.codes) > 0 || slices.ContainsFunc(l.body, func(row sheet.Row) bool { return vocabulary.Stage(row.Cell(column)) == kinds.Wake })
	stated, _ := l.statedKind(options.path)
	isOther := func(kind string) bool { return kind != "" && vocabulary.Stage(kind) == "" && kind != "ds" }
	inHeader := slices.ContainsFunc(kindsIn(l.header.Cell(l.onset)), isOther)
	// A column that is called kind is the kind, whatever it holds.
	isAside := !slices.Contains([]string{"kind", "trialtype", "eventtype"}, vocabulary.Key(l.header.Cell(column)))
	if isAside && (inHeader || (isOther(options.Kind) || options.Kind == "" && isOther(stated)) && !l.tiles()) {
		file.warn("column %d holds sleep stages, and is not read as the marks' kind", column+1)
		l.kind = -1
		return
	}
	l.kind, l.staged = column, isHypnogram || l.tiles()
}

// tiles reports whether most rows begin where the one before ends, as a hypnogram's do.
func (l *layout) tiles() bool {
	abutting, previousEnd := 0, math.NaN()
	rows := l.body[:min(len(l.body), 200)]
	for _, row := range rows {
		onset, _ := l.stamp(row, l.onset)
		end, _ := l.stamp(row, l.end)
		duration, _ := l.stamp(row, l.duration)
		if row.Cell(l.onset) != "" && math.Abs(onset.seconds-previousEnd) <= roundingSlack {
			abutting++
		}
		if previousEnd = end.seconds; end.form == absent {
			previousEnd = onset.seconds + duration.seconds
		}
	}
	return 2*abutting >= len(rows)-1 && abutting > 0
}

// bouts gives stages their usual kinds, drops unscored time, and joins neighbours of one label.
// The marks are in order of onset.
func (l *layout) bouts(file *File, marks []Mark) []Mark {
	unknown := map[string]bool{}
	kept := marks[:0]
	for _, m := range marks {
		word := l.codes.word(m.Label)
		switch stage := vocabulary.Stage(word); {
		case stage == vocabulary.Unscored:
			continue
		case stage != "":
			m.Kind = stage
		case word != m.Label || vocabulary.Kind(word) != "":
			m.Kind = kindOf(word)
		default:
			unknown[m.Label] = true
		}
		if last := len(kept) - 1; last >= 0 && kept[last].Kind == m.Kind && sameWord(kept[last].Label, m.Label) && kept[last].Channel == m.Channel && math.Abs(kept[last].Onset+kept[last].Duration-m.Onset) < 1e-3 {
			kept[last].Duration = math.Round((m.Onset+m.Duration-kept[last].Onset)*1e9) / 1e9
		} else {
			kept = append(kept, m)
		}
	}
	if names := slices.Sorted(maps.Keys(unknown)); len(names) > 0 {
		file.warn("%q are no sleep stages that eegdb knows, and are kept as kinds of their own; name their stages with --stages, as in %s=nrem", names[:min(len(names), 10)], names[0])
	}
	return kept
}

func sameWord(a, b string) bool { return a == b || vocabulary.Key(a) == vocabulary.Key(b) }

// warnOfEpochs speaks up where a list's own times leave no use for the stated epoch, and do not fit it.
func warnOfEpochs(file *File, entries []entry, epochS float64) {
	misfits := 0
	for _, e := range entries {
		if e.onset.form == number && epochS > 0 && math.Abs(math.Remainder(e.onset.seconds-entries[0].onset.seconds, epochS)) > 0.05*epochS {
			misfits++
		}
	}
	if 3*misfits > len(entries) {
		file.warn("--epoch-s is not used, because the rows have times of their own; those are read as seconds, so multiply them by %g if they count epochs", epochS)
	}
}

// warnOfOverlappingStages takes bouts in order of onset.
func warnOfOverlappingStages(file *File, bouts []Mark) {
	latest, stages := map[string]Mark{}, kinds.Names(kinds.Stages)
	for _, m := range bouts {
		if !slices.Contains(stages, m.Kind) {
			continue
		}
		before, ok := latest[m.Channel]
		if ok && before.Kind != m.Kind && m.Onset < before.Onset+before.Duration-roundingSlack {
			file.warn("line %d overlaps the %s that starts on line %d, and that time counts for both stages; correct one of them, or give each scorer a source", m.line, before.Kind, before.line)
			return
		}
		if !ok || m.Onset+m.Duration > before.Onset+before.Duration {
			latest[m.Channel] = m
		}
	}
}
