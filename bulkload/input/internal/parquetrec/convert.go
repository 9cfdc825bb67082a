package parquetrec

import (
	"encoding/binary"
	"encoding/hex"
	"math"
	"math/big"
	"slices"
	"strconv"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/hortree/hortree/bulkload/input/internal/packed"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// A converter makes a cell of a stored value, appending any text to arena.
type converter func(raw []byte, arena *[]byte) table.Cell

var le = binary.LittleEndian

// integer reads a stored INT32 or INT64.
func integer(raw []byte) int64 {
	if len(raw) == 4 {
		return int64(int32(le.Uint32(raw)))
	}
	return int64(le.Uint64(raw))
}

// textual returns a converter to cells of text.
func textual(t table.Type, write func(dst, raw []byte) []byte) (table.Type, converter) {
	return t, func(raw []byte, arena *[]byte) table.Cell {
		start := len(*arena)
		*arena = write(*arena, raw)
		return table.Cell{Type: t, Text: (*arena)[start:]}
	}
}

// numeric returns a converter to cells of bits.
func numeric(t table.Type, bits func(raw []byte) uint64) (table.Type, converter) {
	return t, func(raw []byte, _ *[]byte) table.Cell { return table.Cell{Type: t, Bits: bits(raw)} }
}

func verbatim(dst, raw []byte) []byte { return append(dst, raw...) }

func perSecond(unit format.TimeUnit) int64 {
	switch unit.Value.(type) {
	case *format.MilliSeconds:
		return 1e3
	case *format.MicroSeconds:
		return 1e6
	}
	return 1e9
}

// converterOf goes by the logical type where it fits the physical one.
func converterOf(t parquet.Type, stored *format.SchemaElement) (table.Type, converter) {
	logical := stored.LogicalType.Value // parquet-go drops the types that it does not know, such as FLOAT16
	if l := t.LogicalType(); l != nil {
		logical = l.Value
	}
	const maxScale = 400
	if d, ok := logical.(*format.DecimalType); ok && d.Scale >= 0 && d.Scale <= maxScale {
		isInteger := t.Kind() == parquet.Int32 || t.Kind() == parquet.Int64
		return textual(table.Decimal, func(dst, raw []byte) []byte { return appendDecimal(dst, raw, isInteger, int(d.Scale)) })
	}
	switch t.Kind() {
	case parquet.Boolean:
		return numeric(table.Bool, func(raw []byte) uint64 { return uint64(raw[0]) })
	case parquet.Int32, parquet.Int64:
		return integerConverter(logical)
	case parquet.Int96: // nanoseconds and a Julian day
		return table.Instant, func(raw []byte, _ *[]byte) table.Cell {
			const julian1970 = 2440588
			cell := table.InstantCell(integer(raw[:8]), 1e9)
			cell.Bits += uint64((integer(raw[8:]) - julian1970) * 86400)
			return cell
		}
	case parquet.Float:
		return numeric(table.Float32, func(raw []byte) uint64 { return math.Float64bits(float64(math.Float32frombits(le.Uint32(raw)))) })
	case parquet.Double:
		return numeric(table.Float, le.Uint64)
	}
	switch logical.(type) {
	case *format.StringType, *format.EnumType:
		return textual(table.String, verbatim)
	case *format.JsonType:
		return table.Null, convertJSON
	case *format.Float16Type:
		return numeric(table.Float32, func(raw []byte) uint64 { return math.Float64bits(packed.Half(le.Uint16(raw))) })
	case *format.UUIDType:
		return textual(table.String, func(dst, raw []byte) []byte {
			for _, part := range [][2]int{{0, 4}, {4, 6}, {6, 8}, {8, 10}} {
				dst = append(hex.AppendEncode(dst, raw[part[0]:part[1]]), '-')
			}
			return hex.AppendEncode(dst, raw[10:])
		})
	}
	return textual(table.Binary, verbatim)
}

func integerConverter(logical format.LogicalTypeValue) (table.Type, converter) {
	switch l := logical.(type) {
	case *format.DateType:
		return numeric(table.Date, func(raw []byte) uint64 { return uint64(integer(raw) * 86400) })
	case *format.TimestampType:
		unit := perSecond(l.Unit)
		return table.Instant, func(raw []byte, _ *[]byte) table.Cell { return table.InstantCell(integer(raw), unit) }
	case *format.TimeType:
		unit := perSecond(l.Unit)
		return textual(table.String, func(dst, raw []byte) []byte {
			return time.Unix(0, integer(raw)*(1e9/unit)).UTC().AppendFormat(dst, "15:04:05.999999999")
		})
	case *format.IntType:
		if !l.IsSigned {
			return numeric(table.Uint, func(raw []byte) uint64 { return uint64(integer(raw)) & (math.MaxUint64 >> (64 - 8*len(raw))) })
		}
	}
	return numeric(table.Int, func(raw []byte) uint64 { return uint64(integer(raw)) })
}

// appendDecimal writes an integer, or big-endian two's complement bytes, with
// scale digits after the point.
func appendDecimal(dst, raw []byte, isInteger bool, scale int) []byte {
	start := len(dst)
	if isInteger {
		dst = strconv.AppendInt(dst, integer(raw), 10)
	} else {
		var n, wrap big.Int
		if n.SetBytes(raw); len(raw) > 0 && raw[0] >= 0x80 {
			n.Sub(&n, wrap.SetBit(&wrap, 8*len(raw), 1))
		}
		dst = n.Append(dst, 10)
	}
	if dst[start] == '-' {
		start++
	}
	for len(dst)-start <= scale {
		dst = slices.Insert(dst, start, '0')
	}
	if scale > 0 {
		dst = slices.Insert(dst, len(dst)-scale, '.')
	}
	return dst
}
