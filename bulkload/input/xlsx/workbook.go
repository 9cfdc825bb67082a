package xlsx

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/hortree/hortree/bulkload/input/internal/layer"
	"github.com/hortree/hortree/bulkload/input/internal/markup"
	"github.com/hortree/hortree/bulkload/input/internal/plugin"
	"github.com/hortree/hortree/bulkload/input/internal/stream"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

func init() { plugin.Workbook = open }

// Sheets and shared strings above inMemory bytes are unpacked to disk. excelize
// holds any other part in memory, which may take up to maxPart.
const (
	inMemory = 1 << 20
	maxPart  = 16 << 20
)

func open(f *stream.File, parts *stream.Archive, want string) (_ io.Reader, err error) {
	defer guard(f, &err)
	folder, err := f.Scratch()
	if err != nil {
		return nil, err
	}
	path := filepath.Join(folder, "cells.xlsx")
	if err := copyCells(path, parts); err != nil {
		return nil, err
	}
	book, err := excelize.OpenFile(path, excelize.Options{TmpDir: folder, UnzipXMLSizeLimit: inMemory})
	if book != nil {
		defer book.Close() //nolint:errcheck // it only removes what goes with the folder anyway
	}
	if err != nil {
		return nil, err
	}
	var sheets []layer.Layer
	for _, name := range book.GetSheetList() {
		sheets = append(sheets, layer.Layer{Name: name, Rank: rank(book, name)})
	}
	i, err := layer.Choose(f, sheets, want)
	if err != nil {
		return nil, err
	}
	return toCSV(f, book, sheets[i].Name)
}

// guard turns whatever goes wrong inside excelize into an error about the data.
func guard(f *stream.File, err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%v", cause)
	}
	_, isPath := errors.AsType[*fs.PathError](*err)
	if *err != nil && !isPath && f.Context().Err() == nil && !errors.Is(*err, table.ErrData) && !errors.Is(*err, table.ErrUsage) {
		*err = table.Errorf("the workbook is damaged or not supported: %v", *err)
	}
}

var (
	// cellPart matches the parts that the values of cells depend on.
	cellPart = regexp.MustCompile(`(?i)^(\[Content_Types\]\.xml|(xl/)?_rels/.*|xl/(workbook|styles|sharedStrings|(work|chart)sheets/[^/]*)\.xml)$`)
	// largePart matches those that excelize does not hold in memory.
	largePart = regexp.MustCompile(`(?i)^xl/(sharedStrings\.xml|worksheets/sheet)`)
)

// copyCells writes a workbook of only the parts that are needed, and checks
// them. excelize would hold every picture in memory, and takes XML that is
// damaged for the end of a sheet.
func copyCells(path string, parts *stream.Archive) (err error) {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	w := zip.NewWriter(file)
	defer func() { err = errors.Join(err, w.Close(), file.Close()) }()
	var held uint64
	for i, name := range parts.Names {
		if !cellPart.MatchString(name) {
			continue
		}
		if !largePart.MatchString(name) || parts.Size(i) <= inMemory {
			if held += parts.Size(i); !largePart.MatchString(name) && parts.Size(i) > maxPart || held > 8*maxPart {
				return table.Errorf("the workbook's part %q is past the limit of %d MiB; save the sheet as CSV", name, maxPart>>20)
			}
		}
		part, err := parts.Open(i)
		if err != nil {
			return err
		}
		part.Decode(nil)
		pass := func(*markup.Element) error { return nil }
		if err := markup.Walk(part, part.Decoded(), pass, pass); err != nil {
			return fmt.Errorf("%q: %w", name, err)
		}
		if err := parts.Copy(w, i); err != nil {
			return err
		}
	}
	return nil
}

// rank goes by whether a sheet is shown, and has two values in a row near its
// top. A cover or a page of notes seldom has.
func rank(book *excelize.File, sheet string) layer.Rank {
	const top = 200
	rows, err := book.Rows(sheet)
	if err != nil {
		return layer.Unlikely
	}
	defer rows.Close() //nolint:errcheck // reading the sheet reports any error
	best := layer.Unlikely
	for n := 0; n < top && rows.Next(); n++ {
		cells, _ := rows.Columns(excelize.Options{RawCellValue: true})
		filled := 0
		for _, c := range cells {
			filled += min(1, len(strings.TrimSpace(c)))
		}
		best = max(best, layer.Rank(min(filled, int(layer.Likely))))
	}
	if isShown, _ := book.GetSheetVisible(sheet); !isShown {
		return min(best, layer.Possible)
	}
	return best
}
