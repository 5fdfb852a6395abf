package demo

import "github.com/eegdb/eegdb/internal/sim/simulate"

// Study is one of the studies that can be simulated.
type Study struct {
	// Name is what --study calls it, and Folder where it goes by default.
	Name, Folder string
	// Design says which animals were recorded how.
	Design string
	// Next suggests commands, each as typed after `eegdb -w WAREHOUSE`.
	Next []string

	sessions   func(seed uint64) []simulate.Session
	writeSheet func(dir string, sessions []simulate.Session) error
	questions  []Finding
}

const drugWindow = "metric=swds_per_hour by=treatment zero=injection baseline_s=30m"

// Studies lists the studies. The first is the default.
var Studies = []Study{{
	Name: "strains", Folder: "eegdb-demo", Design: "6 WAG/Rij and 6 Wistar rats, an hour each at 5, 7 and 9 months",
	Next:       []string{"query", "query score reference=" + TruthSource + " kind=spindle", `sql "from swds limit 5"`, "serve"},
	sessions:   func(seed uint64) []simulate.Session { return simulate.Study(seed, 3600, 400) },
	writeSheet: simulate.WriteCohort,
	questions:  strainQuestions,
}, {
	Name: "drug", Folder: "eegdb-drug-demo", Design: "8 WAG/Rij rats, each under vehicle and three doses, with a baseline and an hour after the injection",
	Next: []string{
		"plot time_course " + drugWindow + " bin_s=15m -o time-course.pdf",
		"plot dose_response " + drugWindow + " -o dose-response.pdf",
		"query contrasts " + drugWindow + " control=vehicle show=sentence",
	},
	sessions:   func(seed uint64) []simulate.Session { return simulate.DrugStudy(seed, 250) },
	writeSheet: simulate.WriteDrugCohort,
	questions: []Finding{{
		Title:   "Discharges in the hour after the injection, in per cent of the half hour before it",
		Planted: "100, 80, 50 and 25 %",
		Query:   "contrasts " + drugWindow + " show=means",
		columns: "treatment, n_animals, estimate, ci_low, ci_high",
	}, {
		Title:   "Does the dose matter?",
		Planted: "yes",
		Query:   "model " + drugWindow,
		columns: "term, f, df1, df2, p_value",
	}, {
		Title:   "Each dose against vehicle",
		Planted: "-20, -50 and -75 points",
		Query:   "contrasts " + drugWindow + " control=vehicle",
		columns: "a, b, estimate, ci_low, ci_high, p_adjusted",
	}},
}}
