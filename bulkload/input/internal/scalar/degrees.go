package scalar

import (
	"bytes"
	"errors"
	"math"
	"strings"
	"unicode/utf8"
)

// ErrHemisphere says that an angle is on the other axis.
var ErrHemisphere = errors.New("has the hemisphere of the other axis")

// Degrees reads an angle in degrees, minutes and seconds, such as 50°51'00"N,
// W 2 21.5, -4:21:00 or 4.35°. hemispheres lists the letters that it may have.
// South and west are negative.
func Degrees(text []byte, hemispheres string) (float64, error) {
	var letter byte
	if n := len(text); n > 1 && strings.IndexByte("NSEW", text[n-1]&^0x20) >= 0 {
		letter, text = text[n-1]&^0x20, Trim(text[:n-1])
	} else if n > 1 && strings.IndexByte("NSEW", text[0]&^0x20) >= 0 {
		letter, text = text[0]&^0x20, Trim(text[1:])
	}
	negative := letter == 'S' || letter == 'W'
	if r, size := utf8.DecodeRune(text); letter == 0 && strings.ContainsRune("+-−", r) {
		negative, text = r != '+', text[size:]
	}
	// Text is not repaired before it is read as a number, so a mark from a
	// legacy code page arrives as U+FFFD.
	marks := "°º˚'′’\"″”: \ufffd"
	if letter != 0 {
		marks += "-"
	}
	const mostParts = 3
	var sum float64 // in the unit of the last part, so that it is rounded once
	parts, marked := 0, letter != 0
	for ; len(text) > 0; parts++ {
		digits := text[:len(text)-len(bytes.TrimLeft(text, "0123456789.,"))]
		mark := byte('.')
		if bytes.IndexByte(digits, ',') >= 0 {
			mark = ','
		}
		x, end := Prefix(digits, 0, mark)
		if end == 0 || end < len(digits) || parts == mostParts || parts > 0 && (x > 60 || sum != math.Trunc(sum)) {
			return 0, ErrNumber
		}
		rest := bytes.TrimLeft(text[end:], marks)
		marked = marked || len(bytes.TrimSpace(text[end:len(text)-len(rest)])) > 0
		sum, text = float64(sum*60)+x, rest
	}
	degrees := sum / [...]float64{1, 1, 60, 3600}[parts]
	switch {
	case parts == 0 || !marked && parts < mostParts || degrees > 360:
		return 0, ErrNumber
	case letter != 0 && strings.IndexByte(hemispheres, letter) < 0:
		return 0, ErrHemisphere
	case negative:
		return -degrees, nil
	}
	return degrees, nil
}
