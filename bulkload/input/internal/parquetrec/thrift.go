package parquetrec

import (
	"encoding/binary"
	"errors"
	"slices"
)

var errThrift = errors.New("malformed metadata")

// measureStruct returns the length of the struct in Thrift's compact protocol
// at the start of data. parquet-go allocates whatever a string or list claims,
// so it only gets to see structs whose claims have been borne out here.
func measureStruct(data []byte) (int, error) {
	m := measurer{data: data}
	if m.value(thriftStruct, 0); m.failed {
		return 0, errThrift
	}
	return len(data) - len(m.data), nil
}

// mendFooter checks a footer as measureStruct does, and gives an empty value
// to each key of the metadata that has none. The format allows such keys, but
// parquet-go refuses the whole file for one.
func mendFooter(footer []byte) ([]byte, error) {
	m := measurer{data: footer}
	if m.value(thriftStruct, 0); m.failed {
		return nil, errThrift
	}
	var mended []byte
	done := 0
	for _, left := range m.bareKeys {
		at := len(footer) - left
		mended, done = append(append(mended, footer[done:at]...), 1<<4|thriftBinary, 0), at
	}
	return append(mended, footer[done:]...), nil
}

// These are the numbers of the fields that lead from a footer to a key: of
// the file, and of a column chunk. A 0 is a step into a list.
var keyPaths = [][]int{{5, 0}, {4, 0, 1, 0, 3, 8, 0}}

// The type codes of the compact protocol.
const (
	thriftTrue = iota + 1
	thriftFalse
	thriftByte
	thriftI16
	thriftI32
	thriftI64
	thriftDouble
	thriftBinary
	thriftList
	thriftSet
	_ // maps, which Parquet does not use
	thriftStruct
)

type measurer struct {
	data     []byte
	failed   bool
	path     [maxDepth + 1]int // of the value being measured
	bareKeys []int             // for each key without a value, the bytes that follow it
}

const maxDepth = 16

func (m *measurer) skip(n uint64) {
	if m.failed = m.failed || n > uint64(len(m.data)); !m.failed {
		m.data = m.data[n:]
	}
}

func (m *measurer) byte() (b byte) {
	if len(m.data) > 0 {
		b = m.data[0]
	}
	m.skip(1)
	return b
}

func (m *measurer) varint() uint64 {
	x, n := binary.Uvarint(m.data)
	m.failed = m.failed || n <= 0
	m.skip(uint64(n))
	return x
}

func (m *measurer) value(code byte, depth int) {
	if m.failed = m.failed || depth > maxDepth; m.failed {
		return
	}
	switch m.path[depth] = 0; code {
	case thriftTrue, thriftFalse, thriftByte:
		m.skip(1)
	case thriftI16, thriftI32, thriftI64:
		m.varint()
	case thriftDouble:
		m.skip(8)
	case thriftBinary:
		m.skip(m.varint())
	case thriftList, thriftSet:
		head := m.byte()
		n := uint64(head >> 4)
		if n == 15 {
			n = m.varint()
		}
		for ; n > 0 && !m.failed; n-- {
			m.value(head&15, depth+1)
		}
	case thriftStruct:
		for head := m.byte(); head != 0 && !m.failed; head = m.byte() {
			if head>>4 == 0 {
				m.path[depth] = int(m.varint() >> 1)
			}
			m.path[depth] += int(head >> 4)
			if code := head & 15; code != thriftTrue && code != thriftFalse { // a field's type is its value
				m.value(code, depth+1)
			}
		}
		if m.path[depth] == 1 && slices.ContainsFunc(keyPaths, func(p []int) bool { return slices.Equal(p, m.path[:depth]) }) {
			m.bareKeys = append(m.bareKeys, len(m.data)+1)
		}
	default:
		m.failed = true
	}
}
