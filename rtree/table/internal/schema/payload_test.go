package schema_test

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/table/internal/schema"
)

// These bytes are in users' files, so every later version must read them.
const (
	metadata = `{"rtq":1,"coords":[{"name":"t","kind":"time"}],"kept":[{"name":"a","kind":"text"},{"name":"b","kind":"integer"},{"name":"c","kind":"json"}]}`
	payload  = "\x01\x11hi\x12-7"
)

func stored(t testing.TB) *schema.Schema {
	s, err := schema.Of(&rtree.Info{Dims: 1, Metadata: []byte(metadata)})
	require.NoError(t, err)
	return s
}

func TestVersion1(t *testing.T) {
	s, want := stored(t), []input.Value{{Kind: input.Text, Text: []byte("hi")}, {Kind: input.Integer, Text: []byte("-7")}, {}}
	got, err := s.AppendValues(nil, &rtree.Point{Payload: []byte(payload)})
	require.NoError(t, err)
	require.Equal(t, want, got)
	require.Equal(t, payload, string(s.AppendPayload(nil, nil, want)))
	written, err := s.Metadata()
	require.NoError(t, err)
	require.JSONEq(t, metadata, string(written))

	_, err = schema.Of(&rtree.Info{Dims: 1, Metadata: []byte(`{"rtq":3}`)})
	require.ErrorIs(t, err, rtree.ErrVersion)
	_, err = schema.Of(&rtree.Info{Dims: 2, Metadata: []byte(metadata)})
	require.ErrorIs(t, err, rtree.ErrCorrupt)
}

func TestAnotherProgramsPayloads(t *testing.T) {
	s, err := schema.Of(&rtree.Info{Dims: 2, Metadata: []byte("its own"), PayloadBytes: 8})
	require.NoError(t, err)
	require.Equal(t, []string{"x", "y", "payload"}, s.OutputNames(nil))
	for payload, want := range map[string]string{"Zürich": "Zürich", "\xff\x00": "ff00"} {
		got, err := s.AppendValues(nil, &rtree.Point{Payload: []byte(payload)})
		require.NoError(t, err)
		require.Equal(t, want, string(got[0].Text))
	}
}

func FuzzPayload(f *testing.F) {
	for _, seed := range []string{payload, "\x01\x02", "\x01\x00\x00\x16[]", "\x01\xff\xff\xff\xff\xff\xff\xff\xff\xff\x01", "\x02", "\x01\x1207", "\x01\x131.", "\x01\x13.5", "\x01\x0a-"} {
		f.Add([]byte(seed))
	}
	s := stored(f)
	f.Fuzz(func(t *testing.T, payload []byte) {
		values, err := s.AppendValues(nil, &rtree.Point{Payload: payload})
		if err != nil {
			require.ErrorIs(t, err, rtree.ErrCorrupt)
			return
		}
		again, err := s.AppendValues(nil, &rtree.Point{Payload: s.AppendPayload(nil, nil, values)})
		require.NoError(t, err)
		for i, v := range values {
			require.True(t, v.Kind == again[i].Kind && string(v.Text) == string(again[i].Text))
			require.True(t, v.Kind != input.Integer && v.Kind != input.Number || json.Valid(v.Text), "%q is no number", v.Text)
		}
	})
}
