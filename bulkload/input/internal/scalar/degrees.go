package scalar

import (
	"bytes"
	"errors"
	"math"
	"regexp"
	"strings"
	"unicode/utf8"
)

// ErrHemisphere says that an angle is on the other axis.
var ErrHemisphere = errors.New("has the hemisphere of the other axis")

// Degrees reads an angle in degrees, minutes and seconds, such as 50°51'00"N,
// W 2 21.5, -4:21:00 or 4.35°. hemispheres lists the letters that it may have.
// South and west are negative.
func Degrees(text []byte, hemispheres string) (float64, error) {
	return sexagesimalIn(text, hemispheres, 1)
}

// sexagesimalIn is Degrees for an angle whose first part counts units of so many degrees.
func sexagesimalIn(text []byte, hemispheres string, unit float64) (float64, error) {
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
	degrees := sum * unit / [...]float64{1, 1, 60, 3600}[parts]
	switch {
	case parts == 0 || !marked && parts < mostParts || degrees > 360*unit:
		return 0, ErrNumber
	case letter != 0 && strings.IndexByte(hemispheres, letter) < 0:
		return 0, ErrHemisphere
	case negative:
		return -degrees, nil
	}
	return degrees, nil
}

// sexagesimal matches how catalogues of the sky write an angle: 12 30 49.4,
// +12:23:28, 12h30m49.4s or -12d23m28s.
var sexagesimal = regexp.MustCompile(`^[-+−]?(\d\d? \d\d \d\d|\d\d?:\d\d(:\d\d)?|\d\d?[hd] ?\d\d?(m ?\d\d?)?)(\.\d*)?[ms]?$`)

// IsSexagesimal reports whether trimmed text is an angle as catalogues of the sky write it.
func IsSexagesimal(text []byte) bool {
	return len(text) >= 5 && len(text) < 32 && sexagesimal.Match(text)
}

// ErrHours says that a right ascension cannot be in hours.
var ErrHours = errors.New("is past 24 hours; write right ascension in hours, or in decimal degrees")

// SkyAngle reads an angle of the sky in degrees. Three numbers with nothing to
// mark their unit are hours, minutes and seconds if it is a right ascension.
func SkyAngle(text []byte, ascension bool) (float64, error) {
	var room [32]byte
	plain, inHours := room[:0], ascension
	for _, r := range string(text) {
		switch r {
		case 'd', '°', 'º', utf8.RuneError:
			inHours = false
			fallthrough
		case 'h', 'm', 's', 'ʰ', 'ᵐ', 'ˢ':
			r = ':'
		}
		plain = utf8.AppendRune(plain, r)
	}
	if inHours {
		x, err := sexagesimalIn(plain, "", 15)
		if err == nil && (x < 0 || x > 360) {
			err = ErrHours
		}
		return x, err
	}
	return Degrees(plain, "NS")
}
