package tabular

import (
	"bufio"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/mattn/go-runewidth"
)

const (
	// pageRows is how many rows are held back to measure the columns. Later pages may widen them.
	pageRows = 2000
	// paddedWidth keeps one long cell from padding all the others.
	paddedWidth = 100
	gap         = "  "
)

// grid writes aligned columns, as plain text or as Markdown.
type grid struct {
	out      *bufio.Writer
	columns  []Column
	markdown bool
	width    int
	// spread marks the columns that are printed as the SD of the one before.
	spread []bool

	page    [][]string
	widths  []int
	numeric []bool
	// filled marks the columns that have held a value, and omitted those left out for want of one.
	filled, omitted []bool
	started         bool
}

var numericType = regexp.MustCompile(`^(U?[A-Z]*INT(EGER)?|DOUBLE|FLOAT|DECIMAL\(.*\))$`)

func newGrid(out *bufio.Writer, columns []Column, p Printer) *grid {
	g := &grid{out: out, columns: columns, markdown: p.Format == "markdown", width: p.Width, widths: make([]int, len(columns))}
	g.filled, g.omitted = make([]bool, len(columns)), make([]bool, len(columns))
	for i, c := range columns {
		spread := p.PlusMinus && !g.markdown && i > 0 && c.Name == columns[i-1].Name+"_sd"
		g.spread, g.numeric = append(g.spread, spread), append(g.numeric, numericType.MatchString(c.Type) && !spread)
	}
	return g
}

func (g *grid) row(cells []any) error {
	texts := make([]string, len(cells))
	for i, cell := range cells {
		texts[i], g.filled[i] = g.escape(Rounded(cell)), g.filled[i] || cell != nil
		switch {
		case g.spread[i] && cell == nil:
			texts[i] = ""
		case g.spread[i]:
			texts[i] = "± " + texts[i]
		case !math.IsNaN(Float(cell)):
			g.numeric[i] = true
		}
	}
	if g.page = append(g.page, texts); len(g.page) < pageRows {
		return nil
	}
	g.writePage()
	return g.out.Flush()
}

func (g *grid) finish() {
	if len(g.page) > 0 || !g.started {
		g.writePage()
	}
}

var markdownEscaper = strings.NewReplacer(`\`, `\\`, "|", `\|`, "<", `\<`, "[", `\[`, "*", `\*`, "`", "\\`", "&", `\&`, "~", `\~`)

// escape keeps text from steering the terminal or the Markdown around it.
func (g *grid) escape(text string) string {
	if g.markdown {
		text = markdownEscaper.Replace(text)
	}
	if !strings.ContainsFunc(text, unicode.IsControl) {
		return text
	}
	var out strings.Builder
	for _, r := range text {
		if unicode.IsControl(r) {
			out.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

func (g *grid) writePage() {
	header := make([]string, len(g.columns))
	for i, c := range g.columns {
		if header[i] = g.escape(c.Name); g.spread[i] {
			header[i] = "± sd"
		}
	}
	for _, row := range append(g.page, header) {
		for i, text := range row {
			g.widths[i] = max(g.widths[i], min(runewidth.StringWidth(text), paddedWidth))
		}
	}
	blocks := g.blocks()
	if whole := !g.started && len(g.page) < pageRows; whole && len(blocks) > 1 && slices.Contains(g.filled, true) {
		defer g.writeOmitted(g.omitEmpty())
		blocks = g.blocks()
	}
	for i, block := range blocks {
		if i > 0 || g.started && len(blocks) > 1 {
			_ = g.out.WriteByte('\n')
		}
		if !g.started || len(blocks) > 1 {
			g.writeLine(block, header)
			g.writeLine(block, g.rules())
		}
		for _, row := range g.page {
			g.writeLine(block, row)
		}
	}
	g.page, g.started = g.page[:0], true
}

// omitEmpty leaves out the columns that hold only NULL, which would bury the rest, and returns their names.
func (g *grid) omitEmpty() []string {
	var names []string
	for i, c := range g.columns {
		hasSpread := i+1 < len(g.columns) && g.spread[i+1] && g.filled[i+1]
		if g.omitted[i] = !g.filled[i] && !hasSpread; g.omitted[i] {
			names = append(names, g.escape(c.Name))
		}
	}
	return names
}

func (g *grid) writeOmitted(names []string) {
	if len(names) == 0 {
		return
	}
	line := "NULL in every row:"
	_ = g.out.WriteByte('\n')
	for _, word := range strings.Fields(strings.Join(names, ", ")) {
		if runewidth.StringWidth(line+" "+word) > g.width {
			_, _ = g.out.WriteString(line + "\n")
			line = " "
		}
		line += " " + word
	}
	_, _ = g.out.WriteString(line + "\n")
}

// blocks splits the columns into lists that each fit the terminal and begin with the key columns.
func (g *grid) blocks() [][]int {
	var block []int
	var blocks [][]int
	used, keys := 0, g.keyColumns()
	for i, width := range g.widths {
		if g.omitted[i] {
			continue
		}
		needed := width
		if i+1 < len(g.widths) && g.spread[i+1] && !g.omitted[i+1] {
			needed += len(gap) + g.widths[i+1]
		}
		if g.width > 0 && !g.markdown && !g.spread[i] && used+needed > g.width && len(block) > len(keys) {
			blocks, block, used = append(blocks, block), nil, 0
			for _, key := range keys {
				block, used = append(block, key), used+g.widths[key]+len(gap)
			}
		}
		block, used = append(block, i), used+width+len(gap)
	}
	return append(blocks, block)
}

// keyColumns returns the leading columns that tell the rows apart, within half the terminal.
func (g *grid) keyColumns() []int {
	var keys []int
	used := 0
	for n := range g.widths {
		if g.omitted[n] {
			continue
		}
		seen := map[string]bool{}
		for _, row := range g.page {
			seen[strings.Join(row[:n], "\x00")] = true
		}
		if used += g.widths[n] + len(gap); len(seen) == len(g.page) || used > g.width/2 {
			return keys
		}
		keys = append(keys, n)
	}
	return nil
}

func (g *grid) rules() []string {
	rules := make([]string, len(g.widths))
	for i, width := range g.widths {
		rules[i] = strings.Repeat("-", width)
		if g.markdown && g.numeric[i] {
			rules[i] = strings.Repeat("-", max(width-1, 1)) + ":"
		}
	}
	return rules
}

func (g *grid) writeLine(block []int, texts []string) {
	padded := make([]string, len(block))
	for n, i := range block {
		if padded[n] = runewidth.FillRight(texts[i], g.widths[i]); g.numeric[i] {
			padded[n] = runewidth.FillLeft(texts[i], g.widths[i])
		}
	}
	line := strings.TrimRight(strings.Join(padded, gap), " ")
	if g.markdown {
		line = "| " + strings.Join(padded, " | ") + " |"
	}
	_, _ = g.out.WriteString(line + "\n")
}
