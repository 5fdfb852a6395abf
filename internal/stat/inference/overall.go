package inference

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"
)

// overall tests all the groups that have enough animals.
func (s *study) overall(usable []int) Comparison {
	c := blank()
	var all []int
	var small []string
	for g, name := range s.groups {
		if all = append(all, g); !slices.Contains(usable, g) {
			small = append(small, name)
		}
	}
	if len(usable) < 3 {
		animals := s.only(all)
		c.Design, c.NAnimals = designOf(animals), len(animals)
		c.Reason = fmt.Sprintf("too few animals: it takes three groups of %d, and these groups have fewer: %s", s.minAnimals, strings.Join(small, "; "))
		return c
	}
	animals := s.only(usable)
	c.Design, c.NAnimals = designOf(animals), len(animals)
	if len(small) > 0 {
		c.Reason = "left out, with too few animals: " + strings.Join(small, "; ")
	}
	switch whole := complete(animals); {
	case s.test == "linear_model" || s.test == "paired_t" || s.test == "auto" && c.Design == partlyPaired:
		if m := s.fit(&c, usable); m != nil {
			c.DF, c.EffectName = fmt.Sprintf("%v, %v", m.df, m.residualDF), "partial_eta_squared"
			c.Statistic, c.PValue, c.Estimate = m.groupTest(s.confidence)
		}
	case s.wantsIndependent() && c.Design != independent:
		c.Reason = sharedAnimals
	case s.test == "welch":
		var groups [][]float64
		for _, g := range usable {
			groups = append(groups, s.column(g))
		}
		c.welchANOVA(groups)
	case c.Design == independent && !s.wantsPaired():
		s.kruskalWallis(&c, usable)
	case len(whole) < s.minAnimals:
		c.Reason = s.tooFew(len(whole), "in every group")
	default:
		s.friedman(&c, whole)
	}
	c.noteLeftOut(len(animals))
	return c
}

func (s *study) kruskalWallis(c *Comparison, usable []int) {
	groups, drawn := make([][]float64, len(usable)), make([][]float64, len(usable))
	for i, g := range usable {
		groups[i] = s.column(g)
	}
	c.take(KruskalWallis(groups))
	c.Test, c.DF, c.EffectName, c.NormalityP = "kruskal_wallis", fmt.Sprint(len(groups)-1), "epsilon_squared", normalityWithin(groups)
	scale := float64(c.NAnimals - 1)
	c.Estimate = bootstrap(c.Statistic/scale, s.confidence, func(random *rand.Rand) float64 {
		for i, g := range groups {
			drawn[i] = resample(random, g)
		}
		return kruskalH(drawn) / scale
	})
}

func (s *study) friedman(c *Comparison, animals [][]float64) {
	df := len(animals[0]) - 1
	c.take(friedman(animals))
	c.Test, c.DF, c.EffectName = "friedman", fmt.Sprint(df), "kendall_w"
	if m, err := fitLinear(animals); err == nil {
		c.NormalityP = ShapiroWilk(m.residuals).PValue
	}
	scale := float64(len(animals) * df)
	c.Estimate = bootstrap(c.Statistic/scale, s.confidence, func(random *rand.Rand) float64 {
		statistic, _ := friedmanStatistic(resample(random, animals))
		return statistic / scale
	})
}

func resample[T any](random *rand.Rand, items []T) []T {
	drawn := make([]T, len(items))
	for i := range drawn {
		drawn[i] = items[random.IntN(len(items))]
	}
	return drawn
}

// bootstrap gives an effect its percentile interval, the same on every run.
func bootstrap(effect, confidence float64, draw func(*rand.Rand) float64) Estimate {
	random := rand.New(rand.NewPCG(1, 1))
	draws := make([]float64, 2000)
	for i := range draws {
		draws[i] = draw(random)
	}
	slices.Sort(draws)
	low, high := stat.Quantile((1-confidence)/2, stat.Empirical, draws, nil), stat.Quantile((1+confidence)/2, stat.Empirical, draws, nil)
	return Estimate{effect, min(low, effect), max(high, effect), confidence}
}
