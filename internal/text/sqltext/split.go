package sqltext

import (
	"regexp"
	"strings"
)

// token matches, at the start of the text, what may hide a semicolon: a line comment, a string, a name
// or a word. Block comments nest and dollar quotes name their end, so those are only opened here.
var token = regexp.MustCompile(`^(?s:--[^\n]*|/\*|\$(?:[\pL_][\pL\d_]*)?\$|[eE]'(?:[^'\\]|\\.|'')*'?|'[^']*'?|"[^"]*"?|[\pL\d_]+|.)`)

// Split returns the statements of a script that a semicolon ends, and what follows the last of them.
// Empty statements are left out, and rest is empty if it holds only blanks and closed comments.
func Split(script string) (statements []string, rest string) {
	start, empty := 0, true
	for at := 0; at < len(script); {
		length, blank := nextToken(script[at:])
		switch {
		case length < 0:
			return statements, script[start:]
		case script[at] == ';':
			if !empty {
				statements = append(statements, strings.TrimSpace(script[start:at]))
			}
			start, empty = at+1, true
		case !blank:
			empty = false
		}
		at += length
	}
	if empty {
		return statements, ""
	}
	return statements, script[start:]
}

// nextToken returns the length of the token that starts sql, or -1 if it is not closed. Comments are blank.
func nextToken(sql string) (length int, blank bool) {
	text := token.FindString(sql)
	switch {
	case text == "/*":
		return commentLength(sql), true
	case len(text) > 1 && text[0] == '$':
		end := strings.Index(sql[len(text):], text)
		if end < 0 {
			return -1, false
		}
		return end + 2*len(text), false
	}
	return len(text), strings.HasPrefix(text, "--") || strings.TrimSpace(text) == ""
}

// commentLength returns the length of the block comment that starts text, or -1 if it is not closed.
func commentLength(text string) int {
	depth := 0
	for i := 0; i+1 < len(text); i++ {
		switch text[i : i+2] {
		case "/*":
			depth, i = depth+1, i+1
		case "*/":
			if depth, i = depth-1, i+1; depth == 0 {
				return i + 1
			}
		}
	}
	return -1
}

// OneLine returns a statement without its line comments and line breaks.
func OneLine(statement string) string {
	var out strings.Builder
	for statement != "" {
		text := token.FindString(statement)
		statement = statement[len(text):]
		if !strings.HasPrefix(text, "--") {
			out.WriteString(strings.ReplaceAll(text, "\n", " "))
		}
	}
	return strings.TrimSpace(out.String())
}

// Statements is Split for a whole script, whose last statement needs no semicolon.
func Statements(script string) []string {
	statements, rest := Split(script)
	if rest != "" {
		return append(statements, rest)
	}
	return statements
}
