package mixed

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// design is the fixed part of a model in treatment coding, less the columns that empty cells make redundant.
type design struct {
	// levels are in the order in which R's factor() has them: in an unbalanced study the first one sways the degrees of freedom.
	levels [][]string
	// cells holds the combinations of levels that have a value.
	cells [][]int
	terms []term
	// columns are the factors' columns of x. The covariates, centred, follow them.
	columns []column
	x       *mat.Dense
}

// term is a set of factors, as bits, or with none of them a covariate.
type term struct {
	name      string
	factors   uint
	covariate int
}

// column is 1 in the cells that have its levels. A factor outside its term has the level anyLevel.
type column struct {
	factors uint
	levels  []int
}

const anyLevel = -1

func (c column) at(cell []int) float64 {
	for f, level := range c.levels {
		if level != anyLevel && level != cell[f] {
			return 0
		}
	}
	return 1
}

func (c column) over(cells [][]int) []float64 {
	values := make([]float64, len(cells))
	for i, cell := range cells {
		values[i] = c.at(cell)
	}
	return values
}

func compareLevels(a, b string) int {
	x, notA := strconv.ParseFloat(a, 64)
	y, notB := strconv.ParseFloat(b, 64)
	switch {
	case notA == nil && notB == nil:
		return cmp.Or(cmp.Compare(x, y), cmp.Compare(a, b))
	case notA == nil:
		return -1
	case notB == nil:
		return 1
	}
	return cmp.Or(cmp.Compare(strings.ToLower(a), strings.ToLower(b)), cmp.Compare(b, a))
}

func newDesign(rows []Observation, spec Spec) (*design, error) {
	if n := len(spec.Factors); n < 1 || n > MaxFactors {
		return nil, fmt.Errorf("a model takes 1 to %d factors, not %d", MaxFactors, n)
	}
	d, size := &design{levels: make([][]string, len(spec.Factors))}, 1
	for f, name := range spec.Factors {
		for _, o := range rows {
			d.levels[f] = append(d.levels[f], o.Levels[f])
		}
		slices.SortFunc(d.levels[f], compareLevels)
		if d.levels[f] = slices.Compact(d.levels[f]); len(d.levels[f]) < 2 {
			return nil, fmt.Errorf("all animals with a value have the %s %s, so there is nothing to compare", name, d.levels[f][0])
		}
		if size *= len(d.levels[f]); size > MaxCells {
			return nil, fmt.Errorf("the factors make more than the limit of %d combinations; take wider bins, or a number as a covariate", MaxCells)
		}
	}
	for _, o := range rows {
		d.cells = append(d.cells, d.cellOf(o))
	}
	slices.SortFunc(d.cells, slices.Compare)
	d.cells = slices.CompactFunc(d.cells, slices.Equal)
	d.listTerms(spec)
	var span basis
	for _, c := range d.allColumns() {
		if !slices.Contains(c.levels, 0) && span.add(c.over(d.cells)) {
			d.columns = append(d.columns, c)
		}
	}
	return d, d.fill(rows, spec)
}

func (d *design) cellOf(o Observation) []int {
	cell := make([]int, len(o.Levels))
	for f, level := range o.Levels {
		cell[f], _ = slices.BinarySearchFunc(d.levels[f], level, compareLevels)
	}
	return cell
}

func (d *design) listTerms(spec Spec) {
	for order := 1; order <= len(spec.Factors); order++ {
		for set := uint(1); set < 1<<len(spec.Factors); set++ {
			var names []string
			for f, name := range spec.Factors {
				if set>>f&1 == 1 {
					names = append(names, name)
				}
			}
			if len(names) == order {
				d.terms = append(d.terms, term{name: strings.Join(names, ":"), factors: set})
			}
		}
		for i, name := range spec.Covariates {
			if order == 1 {
				d.terms = append(d.terms, term{name: name, covariate: i})
			}
		}
	}
}

// combinations returns every choice of levels of a set of factors, with the first factor changing fastest.
func (d *design) combinations(factors uint) [][]int {
	list := [][]int{slices.Repeat([]int{anyLevel}, len(d.levels))}
	for f, levels := range d.levels {
		if factors>>f&1 == 0 {
			continue
		}
		var longer [][]int
		for level := range levels {
			for _, earlier := range list {
				longer = append(longer, slices.Clone(earlier))
				longer[len(longer)-1][f] = level
			}
		}
		list = longer
	}
	return list
}

