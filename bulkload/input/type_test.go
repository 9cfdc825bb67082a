package input_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/bulkload/input"
)

// column reads values, with bars between them, as the kept column of a file
// whose coordinate is written as x.
func column(t *testing.T, x, values string, opts input.Options) (census input.Census, kept []input.Value) {
	opts.Columns = list("x")
	got, err := read(t, "x\tv\n"+x+"\t"+strings.ReplaceAll(values, "|", "\n"+x+"\t"), opts)
	require.NoError(t, err)
	for _, r := range got.records {
		kept = append(kept, r.Kept[0])
	}
	stored, err := json.Marshal(got.censuses[0])
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(stored, &census))
	require.Equal(t, got.censuses[0], census)
	return census, kept
}

// spell writes what a type reads, with a dash for what it cannot.
func spell(as input.Type, values []input.Value) string {
	texts := []string{as.Kind.String()}
	for _, v := range values {
		text := "-"
		if at, ok := as.Time(v); ok && as.Kind == input.Time {
			text = strings.TrimSuffix(at.Format(time.RFC3339Nano), "T00:00:00Z")
		} else if n, ok := as.Int(v); ok {
			text = fmt.Sprint(n)
		} else if x, ok := as.Number(v); ok {
			text = fmt.Sprint(x)
		}
		texts = append(texts, text)
	}
	return strings.Join(texts, " ")
}

func TestAColumnHasOneType(t *testing.T) {
	for _, c := range []struct {
		x, values, want string
		misfits         int64
		doubts, fails   bool
	}{
		{x: "1.5", values: "1,200,000|250,000|900", want: "integer 1200000 250000 900"},
		{x: "1.5", values: "250,000|900", want: "integer 250000 900", doubts: true},
		{x: "1.5", values: "1,234.5|1 000|-2.5|1e3|1.250", want: "number 1234.5 1000 -2.5 1000 1.25"},
		{x: "1,5", values: "1.200.000|250.000|900", want: "integer 1200000 250000 900"},
		{x: "1,5", values: "250.000|900", want: "integer 250000 900", doubts: true},
		{x: "1,5", values: "1,250|2,5", want: "number 1.25 2.5"},
		{x: "1", values: "9007199254740993|-9223372036854775808", want: "integer 9007199254740993 -9223372036854775808"},
		{x: "1", values: "1|2|many|NA||nan", want: "integer 1 2 - - - NaN", misfits: 2},
		{x: "1", values: "01234|12345", want: "text 1234 12345"},
		{x: "1", values: "a|b|3", want: "text - - 3"},
		{x: "1", values: "True|false", want: "bool - -"},
		{x: "1", values: "03/24/2021|03/04/2021", want: "time 2021-03-24 2021-03-04"},
		{x: "1", values: "24/03/2021|03/04/2021|soon", want: "time 2021-03-24 2021-04-03 -", misfits: 1},
		{x: "1", values: "4 Mar 2021|2021-03-04T05:06:07.123456789+01:00", want: "time 2021-03-04 2021-03-04T04:06:07.123456789Z"},
		{x: "1", values: "03/04/2021|2021-03-04", want: "time - 2021-03-04", fails: true},
		{x: "1", values: "03/04/2021|24/03/2021|03/24/2021", want: "time - 2021-03-24 2021-03-24", fails: true},
		{x: "1", values: "03/24/21", want: "time -", fails: true},
	} {
		census, values := column(t, c.x, c.values, input.Options{})
		as := census.Type(nil)
		misfits, _ := census.Misfits(as)
		assert.Equal(t, c.want, spell(as, values), c.values)
		assert.Equal(t, []any{c.misfits, c.doubts, c.fails}, []any{misfits, as.Doubt() != nil, as.Err() != nil}, c.values)

		var again input.Census // as for an index that has only the values
		for _, v := range values {
			again.Add(v)
		}
		if !c.doubts {
			assert.Equal(t, c.want, spell(again.Type(nil), values), c.values)
		}
		assert.Zero(t, testing.AllocsPerRun(1, func() {
			again.Add(values[0])
			as.Number(values[0])
		}), c.values)
	}
}

