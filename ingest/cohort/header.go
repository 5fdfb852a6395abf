package cohort

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/internal/file/clock"
	"github.com/eegdb/eegdb/internal/file/sheet"
	"github.com/eegdb/eegdb/internal/text/vocabulary"
)

// standard lists the columns that eegdb understands, each with its headers as sheet.Key spells
// them. Where a sheet has two headers of one column, the earlier here wins and the other is extra.
var standard = []struct {
	name, headers string
	units         sheet.Units
}{
	{name: "file", headers: "file filename filepath path files edf edffile datafile eegfile recordingfile sourcefile sourcepath файл имяфайла названиефайла файлзаписи путь"},
	{name: "recording", headers: "recording recordingname recordingid record запись имязаписи названиезаписи"},
	{name: "subject", headers: "subject subjectid subjectname animal animalid animalno animalnumber animalname rat ratid ratno ratnumber ratname mouse mouseid participantid " +
		"животное номерживотного животного idживотного крыса номеркрысы крысы мышь особь субъект испытуемый id"},
	{name: "strain", headers: "strain ratstrain animalstrain линия линиякрыс линияживотного штамм порода line"},
	{name: "sex", headers: "sex gender пол"},
	{name: "age_months", headers: "age ageatrecording возраст", units: sheet.AgeUnits},
	{name: "birth_date", headers: "birthdate dateofbirth dob born birthday birth датарождения рождение др"},
	{name: "date", headers: "recordingdate dateofrecording recorded recordedon recdate startdate датазаписи датарегистрации date дата"},
	{name: "started_at", headers: "startedat starttime recordingstart start started datetime времяначала началозаписи начало датаивремя"},
	{name: "duration_s", headers: "duration recordingduration recordinglength длительность длительностьзаписи продолжительность", units: sheet.TimeUnits},
	{name: "treatment", headers: "treatment воздействие лечение препарат обработка"},
	{name: "primary_channel", headers: "primarychannel primary mainchannel основнойканал главныйканал"},
	{name: "channels", headers: "channels каналы отведения channel канал отведение"},
	{name: "rate_hz", headers: "samplerate samplingrate samplingfrequency rate fs sfreq частотадискретизации частота", units: sheet.RateUnits},
	{name: "unit", headers: "signalunit unit units единица единицы единицаизмерения единицыизмерения едизм"},
}

// column is a sheet's column that has a standard meaning.
type column struct {
	index int
	// unit is the size of the unit in its header, or 0.
	unit float64
	rank int
}

// parser reads one table.
type parser struct {
	table  sheet.Table
	header sheet.Row
	body   []sheet.Row
	// columns is by standard name, and extra by the name that the column is kept under.
	columns map[string]column
	extra   map[string]int
	// ages lists every column of ages, since a sheet may use weeks for some animals and months for others.
	ages    []column
	numbers sheet.Numbers
	dates   clock.Dates

	sheet  Sheet
	faults []string
}

func (p *parser) warn(format string, args ...any) {
	p.sheet.Warnings = append(p.sheet.Warnings, fmt.Sprintf(format, args...))
}

func (p *parser) fault(line int, format string, args ...any) {
	p.faults = append(p.faults, fmt.Sprintf("line %d: ", line)+fmt.Sprintf(format, args...))
}

func (p *parser) has(name string) bool { _, ok := p.columns[name]; return ok }

// maxTitleRows is how far down the header may stand.
const maxTitleRows = 50

// findHeader takes the row that names the most standard columns, or returns nil.
func findHeader(table sheet.Table) (best *parser) {
	for i, row := range table.Rows[:min(len(table.Rows), maxTitleRows+1)] {
		p := &parser{table: table, header: row, body: table.Rows[i+1:], columns: map[string]column{}}
		for index, header := range row.Cells {
			name, c := recognise(header)
			if c.index = index; name == "age_months" {
				p.ages = append(p.ages, c)
			}
			if old, taken := p.columns[name]; name != "" && (!taken || c.rank < old.rank) {
				p.columns[name] = c
			}
		}
		if !p.has("file") && !p.has("recording") && !p.has("subject") {
			continue
		}
		if best == nil || len(p.columns) > len(best.columns) || len(best.header.Cells) == 1 && len(row.Cells) > 1 {
			best = p
		}
	}
	return best
}