// allColumns returns the intercept and a column for every combination of every term, the redundant ones too.
func (d *design) allColumns() []column {
	columns := []column{{0, d.combinations(0)[0]}}
	for _, t := range d.terms {
		for _, levels := range d.combinations(t.factors) {
			if t.factors != 0 {
				columns = append(columns, column{t.factors, levels})
			}
		}
	}
	return columns
}

func (d *design) fill(rows []Observation, spec Spec) error {
	d.x = mat.NewDense(len(rows), len(d.columns)+len(spec.Covariates), nil)
	for i, o := range rows {
		d.x.SetRow(i, d.row(d.cellOf(o)))
	}
	inCell := byKey(rows, func(o Observation) string { return strings.Join(o.Levels, "\x00") })
	var span basis
	for k, name := range spec.Covariates {
		values := make([]float64, len(rows))
		for i, o := range rows {
			values[i] = o.Covariates[k]
		}
		mean, sd := stat.MeanStdDev(values, nil)
		floats.AddConst(-mean, values)
		floats.Scale(1/sd, values)
		d.x.SetCol(len(d.columns)+k, values)
		if !(sd > 1e-10*math.Abs(mean)) || !span.add(centredWithin(values, inCell)) {
			return fmt.Errorf("the covariate %s says nothing that the factors and other covariates do not; leave it out", name)
		}
	}
	return nil
}

// row returns a cell's row of x, with the covariates at their means.
func (d *design) row(cell []int) []float64 {
	_, p := d.x.Dims()
	row := make([]float64, p)
	for j, c := range d.columns {
		row[j] = c.at(cell)
	}
	return row
}

func centredWithin(values []float64, groups [][]int) []float64 {
	centred := slices.Clone(values)
	for _, places := range groups {
		mean := meanOf(values, places)
		for _, i := range places {
			centred[i] -= mean
		}
	}
	return centred
}

func meanOf(values []float64, places []int) (mean float64) {
	for _, i := range places {
		mean += values[i]
	}
	return mean / float64(len(places))
}

// basis is a set of orthonormal vectors. They come from entries near 1, so an absolute tolerance serves.
type basis [][]float64

// rest takes from v all that the basis spans. The second pass removes what rounding has left.
func (b basis) rest(v []float64) []float64 {
	for range 2 {
		for _, unit := range b {
			floats.AddScaled(v, -floats.Dot(v, unit), unit)
		}
	}
	return v
}

// add extends the basis by v, and reports whether that was anything new.
func (b *basis) add(v []float64) bool {
	norm := floats.Norm(b.rest(v), 2)
	if norm > 1e-7 {
		floats.Scale(1/norm, v)
		*b = append(*b, v)
	}
	return norm > 1e-7
}

// hypotheses returns each term's type III hypothesis, a column a contrast, or nil for a term without columns.
// It follows Goodnight (1978), so it holds with empty cells too: a term's estimable functions of the overparametrised
// model are made orthogonal to those of the terms that contain it.
func (d *design) hypotheses() []*mat.Dense {
	all := d.allColumns()
	kept, every := mat.NewDense(len(d.cells), len(d.columns), nil), mat.NewDense(len(d.cells), len(all), nil)
	var places []int
	for j, c := range all {
		every.SetCol(j, c.over(d.cells))
		if k := len(places); k < len(d.columns) && slices.Equal(d.columns[k].levels, c.levels) {
			kept.SetCol(k, c.over(d.cells))
			places = append(places, j)
		}
	}
	var estimable mat.Dense
	_ = estimable.Solve(kept, every) // kept is square and of full rank
	_, p := d.x.Dims()
	hypotheses := make([]*mat.Dense, len(d.terms))
	for i, t := range d.terms {
		if t.factors == 0 {
			hypotheses[i] = mat.NewDense(p, 1, nil)
			hypotheses[i].Set(len(d.columns)+t.covariate, 0, 1)
			continue
		}
		var containing basis
		var own []int
		for k, c := range d.columns {
			if c.factors == t.factors {
				own = append(own, k)
			} else if c.factors&t.factors == t.factors {
				containing.add(mat.Row(nil, k, &estimable))
			}
		}
		if len(own) > 0 {
			hypotheses[i] = mat.NewDense(p, len(own), nil)
		}
		for n, k := range own {
			function := containing.rest(mat.Row(nil, k, &estimable))
			for row, j := range places {
				hypotheses[i].Set(row, n, function[j])
			}
		}
	}
	return hypotheses
}
