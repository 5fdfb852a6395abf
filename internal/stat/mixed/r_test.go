package mixed

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/eegdb/eegdb/internal/testkit/programs"
)

// study has two strains of n rats, each under three doses in two bins, with a weight. keep says which values exist.
func study(seed uint64, n int, animalSD, effect float64, keep func(r *rand.Rand, rat, strain, dose, bin int) bool) (rows []Observation) {
	r := rand.New(rand.NewPCG(seed, 7))
	for rat := range 2 * n {
		strain, own := rat%2, animalSD*r.NormFloat64()
		for dose := range 3 {
			for bin := range 2 {
				weight := 300 + 30*r.NormFloat64()
				value := 20 + own + r.NormFloat64() + effect*(float64(strain-dose+strain*bin)+weight/50)
				if keep(r, rat, strain, dose, bin) {
					rows = append(rows, Observation{fmt.Sprint("rat", rat), []string{[]string{"vehicle", `it's "low"`, "high"}[dose], []string{"WAG/Rij", "Wistar"}[strain], fmt.Sprint(600 * bin)}, []float64{weight}, value})
				}
			}
		}
	}
	return rows
}

func fit(t *testing.T, rows []Observation, factors, covariates int, transform string) *Model {
	t.Helper()
	rows = slices.Clone(rows)
	for i := range rows {
		rows[i].Levels, rows[i].Covariates = rows[i].Levels[:factors], rows[i].Covariates[:covariates]
	}
	m, err := Fit(rows, Spec{Factors: []string{"dose", "strain", "bin"}[:factors], Covariates: []string{"weight (g)"}[:covariates], Transform: transform, TimeFactor: "bin"})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// alike makes the animals agree more than their scatter would have it.
func alike(rows []Observation) []Observation {
	for _, places := range byKey(rows, func(o Observation) string { return o.Subject }) {
		var sum float64
		for _, i := range places {
			sum += rows[i].Value
		}
		for _, i := range places {
			rows[i].Value -= 0.8 * sum / float64(len(places))
		}
	}
	return rows
}

func all(*rand.Rand, int, int, int, int) bool      { return true }
func firstBin(_ *rand.Rand, _, _, _, bin int) bool { return bin == 0 }
func ragged(r *rand.Rand, rat, _, _, _ int) bool   { return rat != 1 && rat != 3 && r.Float64() < 0.75 }

// The programs that users are given are run as they stand.
func TestItAgreesWithLmerTestAndEmmeans(t *testing.T) {
	emptyCell := func(r *rand.Rand, rat, strain, dose, bin int) bool {
		return (strain != 1 || dose != 1) && ragged(r, rat, strain, dose, bin)
	}
	once := func(_ *rand.Rand, rat, _, dose, bin int) bool { return bin == 0 && dose == rat/2%3 && rat != 4 }
	models := map[string]*Model{
		"balanced crossover":  fit(t, study(1, 4, 2, 1, firstBin), 1, 0, "none"),
		"balanced split plot": fit(t, study(2, 5, 2, 1, firstBin), 2, 0, "log"),
		"three factors":       fit(t, study(3, 4, 1, 0.5, all), 3, 0, "sqrt"),
		"unbalanced":          fit(t, study(4, 6, 1.5, 0.5, ragged), 2, 1, "none"),
		"unbalanced, three":   fit(t, study(5, 7, 0.7, 0.3, ragged), 3, 1, "rank"),
		"an empty cell":       fit(t, study(6, 6, 1.5, 0.5, emptyCell), 2, 0, "none"),
		"empty cells, three":  fit(t, study(7, 7, 3, 0.5, emptyCell), 3, 1, "none"),
		"no animal variance":  fit(t, alike(study(9, 4, 0, 1, firstBin)), 2, 0, "none"),
		"no repeats":          fit(t, study(8, 12, 1, 1, once), 2, 1, "none"),
	}
	var program []string
	want := map[string][]float64{}
	ask := func(name string, lines []string, columns string, values []float64) {
		last := len(lines) - 1
		program = append(append(program, lines[:last]...), "x <- as.data.frame("+lines[last]+")",
			fmt.Sprintf(`cat(%q, "|", format(sort(abs(unlist(x[, intersect(c(%s), names(x))]))), digits = 12), "\n")`, name, columns))
		for _, v := range values {
			if !math.IsNaN(v) {
				want[name] = append(want[name], math.Abs(v))
			}
		}
		slices.Sort(want[name])
	}
	for name, m := range models {
		var values []float64
		for _, term := range m.Terms() {
			values = append(values, term.DF1, term.DF2, term.P)
			if m.Repeated { // joint_tests rounds F
				values = append(values, term.F)
			}
		}
		ask(name, m.RTerms(), `"NumDF", "DenDF", "F value", "Pr(>F)", "df1", "df2", "p.value"`, values)
		for i, q := range []Question{
			{Of: "dose", Adjust: "auto"}, {Of: "dose", Control: "vehicle", Adjust: "auto"}, {Of: "dose", Over: []string{"strain"}, Adjust: "holm"},
			{Of: m.Factors[len(m.Factors)-1], Adjust: "auto", OneFamily: true},
		} {
			// Beside an empty cell, emmeans 1.8 rounds the degrees of freedom of Tukey's p to whole ones.
			if q.Confidence = 0.9; i == 0 && strings.Contains(name, "empty") {
				q.Adjust = "bonferroni"
			}
			means, differences, err := m.Contrasts(q)
			if err != nil {
				t.Fatal(err)
			}
			var ofDifferences, ofMeans []float64
			for _, d := range differences {
				ofDifferences = append(ofDifferences, d.Value, d.StdError, d.DF, d.Low, d.High, d.PAdjusted)
			}
			for _, e := range means {
				ofMeans = append(ofMeans, e.Value, e.StdError, e.DF, e.Low, e.High)
			}
			const columns = `"estimate", "emmean", "SE", "df", "lower.CL", "upper.CL", "p.value"`
			ask(fmt.Sprint(name, " differences ", i), m.RContrasts(q), columns, ofDifferences)
			ask(fmt.Sprint(name, " means ", i), []string{"summary(means, level = 0.9)"}, columns, ofMeans)
		}
	}
	if models["no animal variance"].AnimalSD != 0 || models["no repeats"].Repeated {
		t.Error("two of the cases are not what they are named")
	}
	worst := 0.0
	for line := range strings.Lines(runR(t, program)) {
		name, numbers, _ := strings.Cut(line, " | ")
		got := strings.Fields(numbers)
		if len(got) != len(want[name]) {
			t.Errorf("%s: R gives %v, and eegdb %v", name, got, want[name])
			continue
		}
		for i, text := range got {
			r, _ := strconv.ParseFloat(text, 64)
			difference := math.Abs(r-want[name][i]) / max(r, 0.01)
			if worst = max(worst, difference); difference > 1e-4 {
				t.Errorf("%s: R gives %v, and eegdb %v", name, r, want[name][i])
			}
		}
		delete(want, name)
	}
	if t.Logf("the largest relative difference is %.1g", worst); len(want) > 0 {
		t.Errorf("R did not answer %d cases", len(want))
	}
}

func runR(t *testing.T, program []string) string {
	path := filepath.Join(t.TempDir(), "check.R")
	if err := os.WriteFile(path, []byte(strings.Join(program, "\n")+"\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	var messages strings.Builder
	cmd := exec.Command(programs.R(t, "lmerTest", "emmeans"), path)
	cmd.Stderr = &messages
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%v\n%s", err, &messages)
	}
	return string(out)
}
