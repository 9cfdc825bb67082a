package storage

import (
	"bytes"
	"encoding/hex"
	"errors"
	"math"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestBlockBytes(t *testing.T) {
	var b Block
	b.Encode(&testHeader, testPoints(0))
	const zero, half, one = "0000000000000000", "000000000000e03f", "000000000000f03f"
	require.Equal(t, zero+one+zero+zero+one+half+"0100000000000000"+"0200000000000000"+"0300000000000000", hex.EncodeToString(b.values[leafKind]))
	require.Equal(t, "00ff80"+"0000000000", hex.EncodeToString(b.values[sketchKind]))
	require.Equal(t, "030000000300000003000000"+"6f6e65"+"00", hex.EncodeToString(b.values[payloadKind]))
}

func FuzzHeader(f *testing.F) {
	for _, h := range []Header{
		testHeader, {Dims: 1, LeafSize: 1, Columns: []string{"x"}, Order: []byte{1}, Metadata: []byte("m")},
		{Holds: HoldsShapes, Dims: 4, LeafSize: 1, MetadataRequired: true},
	} {
		f.Add((&root{Header: h}).encode())
	}
	f.Fuzz(func(t *testing.T, value []byte) {
		if value = bytes.Clone(value); len(value) >= 16 { // or the checksum would stop everything
			le.PutUint32(value[12:], headerKind.key(0).checksum(value[16:]))
		}
		if r, err := decodeRoot(value); err == nil {
			require.NoError(t, r.Validate())
			require.Equal(t, value, r.encode())
		} else {
			require.False(t, errors.Is(err, errChecksum))
		}
	})
}

func TestUnknownFeaturesAreRefused(t *testing.T) {
	value := (&root{Header: Header{Holds: HoldsBoxes, Dims: 2, LeafSize: 1}}).encode()
	value[rootFixedSize+7] |= 0x80
	_, err := decodeRoot(value)
	require.ErrorIs(t, err, errChecksum, "a flipped bit is damage")
	le.PutUint32(value[12:], headerKind.key(0).checksum(value[16:]))
	_, err = decodeRoot(value)
	require.ErrorIs(t, err, ErrVersion)
}

func FuzzPayloads(f *testing.F) {
	shapes := Header{Holds: HoldsShapes}
	f.Add(testHeader.encodePayloads(nil, testPoints(0), nil), uint8(3), false)
	f.Add(shapes.encodePayloads(nil, []Point{{Payload: []byte("one")}, {Payload: stub{}.bytes()}}, []bool{false, true}), uint8(2), true)
	f.Add([]byte{9, 0, 0, 0, 1, 0, 0, 0}, uint8(2), false)
	f.Fuzz(func(t *testing.T, value []byte, count uint8, ofShapes bool) {
		h, points, isStub := &testHeader, make([]Point, count), make([]bool, count)
		if ofShapes {
			h = &shapes
		}
		if len(value) < padded(4*len(points)) {
			require.False(t, h.validPayloads(value, len(points)))
			return
		}
		payloads := h.viewPayloads(value, len(points))
		for i := range points { // even if it is not valid
			points[i].Payload, isStub[i] = payloads.entry(i)
		}
		if again := h.encodePayloads(nil, points, isStub); h.validPayloads(value, len(points)) && again != nil {
			require.Len(t, again, len(value))
			require.Equal(t, value[:4*len(points)], again[:4*len(points)])
			for i, p := range points {
				require.Equal(t, p.Payload, h.viewPayloads(again, len(points)).At(i))
			}
		}
	})
}

func FuzzGridIsMonotonic(f *testing.F) {
	f.Add(0.0, 1.0, 0.0625, math.Nextafter(0.0625, 0))
	f.Add(-math.MaxFloat64, math.MaxFloat64, 0.0, math.Inf(1))
	f.Add(5e-324, 1e-323, math.Inf(-1), 1.0)
	f.Add(1e300, 2e300, -math.MaxFloat64, math.MaxFloat64)
	f.Fuzz(func(t *testing.T, low, high, x, y float64) {
		if low-low != 0 || high-high != 0 || math.IsNaN(x) || math.IsNaN(y) {
			return
		}
		g := NewGrid(min(low, high), max(low, high))
		first, second := g.Cell(min(x, y)), g.Cell(max(x, y))
		require.True(t, 0 <= first && first <= second && second <= 15, "cells %d and %d", first, second)
	})
}
