// Package markup reads GPX 1.0 and 1.1, and KML 2.2.
//
// Neither says at its top which layers and columns it has, so a file is walked
// twice: to find those, and then for the rows. encoding/xml knows only XML's
// own five entities and fetches nothing, so text cannot grow as it is read.
package markup

import (
	"bufio"
	"encoding/xml"
	"errors"
	"io"
	"strings"

	"github.com/hortree/hortree/bulkload/input/internal/stream"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// Limits on one tag, and on the text in one element or the memory of one feature.
const (
	maxTag     = table.MaxHeader
	maxFeature = 256 << 20
)

// An Element is the one that is being entered or left.
type Element struct {
	// Path has the names, without prefixes, from the root down to it.
	Path []string
	Line int64
	// Text is what it holds, on leaving one that has no elements within it.
	Text []byte

	attributes []xml.Attr
}

// Name returns the element's name.
func (e *Element) Name() string { return e.above(0) }

// above returns the name so many levels up, or "".
func (e *Element) above(levels int) string {
	if levels >= len(e.Path) {
		return ""
	}
	return e.Path[len(e.Path)-1-levels]
}

// attribute returns an attribute of an element that is being entered, or "".
func (e *Element) attribute(name string) string {
	for _, a := range e.attributes {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// Walk calls enter and leave for each element of a document, which must be well
// formed and within the limits. If isUTF8, its declared encoding is ignored.
func Walk(r io.Reader, isUTF8 bool, enter, leave func(*Element) error) error {
	meter := &meter{r: bufio.NewReader(r)}
	d := xml.NewDecoder(meter)
	d.CharsetReader = func(name string, _ io.Reader) (io.Reader, error) {
		e, err := stream.LookupEncoding(name)
		// What can be read as far as this is not UTF-16, whatever it says.
		if !isUTF8 && e != nil && !strings.HasPrefix(strings.ToLower(name), "utf") {
			meter.r = bufio.NewReader(e.NewDecoder().Reader(meter.r))
		} else if isUTF8 {
			err = nil
		}
		return meter, err
	}
	var e Element
	for isLeaf := false; ; {
		meter.used, meter.limit = 0, maxFeature
		token, err := d.Token()
		line, _ := d.InputPos()
		switch e.Line = int64(line); t := token.(type) {
		case xml.StartElement:
			if len(e.Path) == table.MaxDepth {
				return table.AtLine(e.Line, table.Errorf("elements are nested deeper than the limit of %d", table.MaxDepth))
			}
			e.Path, e.attributes, e.Text, isLeaf = append(e.Path, t.Name.Local), t.Attr, e.Text[:0], true
			err = enter(&e)
		case xml.CharData:
			if isLeaf {
				e.Text = append(e.Text, t...)
			}
			if len(e.Text) > maxFeature {
				err = errLong
			}
		case xml.EndElement:
			err = leave(&e)
			e.Path, e.Text, isLeaf = e.Path[:len(e.Path)-1], e.Text[:0], false
		case nil:
			if meter.err != nil && !errors.Is(meter.err, io.EOF) {
				return meter.err
			} else if errors.Is(err, io.EOF) {
				return nil
			}
			return table.Errorf("the XML is damaged or cut short: %v", err)
		}
		if err != nil {
			return err
		}
	}
}

var errLong = table.Errorf("the XML has a tag longer than the limit of %d MiB, or text longer than %d MiB", maxTag>>20, maxFeature>>20)

// A meter limits the bytes of a token, all of which encoding/xml would hold.
type meter struct {
	r           *bufio.Reader
	used, limit int
	last        byte
	err         error
}

func (m *meter) ReadByte() (c byte, _ error) {
	if m.err == nil {
		c, m.err = m.r.ReadByte()
	}
	// The decoder may have read the bracket with the token before. "<!" starts text or a comment.
	if m.used++; m.used <= 2 && m.last == '<' && c != '!' {
		m.limit = maxTag
	}
	if m.last = c; m.used > m.limit {
		m.err = errLong
	}
	return c, m.err
}

// Read is only there to make an io.Reader. The decoder calls ReadByte.
func (m *meter) Read(p []byte) (int, error) { return m.r.Read(p) }
