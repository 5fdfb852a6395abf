// Package sqltext writes users' text into DuckDB SQL where a bound parameter cannot stand.
package sqltext

import "strings"

// String returns s as a string literal.
func String(s string) string { return "'" + strings.ReplaceAll(s, "'", "''") + "'" }

// Name returns s as a quoted identifier.
func Name(s string) string { return `"` + strings.ReplaceAll(s, `"`, `""`) + `"` }

var globEscaper = strings.NewReplacer("[", "[[]", "*", "[*]", "?", "[?]")

// Path returns a literal that matches the one file at path; DuckDB reads paths as glob patterns.
func Path(path string) string { return String(globEscaper.Replace(path)) }
