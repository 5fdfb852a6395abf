package inference

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// MaxGroups limits Compare, whose pairs grow with the square of the groups.
const MaxGroups = 40

// Observation is an animal's value in a group. An animal has at most one in each.
type Observation struct {
	Group   string `db:"label"`
	Subject string
	Value   float64
}

// Comparison is a test between two groups or, with A and B empty, between all of them.
type Comparison struct {
	A, B string
	// Design is independent, paired or partly paired.
	Design, Test string
	// NAnimals counts those that the test draws on; NA, NB and the medians speak of the same animals.
	// Where there is no test, they speak of all that have a value.
	NAnimals         int
	NA               *int `db:"n_a"`
	NB               *int `db:"n_b"`
	MedianA, MedianB float64
	Statistic        float64
	// DF holds the degrees of freedom of F, t or chi-square.
	DF     string
	PValue float64
	// PAsymptotic is a rank test's p by the normal or chi-square approximation.
	PAsymptotic float64
	PMethod     string
	EffectName  string
	Estimate
	// NormalityP is Shapiro and Wilk's p for the residuals.
	NormalityP float64
	// Reason says why there is no p, or what was left out.
	Reason string
}

// study has a row an animal and a column a group.
type study struct {
	groups     []string
	animals    [][]float64
	test       string
	minAnimals int
	confidence float64
}

// Compare tests each pair of groups, in the order in which they first appear, and before them all
// groups together if there are more than two. The test is auto, which follows the design, or a name:
// mann_whitney or kruskal_wallis, wilcoxon or friedman, welch, paired_t, or linear_model.
func Compare(observations []Observation, test string, minAnimals int, confidence float64) ([]Comparison, error) {
	if !slices.Contains([]string{"auto", "mann_whitney", "kruskal_wallis", "wilcoxon", "friedman", "welch", "paired_t", "linear_model"}, test) {
		return nil, fmt.Errorf("there is no test %q", test)
	}
	if minAnimals < 2 || !(confidence > 0 && confidence < 1) {
		return nil, fmt.Errorf("it takes at least 2 animals and a confidence between 0 and 1, not %d and %g", minAnimals, confidence)
	}
	s := &study{test: test, minAnimals: minAnimals, confidence: confidence}
	if err := s.arrange(observations); err != nil {
		return nil, err
	}
	if len(s.groups) < 2 {
		c := blank()
		c.NAnimals, c.Reason = len(s.only([]int{0})), "there are not two groups to compare"
		return []Comparison{c}, nil
	}
	usable := s.usable()
	var comparisons []Comparison
	if len(s.groups) > 2 {
		comparisons = append(comparisons, s.overall(usable))
	}
	for a := range s.groups {
		for b := a + 1; b < len(s.groups); b++ {
			comparisons = append(comparisons, s.pair(a, b, usable))
		}
	}
	return comparisons, nil
}

// usable returns the groups that have enough animals.
func (s *study) usable() (groups []int) {
	for g := range s.groups {
		if len(s.column(g)) >= s.minAnimals {
			groups = append(groups, g)
		}
	}
	return groups
}

func (s *study) arrange(observations []Observation) error {
	for _, o := range observations {
		if !slices.Contains(s.groups, o.Group) {
			if s.groups = append(s.groups, o.Group); len(s.groups) > MaxGroups {
				return fmt.Errorf("there are more than %d groups; group by a column with fewer values", MaxGroups)
			}
		}
	}
	rows := map[string][]float64{}
	for _, o := range observations {
		if rows[o.Subject] == nil {
			rows[o.Subject] = slices.Repeat([]float64{math.NaN()}, len(s.groups))
			s.animals = append(s.animals, rows[o.Subject])
		}
		cell := &rows[o.Subject][slices.Index(s.groups, o.Group)]
		if !math.IsNaN(*cell) {
			return fmt.Errorf("animal %q has two values in group %q; average them first", o.Subject, o.Group)
		}
		*cell = settled(o.Value)
	}
	return nil
}

// settled drops the last digits, where rounding errors would break ties at random.
func settled(v float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', 11, 64), 64)
	return rounded
}

func (s *study) column(g int) []float64 { return slices.Concat(s.only([]int{g})...) }

// only returns the rows of the animals that have a value in any of the groups, with only those columns.
func (s *study) only(groups []int) [][]float64 {
	var rows [][]float64
	for _, animal := range s.animals {
		row := make([]float64, len(groups))
		for i, g := range groups {
			row[i] = animal[g]
		}
		if len(present(row)) > 0 {
			rows = append(rows, row)
		}
	}
	return rows
}

const (
	independent  = "independent"
	paired       = "paired"
	partlyPaired = "partly paired"
)

func designOf(animals [][]float64) string {
	switch {
	case !slices.ContainsFunc(animals, func(row []float64) bool { return len(present(row)) > 1 }):
		return independent
	case len(complete(animals)) == len(animals):
		return paired
	}
	return partlyPaired
}

func blank() Comparison {
	nan := math.NaN()
	return Comparison{MedianA: nan, MedianB: nan, Statistic: nan, PValue: nan, PAsymptotic: nan, Estimate: Estimate{nan, nan, nan, nan}, NormalityP: nan}
}

func (c *Comparison) take(t Test) {
	c.NAnimals, c.Statistic, c.PValue, c.PAsymptotic, c.PMethod = t.N, t.Statistic, t.PValue, t.PAsymptotic, "asymptotic"
	if t.Exact {
		c.PMethod = "exact"
	}
}

