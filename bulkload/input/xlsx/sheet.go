package xlsx

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/hortree/hortree/bulkload/input/internal/stream"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// maxText limits a sheet's values, which one shared string can make far larger than the file.
const maxText = 1 << 30

// toCSV returns a sheet as CSV. Its width is known only at its end, so the rows
// wait in a temporary file.
//
// excelize gives a cell as it is stored, when a date is a mere number, or as it
// is shown, when a number has lost digits. So the sheet is read in both ways.
func toCSV(f *stream.File, book *excelize.File, sheet string) (io.Reader, error) {
	showOnlyDates(book)
	properties, err := book.GetWorkbookProps()
	if err != nil {
		return nil, err
	}
	from1904 := properties.Date1904 != nil && *properties.Date1904
	spool, err := f.Spool()
	if err != nil {
		return nil, err
	}
	var readings [2]*excelize.Rows
	for i := range readings {
		if readings[i], err = book.Rows(sheet); err != nil {
			return nil, err
		}
		defer readings[i].Close() //nolint:errcheck // Error is asked below
	}
	w, width, size := csv.NewWriter(spool), 0, 0
	for readings[0].Next() && readings[1].Next() {
		stored, err0 := readings[0].Columns(excelize.Options{RawCellValue: true})
		shown, err1 := readings[1].Columns()
		if err := cmp.Or(err0, err1, f.Context().Err()); err != nil {
			return nil, err
		}
		for i := range min(len(stored), len(shown)) {
			stored[i] = value(stored[i], shown[i], from1904)
			size += len(stored[i])
		}
		if size > maxText {
			return nil, table.Errorf("the sheet holds more than the limit of %d GiB of text; save it as CSV", maxText>>30)
		}
		if width = max(width, len(stored)); width > table.MaxColumns {
			return nil, table.ErrColumns
		}
		// The first field keeps an empty row from being passed over, so that lines are rows.
		if err := w.Write(append([]string{"-"}, stored...)); err != nil {
			return nil, err
		}
	}
	w.Flush()
	r := csv.NewReader(io.NewSectionReader(spool, 0, math.MaxInt64))
	r.FieldsPerRecord, r.ReuseRecord = -1, true
	p := &padder{r: r, row: make([]string, width)}
	p.w = csv.NewWriter(&p.text)
	return p, cmp.Or(readings[0].Error(), readings[1].Error(), w.Error())
}

// A padder gives all rows one width.
type padder struct {
	r    *csv.Reader
	w    *csv.Writer
	row  []string
	text bytes.Buffer
}

func (p *padder) Read(dst []byte) (int, error) {
	for p.text.Len() < len(dst) {
		fields, err := p.r.Read()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return 0, err
		}
		clear(p.row)
		copy(p.row, fields[1:])
		_ = p.w.Write(p.row) // to memory
		p.w.Flush()
	}
	return p.text.Read(dst)
}

// literals matches what a number's format shows as it is, and its colours and conditions.
var literals = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]*\]|(?i:general)`)

// elapsed matches the format of a duration, which stays a number of days.
var elapsed = regexp.MustCompile(`(?i)\[(h+|m+|s+)\]`)

// showOnlyDates gives every date one format, which has a colon, and takes the
// format off everything else.
func showOnlyDates(book *excelize.File) {
	general, dateAndTime := 0, 22
	if book.Styles == nil || book.Styles.CellXfs == nil {
		return
	}
	custom := map[int]string{}
	if book.Styles.NumFmts != nil {
		for _, format := range book.Styles.NumFmts.NumFmt {
			custom[format.NumFmtID] = format.FormatCode
		}
	}
	book.Styles.NumFmts = nil
	for i := range book.Styles.CellXfs.Xf {
		style := &book.Styles.CellXfs.Xf[i]
		id := *cmp.Or(style.NumFmtID, &general)
		// These are the built-in formats of dates and times, with those of East Asia.
		isDate := 14 <= id && id <= 22 || 27 <= id && id <= 36 || id == 45 || id == 47 || 50 <= id && id <= 58
		if code, ok := custom[id]; ok {
			isDate = strings.ContainsAny(literals.ReplaceAllString(code, ""), "ymdhsYMDHS") && !elapsed.MatchString(code)
		}
		if style.NumFmtID = &general; isDate {
			style.NumFmtID = &dateAndTime
		}
	}
}

// value spells a cell, given how it is stored and how it is shown.
func value(stored, shown string, from1904 bool) string {
	const day, lastDay = 24 * 3600 * 1000, 2958465
	x, err := strconv.ParseFloat(stored, 64)
	switch {
	case stored == shown || err != nil:
		return stored
	case shown == "TRUE" || shown == "FALSE":
		return strings.ToLower(shown)
	case !strings.Contains(shown, ":") || x < 0 || x > lastDay+1:
		if !strings.ContainsAny(stored, ".eE") { // an id may have more digits than a float64
			return stored
		}
		number := table.FloatCell(x)
		return string(number.Append(nil))
	}
	epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if from1904 {
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	} else if x < 60 { // Excel counts a 29 February 1900
		epoch = epoch.AddDate(0, 0, 1)
	}
	milliseconds := int64(math.Round(x * day))
	t := time.UnixMilli(epoch.UnixMilli() + milliseconds).UTC()
	switch {
	case x < 1:
		return t.Format("15:04:05.999")
	case milliseconds%day == 0:
		return t.Format(time.DateOnly)
	}
	return t.Format("2006-01-02T15:04:05.999")
}
