package scene

import (
	"bytes"
	"fmt"
	"image/color"
	"io"
	"path/filepath"
	"strings"
	"unicode"

	"github.com/mattn/go-runewidth"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/hortree/hortree/rtree/table"
	"github.com/hortree/hortree/storage"
)

// Save makes a file of what paint draws on a white canvas.
func Save(path string, width, height vg.Length, paint func(draw.Canvas)) error {
	format := strings.TrimPrefix(strings.ToLower(filepath.Ext(path)), ".")
	if format != "svg" && format != "png" {
		return fmt.Errorf("%w: the name of a picture ends in .svg or .png, unlike %q", storage.ErrInvalid, path)
	}
	canvas, err := draw.NewFormattedCanvas(width, height, format)
	if err != nil {
		return err
	}
	whole := draw.New(canvas)
	whole.SetColor(color.White)
	whole.Fill(whole.Path())
	paint(whole)
	var content bytes.Buffer
	if _, err := canvas.WriteTo(&content); err != nil {
		return err
	}
	return storage.WriteFile(path, func(w io.Writer) (err error) {
		if format == "svg" {
			_, err = fontFallback.WriteString(w, strings.Map(forXML, content.String()))
		} else {
			_, err = content.WriteTo(w)
		}
		return err
	})
}

// fontFallback names fonts of the same widths, for viewers that lack the one
// with which the text was laid out.
var fontFallback = strings.NewReplacer(`style="font-family:Liberation Sans;`, `style="font-family:Liberation Sans,Arial,Helvetica,sans-serif;`)

// label makes a user's text short and printable. The SVG canvas escapes markup itself.
func label(text string) string { return runewidth.Truncate(table.Printable(text), 40, "...") }

// forXML replaces what XML cannot hold.
func forXML(r rune) rune {
	if !unicode.IsGraphic(r) && r != '\n' && r != '\t' {
		return unicode.ReplacementChar
	}
	return r
}

func setFont(size vg.Length, styles ...*draw.TextStyle) {
	for _, style := range styles {
		style.Font.Variant, style.Font.Size = "Sans", size
	}
}
