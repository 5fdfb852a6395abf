package queries_test

import (
	"strings"
	"testing"

	qt "github.com/eegdb/eegdb/internal/testkit/querytest"
)

func TestFunctionsInSQL(t *testing.T) {
	s := qt.Given(t)
	for expression, want := range map[string]string{
		"mann_whitney([1, 2, 3], [4.5, 5, 6]).p_value":                   "0.1",
		"mann_whitney([4, null, 5, 'nan'::double], [1, 4]).statistic":    "3.5",
		"mann_whitney([4, null, 5, 'nan'::double], [1, 4]).n":            "4",
		"mann_whitney([], [1, 2]).p_value":                               "NULL",
		"mann_whitney(null, [1, 2]).statistic":                           "NULL",
		"mann_whitney([1, 'inf'::double], [0, 2]).statistic":             "3",
		"roc_auc([3, 4], [1, 3])":                                        "0.875",
		"roc_auc([null], [1, 3])":                                        "NULL",
		"wilcoxon([null, 2, 3, 4, 5, 6, 0], [9, 1, 1, 1, 1, 1, null]).n": "5",
		"wilcoxon([1, 2, 3, 4, 5]).p_value":                              "0.0625",
		"wilcoxon([], []).p_value":                                       "NULL",
		"kruskal_wallis([[1, 2], [3, 4], null, [5, 6]]).p_value":         "0.0666667",
		"kruskal_wallis([1, 2], [3, 4], [5, 6]).p_value":                 "0.0666667",
		"kruskal_wallis([1, 2], []).p_value":                             "NULL",
		"kruskal_wallis([]).p_value":                                     "NULL",
		"friedman([[1, 1, 1], [2, 2, 2], [3, 3, 3]]).p_value":            "0.0277778",
		"friedman([1, 1, null], [2, 2, 2], [3, 3, 3]).statistic":         "4",
		"friedman(null).p_value":                                         "NULL",
		"shapiro_wilk([1, 2, 3, null]).statistic":                        "1",
		"shapiro_wilk([1, 2]).p_value":                                   "NULL",
		"shapiro_wilk([1, 1, 1, 1]).p_value":                             "NULL",
		"holm([0.01, null, 0.04])":                                       "[0.02,null,0.04]",

		"match_events([{'onset_s': 9, 'end_s': 10}, {'onset_s': 0, 'end_s': 4}], [{'onset_s': 2, 'end_s': 2}], 0)[1].found": "2",
	} {
		qt.Check(t, expression, s.SQL("select "+expression+" as value"), "value\n"+want)
	}
	qt.Check(t, "over groups", s.SQL(`
		select part, mann_whitney(list(x) filter (g = 'a'), list(x) filter (g = 'b')).p_value as p
		from (values (1, 'a', 1), (1, 'a', 2), (1, 'b', 3), (1, 'b', 4), (2, 'a', 1)) t(part, g, x) group by part order by part`), `
		part | p
		1    | 0.3333333
		2    | NULL`)
	for _, expression := range []string{"wilcoxon([1, 2], [1])", "friedman([1, 2], [1, 2], [1])"} {
		if _, err := s.Conn().ExecContext(t.Context(), "select "+expression); err == nil || !strings.Contains(err.Error(), "equally long") {
			t.Errorf("%s gave the error %v", expression, err)
		}
	}
}
