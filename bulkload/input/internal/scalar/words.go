package scalar

import (
	"bytes"
	"slices"
)

// IsMissing reports whether trimmed text is a usual way to write "no value".
func IsMissing(text []byte) bool {
	if len(text) > 0 && text[0] == '#' { // a spreadsheet's error
		return slices.Contains([]string{"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"}, string(text))
	}
	return len(text) <= 4 && isOneOf(text, "", "na", "n/a", "nan", "null", "none", "-", "--", "?", `\N`)
}

func isOneOf(text []byte, words ...string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return bytes.EqualFold(text, []byte(word)) })
}

// IsInfinity reports whether trimmed text is an infinity, of either sign.
func IsInfinity(text []byte) bool {
	return isOneOf(text, "inf", "+inf", "-inf", "infinity", "+infinity", "-infinity")
}

// IsCode reports whether trimmed text is digits with a zero before them, like 007.
func IsCode(text []byte) bool {
	return len(text) > 1 && text[0] == '0' && countDigits(text) == len(text)
}

// IsWord reports whether trimmed text is plainly no number, time or truth value.
// It decides most text from its first three letters, and may miss the rest.
func IsWord(text []byte) bool {
	if len(text) == 0 || (text[0]|0x20)-'a' >= 26 {
		return false
	} else if len(text) < 3 {
		return true
	}
	switch string([]byte{text[0] | 0x20, text[1] | 0x20, text[2] | 0x20}) {
	case "jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec",
		"mon", "tue", "wed", "thu", "fri", "sat", "sun", "inf", "nan", "tru", "fal":
		return false
	}
	return true
}

// MayBeThousands reports whether text, a JSON number, is also a whole number
// whose point separates thousands.
func MayBeThousands(text []byte) bool {
	text = bytes.TrimPrefix(text, []byte{'-'})
	n := countDigits(text)
	return n >= 1 && n <= 3 && text[0] != '0' && len(text) == n+4 && text[n] == '.' && countDigits(text[n+1:]) == 3
}
