package condition

import (
	"errors"
	"iter"
	"regexp"
	"slices"
	"strings"
)

// ErrForm says what a condition looks like.
var ErrForm = errors.New("want name=low..high, name=value, name!=value, name>value (or >=, <, <=) or name in (a,b)")

type operator uint8

const (
	equal operator = iota
	unequal
	below
	atMost
	above
	atLeast
	in
	notIn
)

// signs has each spelling before any that it starts with.
var signs = []struct {
	text string
	operator
}{
	{"=", equal}, {"!=", unequal}, {"<>", unequal}, {"<=", atMost}, {"<", below}, {">=", atLeast}, {">", above},
	{" in ", in}, {" in(", in}, {" not in ", notIn}, {" not in(", notIn},
}

// A Clause is a condition, cut into a name, an operator and what follows.
type Clause struct {
	Name string
	operator
	operand string
}

// Clauses returns each way to cut a condition, with the longest name first, since
// both a name and a value may hold a sign.
func Clauses(text string) iter.Seq[Clause] {
	return func(yield func(Clause) bool) {
		for at := len(text) - 1; at >= 0; at-- {
			if c, ok := cut(text[:at], text[at:]); ok && !yield(c) {
				return
			}
		}
	}
}

func cut(name, rest string) (Clause, bool) {
	for _, sign := range signs {
		if len(rest) < len(sign.text) || !strings.EqualFold(rest[:len(sign.text)], sign.text) {
			continue
		}
		c := Clause{name, sign.operator, rest[len(strings.TrimSuffix(sign.text, "(")):]}
		if c.operator > unequal || strings.HasSuffix(name, " ") { // "name= a" asks for a text that starts with a space
			c.operand = strings.TrimSpace(c.operand)
		}
		return c, c.operator < in || strings.HasPrefix(c.operand, "(") && strings.HasSuffix(c.operand, ")")
	}
	return Clause{}, false
}

// IsWordy reports whether the clause asks for words, which mean the same whatever
// the type of the column.
func (c Clause) IsWordy() bool {
	operand := strings.ToLower(c.operand)
	isValue := func(word string) bool { return strings.Contains(operand, word) }
	return (c.operator <= unequal || c.operator >= in) && !strings.ContainsAny(operand, "0123456789") && !slices.ContainsFunc([]string{"..", "true", "false"}, isValue)
}

var (
	quotedValue = regexp.MustCompile(`(^|[(,]\s*)(('[^']*')+|("[^"]*")+)`)
	nextClause  = regexp.MustCompile(`(?i)([\s)](and|or)[\s(]|&&|\|\||\s[&|]\s|;\s).*\S\s*([=<>]|\sin\s*\(|\s(like|between)\s+['"\d]|\sis\s+(not\s+)?null)`)
)

// unquoted returns the operand without the values that are in quotes.
func (c Clause) unquoted() string { return quotedValue.ReplaceAllString(c.operand, "$1") }

// items returns the values of a list in brackets. Quotes enclose one that holds a
// comma, and are doubled within it.
func items(list string) (values []string, err error) {
	rest := strings.TrimSpace(list[1 : len(list)-1])
	if rest == "" {
		return nil, errors.New("its list is empty")
	}
	for more := true; more; {
		rest = strings.TrimLeft(rest, " ")
		value, tail, quoted := unquote(rest)
		if tail = strings.TrimLeft(tail, " "); quoted && (tail == "" || tail[0] == ',') {
			rest, more = strings.CutPrefix(tail, ",")
		} else {
			value, rest, more = strings.Cut(rest, ",")
			value = strings.TrimSpace(value)
		}
		values = append(values, value)
	}
	return values, nil
}

// unquote cuts a value in single or double quotes from the start of text.
func unquote(text string) (value, rest string, ok bool) {
	if text == "" || !slices.Contains([]byte(`'"`), text[0]) {
		return "", text, false
	}
	quote := text[:1]
	var parts []string
	for rest, ok = text, true; ok && strings.HasPrefix(rest, quote); {
		value, rest, ok = strings.Cut(rest[1:], quote)
		parts = append(parts, value)
	}
	return strings.Join(parts, quote), rest, ok
}
