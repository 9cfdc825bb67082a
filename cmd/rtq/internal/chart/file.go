// Package chart draws rtq's pictures, as SVG or PNG.
package chart

import (
	"bytes"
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

// Format returns "svg" or "png", or "" if the path asks for neither.
func Format(path string) string {
	if ext := strings.ToLower(filepath.Ext(path)); ext == ".svg" || ext == ".png" {
		return ext[1:]
	}
	return ""
}

// Write makes a file of what paint draws on a white canvas.
func Write(path string, width, height vg.Length, paint func(draw.Canvas)) error {
	canvas, err := draw.NewFormattedCanvas(width, height, Format(path))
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
		if Format(path) == "svg" {
			_, err = fontFallback.WriteString(w, content.String())
		} else {
			_, err = content.WriteTo(w)
		}
		return err
	})
}

// fontFallback names fonts of the same widths, for viewers that lack the one
// with which the text was laid out.
var fontFallback = strings.NewReplacer(`style="font-family:Liberation Sans;`, `style="font-family:Liberation Sans,Arial,Helvetica,sans-serif;`)

// Label makes a user's text short, and free of what XML cannot hold. The SVG
// canvas escapes markup itself.
func Label(text string) string {
	return runewidth.Truncate(strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return unicode.ReplacementChar
		}
		return r
	}, table.Printable(text)), 40, "...")
}

func setFont(size vg.Length, styles ...*draw.TextStyle) {
	for _, style := range styles {
		style.Font.Variant, style.Font.Size = "Sans", size
	}
}
