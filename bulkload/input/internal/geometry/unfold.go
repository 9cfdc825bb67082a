package geometry

import (
	"bytes"
	"io"

	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// Unfold puts each shape of r on one line, if head, the start of r, is WKT that is
// laid out over several. Other text is left alone, so that one damaged line of a
// table cannot swallow the next.
func Unfold(r io.Reader, head []byte) io.Reader {
	line, _ := table.CutLine(bytes.TrimSpace(head))
	_, text := cutSRID(line)
	t, _, text := cutType(text)
	hasEnded := len(line) < len(bytes.TrimSpace(head))
	if t == NoType || !hasEnded || bytes.Count(text, []byte{'('}) <= bytes.Count(text, []byte{')'}) {
		return r
	}
	return &unfolder{r: r}
}

// An unfolder turns the line ends within parentheses into blanks.
type unfolder struct {
	r     io.Reader
	depth int
}

func (u *unfolder) Read(p []byte) (int, error) {
	n, err := u.r.Read(p)
	for i, c := range p[:n] {
		switch {
		case c == '(':
			u.depth++
		case c == ')':
			u.depth--
		case u.depth > 0 && (c == '\n' || c == '\r'):
			p[i] = ' '
		}
	}
	return n, err
}
