package geometry

import (
	"bytes"

	"github.com/hortree/hortree/bulkload/input/internal/scalar"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// cutFold drops a prefix in any letter case, and the blanks after it.
func cutFold(text []byte, prefix string) ([]byte, bool) {
	if len(text) < len(prefix) || !bytes.EqualFold(text[:len(prefix)], []byte(prefix)) {
		return text, false
	}
	return scalar.Trim(text[len(prefix):]), true
}

// cutSRID drops the "SRID=4326;" that PostGIS puts before WKT.
func cutSRID(text []byte) (srid int, rest []byte) {
	rest, ok := cutFold(text, "SRID=")
	if n, end := scalar.UintPrefix(rest, 0); ok && n < 1<<31 {
		if rest, ok = cutFold(rest[end:], ";"); ok {
			return int(n), rest
		}
	}
	return 0, text
}

var errNoShape = table.Errorf("the value is not a geometry such as POINT (4.35 50.85)")

// cutType drops a start such as "POINT ZM". The name is empty if there is none.
func cutType(text []byte) (name string, measured bool, rest []byte) {
	for _, name := range types[point:] {
		if rest, ok := cutFold(text, name); ok {
			rest, _ = cutFold(rest, "Z")
			rest, measured = cutFold(rest, "M")
			return name, measured, rest
		}
	}
	return "", false, text
}

func (s *Shape) parseWKT(text []byte) error {
	s.SRID, text = cutSRID(text)
	s.Type, s.Measured, text = cutType(text)
	if rest, empty := cutFold(text, "EMPTY"); s.Type != "" && empty && len(rest) == 0 {
		return nil
	}
	inner, ok := unwrap(text, '(', ')')
	if s.Type == "" || !ok {
		return errNoShape
	} else if !s.IsPoints() {
		return nil
	}
	for one := range bytes.SplitSeq(inner, []byte{','}) {
		one, _ = unwrap(scalar.Trim(one), '(', ')')
		start := len(s.Coords)
		s.Coords, ok = appendNumbers(s.Coords, one, ' ')
		axes := len(s.Coords) - start
		if !ok || axes < 2 || axes > 4 || start > 0 && (axes != s.Axes || s.Type == types[point]) {
			return errDamaged
		}
		s.Axes = axes
	}
	return nil
}

// unwrap returns what stands between the brackets at the ends of text.
func unwrap(text []byte, opener, closer byte) ([]byte, bool) {
	if n := len(text); n >= 2 && text[0] == opener && text[n-1] == closer {
		return scalar.Trim(text[1 : n-1]), true
	}
	return text, false
}

// appendNumbers appends the numbers of trimmed text, and reports whether it
// holds nothing else but a separator and blanks between each two.
func appendNumbers(dst []float64, text []byte, separator byte) ([]float64, bool) {
	for {
		x, end := scalar.Prefix(text, 0, '.')
		if end == 0 {
			return dst, false
		}
		if dst = append(dst, x); end == len(text) {
			return dst, true
		}
		rest := scalar.Trim(text[end:])
		switch {
		case len(rest) > 0 && rest[0] == separator:
			rest = scalar.Trim(rest[1:])
		case separator != ' ' || len(rest) == len(text)-end:
			return dst, false
		}
		text = rest
	}
}

// IsText reports whether text is one geometry in WKT or hexadecimal, or a
// pair of numbers in parentheses, and nothing more.
func IsText(text []byte) bool {
	var s Shape
	if _, ok := unwrap(text, '(', ')'); ok {
		return s.parsePair(text) == nil
	}
	depth := 0
	for i, c := range text {
		switch c {
		case '(':
			depth++
		case ')':
			if depth--; depth == 0 && i < len(text)-1 {
				return false
			}
		}
	}
	return depth == 0 && len(text) > 0 && text[0] > ' ' && text[0] != '{' && s.Parse(text) == nil
}
