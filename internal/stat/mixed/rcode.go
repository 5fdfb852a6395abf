package mixed

import (
	"fmt"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/internal/text/rtext"
)

// names returns R's names for the factors and then the covariates.
func (m *Model) names() []string {
	return rtext.Names(slices.Concat(m.Factors, m.Covariates), "subject", "value")
}

func (m *Model) each(cell func(Observation) string) string {
	cells := make([]string, len(m.Rows))
	for i, o := range m.Rows {
		cells[i] = cell(o)
	}
	return rtext.Vector(cells)
}

// rFit returns the lines of R that hold the data and fit the model.
func (m *Model) rFit() []string {
	names := m.names()
	lines := []string{"d <- data.frame(", "  subject = " + m.each(func(o Observation) string { return rtext.String(o.Subject) }) + ","}
	for f, levels := range m.design.levels {
		lines = append(lines, fmt.Sprintf("  %s = factor(%s, levels = %s),", names[f], m.each(func(o Observation) string { return rtext.String(o.Levels[f]) }), rtext.Strings(levels)))
	}
	for k := range m.Covariates {
		lines = append(lines, fmt.Sprintf("  %s = %s,", names[len(m.Factors)+k], m.each(func(o Observation) string { return rtext.Number(o.Covariates[k]) })))
	}
	lines = append(lines, "  value = "+m.each(func(o Observation) string { return rtext.Number(o.Value) }), ")")
	if m.Transform != "none" {
		lines = append(lines, "d$value <- "+m.Transform+"(d$value)")
	}
	formula := "value ~ " + strings.Join(append([]string{strings.Join(names[:len(m.Factors)], " * ")}, names[len(m.Factors):]...), " + ")
	if !m.Repeated {
		return append(lines, "fit <- lm("+formula+", d)")
	}
	return append(lines, "control <- lme4::lmerControl(optCtrl = list(xtol_abs = 1e-12, ftol_abs = 1e-14, xtol_rel = 0))",
		"fit <- lmerTest::lmer("+formula+" + (1 | subject), d, control = control)")
}

// RTerms returns a program in R that repeats Terms.
func (m *Model) RTerms() []string {
	if !m.Repeated {
		return append(m.rFit(), "emmeans::joint_tests(fit)")
	}
	return append(m.rFit(), `anova(fit, type = 3, ddf = "Satterthwaite")`)
}

// RContrasts returns a program in R that repeats Contrasts, up to the order of the levels.
func (m *Model) RContrasts(q Question) []string {
	names, of := m.names(), slices.Index(m.Factors, q.Of)
	var within []string
	for f, name := range m.Factors {
		if f != of && !slices.Contains(q.Over, name) {
			within = append(within, names[f])
		}
	}
	means, method, adjust, family := "~ "+names[of], `"pairwise"`, "tukey", ""
	if within != nil {
		means += " | " + strings.Join(within, " * ")
	}
	if q.Control != "" {
		method, adjust = fmt.Sprintf(`"trt.vs.ctrl", ref = %d`, slices.Index(m.design.levels[of], q.Control)+1), "dunnettx"
	}
	if q.OneFamily {
		adjust, family = "holm", "by = NULL, "
	}
	if q.Adjust != "auto" {
		adjust = q.Adjust
	}
	return append(m.rFit(),
		fmt.Sprintf(`means <- emmeans::emmeans(fit, %s, lmer.df = "satterthwaite", lmerTest.limit = Inf, cov.keep = character(), nesting = NULL)`, means),
		fmt.Sprintf(`summary(emmeans::contrast(means, %s), %sadjust = %q, infer = TRUE, level = %v)`, method, family, adjust, q.Confidence))
}
