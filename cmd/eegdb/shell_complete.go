package main

import (
	"context"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/eegdb/eegdb/internal/text/tabular"
	"github.com/eegdb/eegdb/queries"
)

var (
	// openCall finds a call whose bracket is still open, and dotQuery the shell's own way to run a query.
	openCall = regexp.MustCompile(`(\w+)\s*\((?:[^()]|\([^()]*\))*$`)
	dotQuery = regexp.MustCompile(`^\s*\.query\s+(\w+)\s`)
	// openValue finds the parameter whose value is being typed, and what there is of its last item.
	openValue = regexp.MustCompile(`(\w+)(?:\s*:=\s*\[?'|=)(?:[^' ]*[,+])?([^' ,+]*)$`)
)

func (sh *shell) complete(ctx context.Context, line string, at int) (head string, words []string, tail string) {
	before, tail := string([]rune(line)[:at]), string([]rune(line)[at:])
	head = strings.TrimRightFunc(before, func(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) })
	call, assign := dotQuery.FindStringSubmatch(before), "="
	if call == nil {
		call, assign = openCall.FindStringSubmatch(sh.pending+before), " := "
	}
	if call != nil {
		if q, err := queries.LookupIn(sh.dir, call[1]); err == nil {
			if value := openValue.FindStringSubmatch(before); value != nil {
				return strings.TrimSuffix(before, value[2]), startingWith(value[2], sh.choicesOf(ctx, q, value[1])), tail
			}
			for _, p := range q.Params {
				words = append(words, p.Name+assign)
			}
			for _, column := range sh.choicesOf(ctx, q, "") {
				words = append(words, column+assign)
			}
			return head, startingWith(before[len(head):], words), tail
		}
	}
	if head == before {
		return head, nil, tail
	}
	return head, startingWith(before[len(head):], sh.allNames(ctx)), tail
}

func (sh *shell) choicesOf(ctx context.Context, q queries.Query, key string) (choices []string) {
	_ = sh.holding(ctx, func(ctx context.Context) (err error) {
		choices, err = sh.session.Choices(ctx, q, key)
		return err
	})
	return slices.Clone(choices)
}

func (sh *shell) allNames(ctx context.Context) []string {
	if sh.names == nil {
		_ = sh.holding(ctx, func(ctx context.Context) error {
			t, err := tabular.Query(ctx, sh.session.Conn(), namesSQL)
			for i := 0; err == nil && i < len(t.Rows); i++ {
				sh.names = append(sh.names, tabular.Text(t.Rows[i][0]))
			}
			return err
		})
	}
	names := slices.Clone(sh.names)
	for _, q := range sh.queries() {
		names = append(names, q.Name)
	}
	slices.Sort(names)
	return slices.Compact(names)
}