const sharedAnimals = "some animals are in more than one group, and this test would count them twice"

func (s *study) wantsIndependent() bool {
	return s.test == "mann_whitney" || s.test == "kruskal_wallis" || s.test == "welch"
}
func (s *study) wantsPaired() bool {
	return s.test == "wilcoxon" || s.test == "friedman" || s.test == "paired_t"
}

func (s *study) tooFew(n int, where string) string {
	return fmt.Sprintf("too few animals: %d %s, and it takes %d", n, where, s.minAnimals)
}

func (s *study) pair(a, b int, usable []int) Comparison {
	animals, x, y := s.only([]int{a, b}), s.column(a), s.column(b)
	c := blank()
	c.A, c.B, c.Design, c.NAnimals = s.groups[a], s.groups[b], designOf(animals), len(animals)
	var samples twoSamples
	for _, row := range animals {
		switch {
		case !math.IsNaN(row[0] - row[1]):
			samples.differences = append(samples.differences, settled(row[0]-row[1]))
		case s.wantsPaired():
		case math.IsNaN(row[1]):
			samples.x = append(samples.x, row[0])
		default:
			samples.y = append(samples.y, row[1])
		}
	}
	switch {
	case len(x) < s.minAnimals:
		c.Reason = s.tooFew(len(x), "in group "+c.A)
	case len(y) < s.minAnimals:
		c.Reason = s.tooFew(len(y), "in group "+c.B)
	case s.test == "linear_model":
		if m := s.fit(&c, usable); m != nil {
			c.DF, c.EffectName = fmt.Sprint(m.residualDF), "difference"
			c.Statistic, c.PValue, c.Estimate = m.contrast(slices.Index(usable, a), slices.Index(usable, b), s.confidence)
		}
	case s.wantsIndependent() && c.Design != independent:
		c.Reason = sharedAnimals
	case s.wantsPaired() && len(samples.differences) < s.minAnimals:
		c.Reason = s.tooFew(len(samples.differences), "in both groups")
	case s.test == "welch":
		c.welch(x, y, s.confidence)
	case s.test == "paired_t":
		c.pairedT(samples.differences, s.confidence)
	default:
		c.testShift(samples, s.confidence)
	}
	switch c.Test {
	case "wilcoxon", "paired_t":
		x, y = s.linked(a, []int{a, b}), s.linked(b, []int{a, b})
	case "linear_model":
		x, y = s.linked(a, usable), s.linked(b, usable)
	}
	c.NA, c.NB, c.MedianA, c.MedianB = new(len(x)), new(len(y)), Median(x), Median(y)
	c.noteLeftOut(len(animals))
	return c
}

// linked returns the values in group g of the animals that are in another of the groups too.
func (s *study) linked(g int, groups []int) []float64 {
	var values []float64
	for _, row := range s.only(groups) {
		if len(present(row)) > 1 {
			values = append(values, row[slices.Index(groups, g)])
		}
	}
	return present(values)
}

func (c *Comparison) testShift(samples twoSamples, confidence float64) {
	residuals := [][]float64{samples.x, samples.y}
	switch {
	case len(samples.differences) == 0:
		c.Test = "mann_whitney"
	case samples.hasUnpaired():
		c.Test, residuals = "wilcoxon+mann_whitney", nil
	default:
		c.Test, residuals = "wilcoxon", [][]float64{samples.differences}
	}
	c.take(samples.test())
	c.EffectName, c.Estimate, c.NormalityP = "shift", samples.shift(confidence), normalityWithin(residuals)
}

func normalityWithin(groups [][]float64) float64 {
	var residuals []float64
	for _, g := range groups {
		_, values := centred(g)
		residuals = append(residuals, values...)
	}
	return ShapiroWilk(residuals).PValue
}

// fit returns the linear model of some groups, or nil after giving c the reason.
func (s *study) fit(c *Comparison, groups []int) *linearModel {
	m, err := fitLinear(s.only(groups))
	switch {
	case err != nil:
		c.Reason = err.Error()
	case m.animals < s.minAnimals:
		c.Reason = s.tooFew(m.animals, "in more than one group")
	default:
		c.Test, c.PMethod, c.NAnimals, c.NormalityP = "linear_model", "normal errors", m.animals, ShapiroWilk(m.residuals).PValue
		return m
	}
	return nil
}

func (c *Comparison) noteLeftOut(animals int) {
	if c.Test != "" && c.NAnimals < animals {
		c.Reason = strings.TrimPrefix(fmt.Sprintf("%s; left out, for want of values to pair: %d of %d animals", c.Reason, animals-c.NAnimals, animals), "; ")
	}
}

// TestInWords names a Comparison's test, of a pair or of all groups, as a paper does.
func TestInWords(test string, overall bool) string {
	if overall && test == "welch" {
		return "Welch's ANOVA"
	}
	return cmp.Or(map[string]string{
		"mann_whitney": "Mann–Whitney", "kruskal_wallis": "Kruskal–Wallis", "wilcoxon": "Wilcoxon", "friedman": "Friedman", "linear_model": "linear model",
		"wilcoxon+mann_whitney": "Wilcoxon with Mann–Whitney", "welch": "Welch's t test", "paired_t": "paired t test",
	}[test], test)
}