func TestLateValuesDecideTheType(t *testing.T) {
	for late, want := range map[string]string{"250,000|1,200,000": "integer 250000 1200000", "250.000|1.200.000": "integer 250000 1200000", "1|2.5": "number 1 2.5"} {
		census, values := column(t, "1", strings.Repeat("900|", 6000)+late, input.Options{})
		assert.Equal(t, want, spell(census.Type(nil), values[6000:]))
	}
}

func TestOptionsSettleAType(t *testing.T) {
	census, values := column(t, "1", "03/04/21", input.Options{})
	require.ErrorContains(t, census.Type(nil).Err(), "Options.DateOrder")
	assert.Equal(t, "time 2021-04-03", spell(census.Type(&input.Options{DateOrder: "dmy"}), values))

	census, values = column(t, "1", "03/04/21", input.Options{DateOrder: "mdy"})
	assert.Equal(t, "time 2021-03-04", spell(census.Type(&input.Options{DateOrder: "dmy"}), values), "what it was read with counts first")
}

func TestInsertedValuesKeepTheirMeaning(t *testing.T) {
	for _, c := range []struct{ x, stored, otherX, inserted, want string }{
		{"1", "03/24/2021|03/04/2021", "1", "25/03/2021|03/04/2021", "time 2021-03-24 2021-03-04 2021-03-25 2021-04-03"},
		{"1.5", "1,200.5|1,200", "1,5", "1.300,5|1,300|1.300", "number 1200.5 1200 1300.5 1.3 1300"},
	} {
		census, values := column(t, c.x, c.stored, input.Options{})
		index := schemaOf("x")
		index.Kept, index.Censuses = []input.Column{{Name: "v", Kind: input.Text}}, []input.Census{census}
		more, added := column(t, c.otherX, c.inserted, input.Options{Match: index})
		census.Merge(more)
		assert.Equal(t, c.want, spell(census.Type(nil), append(values, added...)))
	}
}

func TestNumbersAsTimes(t *testing.T) {
	want := time.Date(2024, 3, 10, 23, 30, 0, 0, time.UTC)
	for text, unit := range map[string]string{
		"1710113400": "seconds", "1710113400.0": "seconds", "1710113400000": "milliseconds", "1710113400000000": "microseconds",
		"1710113400000000000": "nanoseconds", "20240310233000": "dates",
	} {
		census, values := column(t, "1", text+"|0", input.Options{})
		got, ok := census.Type(nil).Time(values[0])
		assert.True(t, ok, text)
		assert.Equal(t, want, got, text)
		assert.Equal(t, unit, strings.Fields(census.Type(nil).Unit())[0])
	}
	var floats input.Census
	floats.Add(input.Value{Kind: input.Number, Text: []byte("1710113400000")})
	assert.Equal(t, "milliseconds since 1970", floats.Type(nil).Unit())
	assert.Equal(t, []time.Duration{time.Second, time.Millisecond, time.Nanosecond}, []time.Duration{input.Tick(1.7e9), input.Tick(1.7e12), input.Tick(1.7e18)})
}

func TestAGuessedMarkCanBeSettledLater(t *testing.T) {
	for value, mark := range map[string]string{"1.200": "comma", "1,200": "point"} {
		got, err := read(t, "x;v\n1;"+value, input.Options{Columns: list("x")})
		require.NoError(t, err)
		census, values := got.censuses[0], got.records[0].Kept
		assert.Equal(t, "number 1.2", spell(census.Type(nil), values))
		assert.ErrorContains(t, census.Type(nil).Doubt(), `"`+value+`" is read with a decimal`)
		assert.ErrorContains(t, census.Type(nil).Doubt(), "Options.Decimal "+mark)
		assert.Equal(t, "integer 1200", spell(census.Type(&input.Options{Decimal: mark}), values))
	}
}