var (
	// spellingHint matches "(M/F)" and "(dd.mm.yyyy)".
	spellingHint = regexp.MustCompile(`(?i)[(\[](?:(?:m|f|м|ж|male|female)/(?:m|f|м|ж|male|female)|[dmyhдмгч]{2,4}(?:[-./: ][dmyhsдмгчс]{2,4})+)[)\]]\s*$`)
	animalWord   = regexp.MustCompile(`^(?:rat|animal|mouse|subject)|крысы|животного|мыши`)
)

// recognise also takes "Sex (M/F)" and "Rat age (weeks)", which rank after the plain headers.
func recognise(header string) (name string, c column) {
	if name, c = recogniseKey(vocabulary.Key(header)); name != "" {
		return name, c
	}
	key := vocabulary.Key(spellingHint.ReplaceAllString(header, ""))
	if name, c = recogniseKey(key); name == "" {
		if name, c = recogniseKey(animalWord.ReplaceAllString(key, "")); !slices.Contains([]string{"strain", "sex", "age_months", "birth_date"}, name) {
			return "", column{}
		}
	}
	c.rank += 100
	return name, c
}

func recogniseKey(key string) (name string, c column) {
	for _, s := range standard {
		for rank, spelling := range strings.Fields(s.headers) {
			if unit, ok := s.units.Header(key, spelling); ok {
				return s.name, column{unit: unit, rank: rank}
			}
		}
	}
	return "", column{}
}

// settleColumns decides by their cells on the columns whose headers have two meanings, and names the extra ones.
func (p *parser) settleColumns() {
	if c, ok := p.columns["duration_s"]; ok && c.unit == 0 && p.any(c, sheet.IsNumber) {
		p.warn("the column %q has no unit and is kept as an extra column; name it duration_s or duration_h if it is the recording's length", p.header.Cell(c.index))
		delete(p.columns, "duration_s")
	}
	// One channel for each file is the one to read; otherwise the rows share out a file's channels.
	if c, ok := p.columns["channels"]; ok && !p.has("primary_channel") && slices.Contains([]string{"channel", "канал", "отведение"}, vocabulary.Key(p.header.Cell(c.index))) &&
		!p.repeats("file") && !p.any(c, func(cell string) bool { return strings.ContainsAny(cell, ",;|") }) {
		p.columns["primary_channel"] = c
		delete(p.columns, "channels")
	}
	used := map[int]bool{}
	for _, c := range p.ages {
		used[c.index] = true
	}
	p.extra = map[string]int{}
	for _, s := range standard {
		if c, ok := p.columns[s.name]; ok {
			p.sheet.Columns, used[c.index] = append(p.sheet.Columns, s.name), true
			if s.name == "birth_date" || s.name == "date" {
				p.sheet.Extra, p.extra[s.name] = append(p.sheet.Extra, s.name), c.index
			}
		}
	}
	seen := map[string]bool{}
	for index, header := range p.header.Cells {
		name := strings.ToLower(strings.Join(strings.Fields(header), " "))
		if seen[name] && name != "" {
			p.fault(p.header.Line, "two columns are named %q; rename or delete one", header)
		}
		if seen[name] = true; name == "" || used[index] {
			continue
		}
		if _, taken := p.extra[name]; taken {
			name = "sheet_" + name
		}
		p.sheet.Extra, p.extra[name] = append(p.sheet.Extra, name), index
	}
}

func (p *parser) any(c column, test func(cell string) bool) bool {
	return slices.ContainsFunc(p.body, func(row sheet.Row) bool { return test(row.Cell(c.index)) })
}

// repeats reports whether two rows have the same cell in a standard column.
func (p *parser) repeats(name string) bool {
	seen := map[string]bool{}
	return p.has(name) && p.any(p.columns[name], func(cell string) bool {
		cell = strings.ToLower(cell)
		defer func() { seen[cell] = cell != "" }()
		return seen[cell]
	})
}
