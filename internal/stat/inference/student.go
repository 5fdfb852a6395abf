package inference

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

const noScatter = "the values do not scatter, so there is no t test; use a rank test"

func degrees(df float64) string { return strconv.FormatFloat(df, 'g', 7, 64) }

func (c *Comparison) takeStudent(test string, animals int, difference, se, df, confidence float64) {
	if !(se > 1e-11*math.Abs(difference)) {
		c.Reason = noScatter
		return
	}
	student := distuv.StudentsT{Sigma: 1, Nu: df}
	margin := student.Quantile((1+confidence)/2) * se
	c.Test, c.NAnimals, c.PMethod, c.DF, c.Statistic = test, animals, "normal errors", degrees(df), difference/se
	c.PValue, c.EffectName = 2*student.CDF(-math.Abs(c.Statistic)), "difference"
	c.Estimate = Estimate{difference, difference - margin, difference + margin, confidence}
}

// varianceOfMean is exactly zero for equal values.
func varianceOfMean(x []float64) float64 {
	_, values := centred(x)
	return stat.Variance(values, nil) / float64(len(x))
}

// welch is the t test of Welch (1947), which does not take the two variances for equal.
func (c *Comparison) welch(x, y []float64, confidence float64) {
	vx, vy := varianceOfMean(x), varianceOfMean(y)
	df := (vx + vy) * (vx + vy) / (vx*vx/float64(len(x)-1) + vy*vy/float64(len(y)-1))
	c.takeStudent("welch", len(x)+len(y), stat.Mean(x, nil)-stat.Mean(y, nil), math.Sqrt(vx+vy), df, confidence)
	c.NormalityP = normalityWithin([][]float64{x, y})
}

func (c *Comparison) pairedT(differences []float64, confidence float64) {
	n := len(differences)
	c.takeStudent("paired_t", n, stat.Mean(differences, nil), math.Sqrt(varianceOfMean(differences)), float64(n-1), confidence)
	c.NormalityP = ShapiroWilk(differences).PValue
}

// welchANOVA is the test of Welch (1951) for more than two groups.
func (c *Comparison) welchANOVA(groups [][]float64) {
	var means, weights []float64
	var total float64
	for _, g := range groups {
		means, weights = append(means, stat.Mean(g, nil)), append(weights, 1/varianceOfMean(g))
		total += weights[len(weights)-1]
	}
	if math.IsInf(total, 1) {
		c.Reason = noScatter
		return
	}
	k, grand := float64(len(groups)), stat.Mean(means, weights)
	var between, unevenness float64
	for i, g := range groups {
		between += weights[i] * (means[i] - grand) * (means[i] - grand)
		rest := 1 - weights[i]/total
		unevenness += rest * rest / float64(len(g)-1) / (k*k - 1)
	}
	df1, df2 := k-1, 1/(3*unevenness)
	c.Test, c.NAnimals, c.PMethod, c.DF = "welch", len(slices.Concat(groups...)), "normal errors", fmt.Sprintf("%v, %s", df1, degrees(df2))
	c.Statistic, c.NormalityP = between/(df1*(1+2*(k-2)*unevenness)), normalityWithin(groups)
	c.PValue = mathext.RegIncBeta(df2/2, df1/2, df2/(df2+df1*c.Statistic))
}
