package demo

import (
	"context"
	"fmt"
	"strings"

	"github.com/eegdb/eegdb/internal/text/tabular"
	"github.com/eegdb/eegdb/queries"
)

// Finding is a question put to the study, with its answer.
type Finding struct {
	Title string
	// Planted says what the simulator put in.
	Planted string
	// Query is a canned query's name and parameters, as typed after `eegdb query`.
	Query string
	Table *tabular.Table
	// Note, if any, helps to read the table.
	Note string

	// columns and pick cut the query's rows down to what is shown.
	columns, pick string
	// kinds, if set, are asked about in turn and their rows joined.
	kinds []string
}

var strainQuestions = []Finding{{
	Title:   "Spike-wave discharges",
	Planted: "in 2, 4 and 4 WAG/Rij rats, lasting 3.5, 5 and 6.5 s; none in Wistar",
	Query:   "swd_stats by=strain,age_months",
	columns: "strain, age_months, n_animals, n_with_swds, swds_per_hour, mean_duration_s",
}, {
	Title:   "Spindles by age",
	Planted: "0.6, 0.4 and 0.35 s at 10.6 Hz in WAG/Rij; 0.6 s at 13 Hz in Wistar",
	Query:   "spindle_stats by=strain,age_months class=all",
	columns: "strain, age_months, n_spindles, mean_duration_s, mean_hz",
}, {
	Title:   "Spindle classes",
	Planted: "50, 25 and 25 % in WAG/Rij; 10, 15 and 75 % in Wistar",
	Query:   "spindle_stats by=strain",
	columns: "strain, class, share_pct, share_pct_sd, mean_hz",
}, {
	Title:   "Frequency change in transitional spindles of WAG/Rij rats",
	Planted: "+1.6, +0.5 and -0.7 Hz at epilepsy status 0, 1 and 2",
	Query:   "spindle_stats by=status class=transitional strain=WAG/Rij",
	columns: "status, n_animals, n_spindles, change_hz, change_hz_sd",
}, {
	Title:   "Laminar phases of WAG/Rij rats",
	Planted: "exponents of -1.5, -1.5 and -1, up to the longest pause that an hour has room for",
	Query:   "laminar_fit strain=WAG/Rij",
	kinds:   []string{"swd", "spindle", "theta_burst"},
	columns: "n_phases, exponent, ci_low, ci_high",
}, {
	Title:   "The range of wave trains that best tells the strains apart",
	Planted: "discharges and slow spindles in WAG/Rij (AUC near 1), fast spindles in Wistar (near 0)",
	Query:   "auc_diagram by=strain a=WAG/Rij b=Wistar parameter=frequency_hz",
	columns: "lower, upper, auc, p_adjusted, loo_auc, rate_a, rate_b",
	pick:    "where best",
	Note:    "p_adjusted allows for the search over all ranges.",
}}

// Findings answers the study's questions from the detected events.
func (s Study) Findings(ctx context.Context, session *queries.Session) ([]Finding, error) {
	var findings []Finding
	for _, f := range s.questions {
		if err := f.answer(ctx, session); err != nil {
			return nil, fmt.Errorf("%s: %w", f.Query, err)
		}
		findings = append(findings, f)
	}
	return findings, nil
}

func (f *Finding) answer(ctx context.Context, session *queries.Session) (err error) {
	if f.kinds == nil {
		f.Table, err = ask(ctx, session, f.Query, f.columns, f.pick)
		return err
	}
	f.Table = new(tabular.Table)
	for _, kind := range f.kinds {
		t, err := ask(ctx, session, f.Query+" kind="+kind, "'"+kind+"' as kind, "+f.columns, f.pick)
		if err != nil {
			return err
		}
		f.Table.Columns, f.Table.Rows = t.Columns, append(f.Table.Rows, t.Rows...)
	}
	f.Query += " kind=" + f.kinds[0]
	return nil
}

func ask(ctx context.Context, session *queries.Session, query, columns, pick string) (*tabular.Table, error) {
	words := strings.Fields(query)
	args, err := queries.ParseArgs(words[1:])
	if err != nil {
		return nil, err
	}
	statement, err := session.Prepare(ctx, words[0], args)
	if err != nil {
		return nil, err
	}
	statement.SQL = "select " + columns + " from (\n" + statement.SQL + "\n) " + pick
	return tabular.Collect(session.Run(ctx, statement))
}
