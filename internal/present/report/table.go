package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/internal/present/figures"
	"github.com/eegdb/eegdb/internal/text/tabular"
)

const mostRows = 100

type table struct {
	Title, SQL string
	Header     []cell
	Rows       [][]cell
	// Cut says what of the SQL's answer is not shown.
	Cut string
}

type cell struct {
	Text    string
	Numeric bool
}

// newTable rounds an answer for reading. It hides the named columns, and text columns that are empty throughout.
func newTable(title string, a figures.Answer, limit int, hidden ...string) table {
	t := table{Title: title, SQL: a.SQL}
	rows := a.Table.Rows
	if len(rows) > limit {
		rows, t.Cut = rows[:limit], fmt.Sprintf("Only %d of the %d rows are shown; the SQL gives them all.", limit, len(rows))
	}
	t.Rows = make([][]cell, len(rows))
	for i, column := range a.Table.Columns {
		numeric := slices.ContainsFunc(rows, func(row []any) bool { return !math.IsNaN(tabular.Float(row[i])) })
		empty := !slices.ContainsFunc(rows, func(row []any) bool { return row[i] != nil })
		isSD := i > 0 && column.Name == a.Table.Columns[i-1].Name+"_sd"
		if isSD || slices.Contains(hidden, column.Name) || empty && column.Type == "VARCHAR" {
			continue
		}
		t.Header = append(t.Header, cell{figures.Heading(column.Name), numeric})
		sd := a.Table.Index(column.Name + "_sd")
		for r, row := range rows {
			text := rounded(row[i])
			if sd == i+1 && row[sd] != nil {
				text += " ± " + rounded(row[sd])
			}
			t.Rows[r] = append(t.Rows[r], cell{text, numeric})
		}
	}
	return t
}

func rounded(value any) string {
	if value == nil {
		return "–"
	}
	if text, ok := value.(string); ok {
		return text
	}
	return tabular.Rounded(value)
}

// details lists, by figure, the columns that would make its table too wide for a page.
var details = map[string]string{
	"swd_stats":     "n_recordings total_s warning",
	"spindle_stats": "n_with_spindles start_hz end_hz warning",
	"compare":       "n_animals p_asymptotic confidence statistic df p_method normality_p warning",
	"laminar_fit": "law tail_share std_error ks compatible_minus_1_5 compatible_minus_2 compatible_minus_1 exponential_lr exponential_p lognormal_lr lognormal_p " +
		"truncated_lr truncated_p truncated_exponent cutoff_s unbounded_exponent n_animals_fitted animal_exponent published_bin_s resolution_s reason n_animals",
	"swd_time_course": "total_s warning",
	"auc_diagram":     "a b n_a n_b design warning",
	"epilepsy_status": "warning",
	"ar_coupling":     "lags std_error surrogate_share published_share significant_share",
}

// figureTables returns the numbers behind a figure.
func figureTables(name string, answers []figures.Answer) (tables []table) {
	const bestCells = 5
	for _, a := range answers {
		t := newTable("", a, mostRows, strings.Fields(details[name])...)
		if name == "auc_diagram" {
			t = newTable("", figures.Answer{SQL: a.SQL, Table: bestFirst(a.Table)}, bestCells, strings.Fields(details[name])...)
			t.Cut = fmt.Sprintf("These are the ranges furthest from 0.5; the SQL gives all %d.", len(a.Table.Rows))
		}
		tables = append(tables, t)
	}
	return tables
}

// bestFirst sorts an AUC diagram's cells by their distance from 0.5.
func bestFirst(cells *tabular.Table) *tabular.Table {
	auc, best := cells.Index("auc"), cells.Index("best")
	merit := func(row []any) float64 {
		if row[best] == true {
			return 1
		}
		return math.Abs(tabular.Float(row[auc]) - 0.5)
	}
	sorted := &tabular.Table{Columns: cells.Columns, Rows: slices.Clone(cells.Rows)}
	slices.SortStableFunc(sorted.Rows, func(a, b []any) int { return cmp.Compare(merit(b), merit(a)) })
	return sorted
}

// Long reports whether the text should wrap.
func (c cell) Long() bool { return len(c.Text) > 20 }
