package queries

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/eegdb/eegdb/internal/text/vocabulary"
)

// usualOrder is the group_order that puts a control first and doses in rising order.
const usualOrder = "usual"

var (
	controlWords = strings.Fields("veh vehicle saline nacl pbs acsf control ctrl sham placebo baseline untreated naive none wt wildtype pre before контроль физраствор фон")
	sizeWords    = strings.Fields("low lo mid middle medium med high hi")
	firstNumber  = regexp.MustCompile(`^(\D*)(\d+(?:[.,]\d+)?)`)
)

func isControl(label string) bool {
	return slices.ContainsFunc(append(wordsOf(label), vocabulary.Key(label)), func(word string) bool { return slices.Contains(controlWords, word) })
}

// nameAndSize cuts a label such as "ESM 50 mg/kg" or "ESM high" into what is given and how much.
func nameAndSize(label string) (name string, size float64) {
	words := wordsOf(label)
	if i := slices.IndexFunc(words, func(word string) bool { return slices.Contains(sizeWords, word) }); i >= 0 {
		return strings.Join(words[:i], ""), float64(slices.Index(sizeWords, words[i]))
	}
	if m := firstNumber.FindStringSubmatch(label); m != nil {
		size, _ = strconv.ParseFloat(strings.ReplaceAll(m[2], ",", "."), 64)
		return vocabulary.Key(m[1]), size
	}
	return vocabulary.Key(label), 0
}

func compareUsually(a, b string) int {
	nameA, sizeA := nameAndSize(a)
	nameB, sizeB := nameAndSize(b)
	return cmp.Or(compareBools(isControl(b), isControl(a)), cmp.Compare(nameA, nameB), cmp.Compare(sizeA, sizeB))
}

// orderGroups orders each column of text that makes groups: those that group_order= lists, the control, those of the settings, and the rest.
func (s *Session) orderGroups(ctx context.Context, r *request) error {
	asked, _ := r.values["group_order"].(string)
	control, _ := r.values["control"].(string)
	var listed []string
	if asked != usualOrder && asked != "" {
		listed = strings.Split(asked, ",")
	}
	unused := slices.Clone(listed)
	for i, column := range r.inv.columns {
		first := slices.Concat(listed, []string{control}, r.settings.Order[column.Name])
		if len(first) == 1 && asked+control == "" || column.Numeric || !slices.Contains(slices.Concat(r.list("by"), r.list("within")), column.Name) {
			continue
		}
		values, err := s.columnValues(ctx, column)
		if err != nil {
			return err
		}
		sorted := slices.Clone(values)
		place := func(value string) int {
			return slices.IndexFunc(append(slices.Clip(first), value), func(name string) bool { return strings.EqualFold(strings.TrimSpace(name), value) })
		}
		if asked+control != "" {
			slices.SortStableFunc(values, compareUsually)
		}
		slices.SortStableFunc(values, func(a, b string) int { return place(a) - place(b) })
		unused = slices.DeleteFunc(unused, func(name string) bool { _, err := match("", name, values); return err == nil })
		if !slices.Equal(values, sorted) {
			r.inv.columns[i].Order = values
		}
	}
	if len(unused) > 0 {
		return invalid("group_order", asked, fmt.Errorf("no column of text in by= has the group %q", unused[0]))
	}
	return nil
}

func (r *request) orders() map[string][]string {
	orders := map[string][]string{}
	for _, c := range r.inv.columns {
		if c.Order != nil {
			orders[c.Name] = c.Order
		}
	}
	return orders
}
