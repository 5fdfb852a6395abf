// Package shellword writes text into commands for a shell.
package shellword

import "strings"

// Quote returns word as a POSIX shell must be given it, in quotes only if it needs them.
func Quote(word string) string {
	if word != "" && !strings.ContainsAny(word, " \t\r\n'\"\\$&;|<>()*?[]{}`!#~^") {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
