package output

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"slices"
)

// spoolBytes is the most that a spool holds in memory.
const spoolBytes = 8 << 20

// A spool holds encoded rows: the latest in memory, and the rest in a
// temporary file.
type spool struct {
	dir     string
	file    *os.File
	named   bool // the file is still to be removed
	written int64
	latest  []byte
	rows    int64
}

func (s *spool) write(rows []byte) error {
	for rest := rows; len(rest) > 0; s.rows++ {
		if len(rest) < lengthBytes || int64(binary.LittleEndian.Uint32(rest)) > int64(len(rest)-lengthBytes) {
			return Invalidf("%v", errRows)
		}
		rest = rest[lengthBytes+int(binary.LittleEndian.Uint32(rest)):]
	}
	if len(s.latest)+len(rows) <= spoolBytes {
		s.latest = append(s.latest, rows...)
		return nil
	}
	err := s.spill(s.latest, rows)
	if s.latest = s.latest[:0]; err != nil {
		return fmt.Errorf("setting rows aside: %w", err)
	}
	return nil
}

func (s *spool) spill(parts ...[]byte) (err error) {
	if s.file == nil {
		if s.file, err = os.CreateTemp(s.dir, ".rows-*.tmp"); err != nil {
			return err
		}
		// Where an open file can lose its name, not even a kill leaves it behind.
		s.named = os.Remove(s.file.Name()) != nil
	}
	for _, part := range parts {
		if _, err := s.file.Write(part); err != nil {
			return err
		}
		s.written += int64(len(part))
	}
	return nil
}

// each visits the rows in order, without their lengths.
func (s *spool) each(visit func(row []byte) error) error {
	from := io.Reader(bytes.NewReader(s.latest))
	if s.file != nil {
		from = io.MultiReader(io.NewSectionReader(s.file, 0, s.written), from)
	}
	r := bufio.NewReaderSize(from, blockBytes)
	row := make([]byte, lengthBytes)
	for range s.rows {
		if _, err := io.ReadFull(r, row[:lengthBytes]); err != nil {
			return err
		}
		size := int(binary.LittleEndian.Uint32(row))
		row = slices.Grow(row[:0], size)[:size]
		if _, err := io.ReadFull(r, row); err != nil {
			return err
		}
		if err := visit(row); err != nil {
			return err
		}
	}
	return nil
}

func (s *spool) close() error {
	file, named := s.file, s.named
	if *s = (spool{}); file == nil {
		return nil
	}
	if err := file.Close(); err != nil || !named {
		return err
	}
	return os.Remove(file.Name())
}
