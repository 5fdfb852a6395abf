// Package rtext writes values as R source, so that users' text stays text.
package rtext

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// String returns a string literal. R reads Go's escapes, and in ASCII they hold in every locale.
func String(text string) string { return strconv.QuoteToASCII(text) }

// Number returns a literal that reads back as x.
func Number(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }

// Vector joins literals. Its lines are short because R's console cuts long ones.
func Vector(literals []string) string {
	var lines []string
	for part := range slices.Chunk(literals, 12) {
		lines = append(lines, strings.Join(part, ", "))
	}
	return "c(" + strings.Join(lines, ",\n    ") + ")"
}

// Strings returns a vector of text.
func Strings(texts []string) string { return vectorOf(texts, String) }

// Numbers returns a vector of numbers.
func Numbers(values []float64) string { return vectorOf(values, Number) }

func vectorOf[T any](values []T, literal func(T) string) string {
	literals := make([]string, len(values))
	for i, v := range values {
		literals[i] = literal(v)
	}
	return Vector(literals)
}

var (
	notInName = regexp.MustCompile(`[^a-z0-9]+`)
	reserved  = strings.Fields("if else repeat while function for in next break")
)

// Names returns distinct names that a formula can hold, none of which is taken.
func Names(wanted []string, taken ...string) []string {
	names := make([]string, len(wanted))
	for i, name := range wanted {
		if name = strings.Trim(notInName.ReplaceAllString(strings.ToLower(name), "_"), "_"); name == "" || name[0] <= '9' {
			name = "x" + name
		}
		for slices.Contains(slices.Concat(reserved, taken, names[:i]), name) {
			name += "_"
		}
		names[i] = name
	}
	return names
}
