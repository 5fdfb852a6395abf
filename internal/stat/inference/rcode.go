package inference

import (
	"fmt"
	"slices"

	"github.com/eegdb/eegdb/internal/text/rtext"
)

// RCode returns a program in R that repeats one row of Compare, given that row's groups and test.
func RCode(observations []Observation, a, b, test string, minAnimals int, confidence float64) (string, error) {
	s := &study{minAnimals: minAnimals}
	if err := s.arrange(observations); err != nil {
		return "", err
	}
	groups := s.usable()
	if a != "" && test != "linear_model" {
		groups = []int{slices.Index(s.groups, a), slices.Index(s.groups, b)}
	}
	if slices.Contains(groups, -1) {
		return "", fmt.Errorf("there is no group %q or %q", a, b)
	}
	animals := s.only(groups)
	if test == "wilcoxon" || test == "paired_t" || test == "friedman" {
		animals = complete(animals)
	}
	var subjects, values []float64
	var labels, levels []string
	for i, g := range groups {
		levels = append(levels, s.groups[g])
		for n, row := range animals {
			for _, value := range present(row[i : i+1]) {
				subjects, labels, values = append(subjects, float64(n+1)), append(labels, s.groups[g]), append(values, value)
			}
		}
	}
	data := fmt.Sprintf("d <- data.frame(\n  subject = factor(%s),\n  group = factor(%s, levels = %s),\n  value = %s\n)\n",
		rtext.Numbers(subjects), rtext.Strings(labels), rtext.Strings(levels), rtext.Numbers(values))
	return data + rCall(a, b, test, confidence), nil
}

func rCall(a, b, test string, confidence float64) string {
	pair := fmt.Sprintf("d$value[d$group == %s], d$value[d$group == %s]", rtext.String(a), rtext.String(b))
	const tied = " # With ties, R gives p_asymptotic."
	switch {
	case test == "mann_whitney":
		return "wilcox.test(" + pair + ")" + tied
	case test == "wilcoxon":
		return "wilcox.test(" + pair + ", paired = TRUE, correct = FALSE)" + tied
	case test == "paired_t" || test == "welch" && a != "":
		return fmt.Sprintf("t.test(%s, paired = %s, conf.level = %v)", pair, map[bool]string{true: "TRUE", false: "FALSE"}[test == "paired_t"], confidence)
	case test == "welch":
		return "oneway.test(value ~ group, d)"
	case test == "kruskal_wallis":
		return "kruskal.test(value ~ group, d) # R gives p_asymptotic."
	case test == "friedman":
		return "friedman.test(value ~ group | subject, d) # R gives p_asymptotic."
	case test == "linear_model" && a == "":
		return `anova(lm(value ~ subject + group, d))["group", ]`
	case test == "linear_model":
		return fmt.Sprintf("coef(summary(lm(value ~ subject + g, transform(d, g = relevel(group, %s)))))[%s, ]", rtext.String(b), rtext.String("g"+a))
	}
	return "# R has no test for partly paired groups; test=wilcoxon gives a row that it can repeat."
}
