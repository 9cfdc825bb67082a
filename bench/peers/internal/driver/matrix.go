package driver

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"strings"

	"github.com/hortree/hortree/rtree"
)

// A Matrix is rows of floats, as in a .npy file.
type Matrix struct {
	Cols   int
	Values []float64
}

// Rows returns the number of rows.
func (m Matrix) Rows() int { return len(m.Values) / m.Cols }

// Row returns row i.
func (m Matrix) Row(i int) []float64 { return m.Values[i*m.Cols:][:m.Cols] }

// Points streams some rows, with their numbers as ids.
func (m Matrix) Points(from, to int) iter.Seq2[rtree.Point, error] {
	return func(yield func(rtree.Point, error) bool) {
		for i := from; i < to && yield(rtree.Point{ID: uint64(i), Coords: m.Row(i)}, nil); i++ {
		}
	}
}

const (
	npyMagic      = "\x93NUMPY\x01\x00"
	npyDictionary = "{'descr': '<f8', 'fortran_order': False, 'shape': (%d, %d), }"
)

// NPYHeader returns what comes before the values in a .npy file.
func NPYHeader(rows, cols int) []byte {
	text := fmt.Sprintf(npyDictionary, rows, cols)
	text += strings.Repeat(" ", -(len(npyMagic)+3+len(text))&63) + "\n"
	return append(binary.LittleEndian.AppendUint16([]byte(npyMagic), uint16(len(text))), text...)
}

// Save writes m as a .npy file, and syncs it so that no timing pays for that.
func (m Matrix) Save(path string) error {
	f, err := os.Create(path)
	if err != nil {
		return err
	}
	_, err = f.Write(NPYHeader(m.Rows(), m.Cols))
	return errors.Join(err, binary.Write(f, binary.LittleEndian, m.Values), f.Sync(), f.Close())
}

// Load reads a file that Save wrote.
func Load(path string) (m Matrix, err error) {
	f, err := os.Open(path)
	if err != nil {
		return m, err
	}
	defer func() { err = errors.Join(err, f.Close()) }()
	r := bufio.NewReader(f)
	_, _ = io.CopyN(io.Discard, r, int64(len(npyMagic)+2)) // the next read fails too
	text, err := r.ReadString('\n')
	if err != nil {
		return m, fmt.Errorf("%s: %w", path, err)
	}
	var rows int
	if _, err := fmt.Sscanf(text, npyDictionary, &rows, &m.Cols); err != nil {
		return m, fmt.Errorf("%s: want a C-order <f8 matrix: %w", path, err)
	}
	m.Values = make([]float64, rows*m.Cols)
	return m, binary.Read(r, binary.LittleEndian, m.Values)
}
