package sqltext

import (
	"slices"
	"strings"
)

// Token is a word, a literal, a quoted name or one other character, with the blanks and comments before it.
type Token struct{ Before, Text string }

// Tokens cuts SQL up. The last token has no text, and holds what follows the others.
func Tokens(sql string) []Token {
	var tokens []Token
	start := 0
	for at := 0; at < len(sql); {
		length, blank := nextToken(sql[at:])
		if length < 0 {
			length = len(sql) - at
		}
		if !blank {
			tokens, start = append(tokens, Token{sql[start:at], sql[at : at+length]}), at+length
		}
		at += length
	}
	return append(tokens, Token{Before: sql[start:]})
}

// Join undoes Tokens.
func Join(tokens []Token) string {
	var out strings.Builder
	for _, t := range tokens {
		out.WriteString(t.Before + t.Text)
	}
	return out.String()
}

// Word returns a word in lower case, or a quoted name without its quotes.
func (t Token) Word() string {
	if len(t.Text) > 1 && t.Text[0] == '"' {
		return strings.ReplaceAll(strings.TrimSuffix(t.Text[1:], `"`), `""`, `"`)
	}
	return strings.ToLower(t.Text)
}

func (t Token) is(words []string) bool { return slices.Contains(words, strings.ToLower(t.Text)) }

var (
	beforeTable = strings.Fields("from join lateral pivot unpivot")
	endsTables  = strings.Fields("select where group having window qualify order limit offset union except intersect with set values returning ;")
	afterTable  = append(strings.Fields(`join left right inner full cross natural semi anti asof positional on using pivot unpivot tablesample to , )`), "")
)

// Call is a table function in a statement: the tokens from First up to End, which is past its closing bracket.
type Call struct {
	Name       string
	First, End int
	// Arguments holds the tokens between its commas.
	Arguments [][]Token
	HasAlias  bool
}

// TableCalls finds where a name and a bracket stand in a table's place. It does not look inside those that wanted accepts.
func TableCalls(tokens []Token, wanted func(name string) bool) (calls []Call) {
	// inTables says, for each open bracket, whether a comma there is followed by a table.
	inTables, atTable := []bool{false}, false
	for i := 0; i+1 < len(tokens); i++ {
		t, top := tokens[i], len(inTables)-1
		if atTable && tokens[i+1].Text == "(" && wanted(t.Word()) {
			if call, closed := callAt(tokens, i); closed {
				calls, i, atTable = append(calls, call), call.End-1, false
				continue
			}
		}
		switch {
		case t.Text == "(" || t.Text == "[" || t.Text == "{":
			inTables = append(inTables, atTable)
			continue
		case (t.Text == ")" || t.Text == "]" || t.Text == "}") && top > 0:
			inTables = inTables[:top]
		case t.is(beforeTable) && (i == 0 || tokens[i-1].Word() != "distinct" || t.Word() != "from"):
			inTables[top], atTable = true, true
			continue
		case t.is(endsTables):
			inTables[top] = false
		}
		atTable = t.Text == "," && inTables[len(inTables)-1]
	}
	return calls
}

func callAt(tokens []Token, first int) (_ Call, closed bool) {
	call, depth, start := Call{Name: tokens[first].Word(), First: first}, 0, first+2
	for i := first + 1; i+1 < len(tokens); i++ {
		switch tokens[i].Text {
		case "(", "[", "{":
			depth++
		case ")", "]", "}":
			depth--
		}
		if depth == 0 || depth == 1 && tokens[i].Text == "," {
			if i > start {
				call.Arguments = append(call.Arguments, tokens[start:i])
			}
			start = i + 1
		}
		if depth == 0 {
			call.End, call.HasAlias = i+1, !tokens[i+1].is(afterTable) && !tokens[i+1].is(endsTables)
			return call, true
		}
	}
	return call, false
}

// Named cuts an argument such as by := 'strain' into its name and its value; => and = do as well as :=.
func Named(argument []Token) (name string, value []Token, ok bool) {
	for _, operator := range []string{":=", "=>", "="} {
		if n := 1 + len(operator); len(argument) > n && argument[1].Text == operator[:1] && argument[n-1].Text == operator[len(operator)-1:] {
			return argument[0].Word(), argument[n:], true
		}
	}
	return "", nil, false
}
