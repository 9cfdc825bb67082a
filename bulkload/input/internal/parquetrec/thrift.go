package parquetrec

import (
	"encoding/binary"
	"errors"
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
	data   []byte
	failed bool
}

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
	const maxDepth = 16
	switch m.failed = m.failed || depth > maxDepth; code {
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
				m.varint() // the field's number
			}
			if code := head & 15; code != thriftTrue && code != thriftFalse { // a field's type is its value
				m.value(code, depth+1)
			}
		}
	default:
		m.failed = true
	}
}
