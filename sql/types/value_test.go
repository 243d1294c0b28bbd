package types

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

// ascending holds, for each type, texts in rising order. Those joined by = are equal.
var ascending = map[*Type][]string{
	Bool:   {"f", "t"},
	Int8:   strings.Fields("-9223372036854775808 -65537 -65536 -257 -256 -255 -129 -128 -1 0 1 95 96 127 128 235 236 255 256 65536 9223372036854775807"),
	Float8: strings.Fields("-inf -1e300 -1 -5e-324 -0=0 5e-324 0.1 1e300 inf nan"),
	Numeric: strings.Fields(`-inf -1e300 -9223372036854775808 -100 -12.5 -12 -1.01 -1=-1.00 -0.001 0=0.000 1e-300 0.09 0.1 0.101
		1=1.0=1.0000000000000000000000000 1.001 9.9 10 9223372036854775807 9223372036854775808 1e300 inf nan`),
	Text:       {"", " ", "A", "a", "a ", "ab", strings.Repeat("b", 63), strings.Repeat("b", 64), strings.Repeat("b", 2000), "é"},
	Bpchar:     {"= ", "a=a  =a" + strings.Repeat(" ", 70), "a\t", "a b", "b"},
	Bytea:      {`\x`, `\x00`, `\x0000`, `\x0001`, `\x01`, `\x0100`, `\x02`, `\xff`},
	Interval:   {"-1 year", "-1 day=-24:00", "-00:00:01", "0=1 day -24:00", "1 day=24:00", "1 mon=30 days", "1 mon 00:00:01"},
	TimeTZ:     {"00:00+14", "12:00+01", "11:00+00", "24:00-10"},
	JSONB:      {"[]", "null", `""`, `"a"`, "-1", "1=1.0", "false", "true", "[null]", "[2]", "[[]]", "[1,1]", "{}", `{"a":1}={"a":1.00}`, `{"b":0}`},
	Int4.Array: {"{}", "{1}", "{1,2}", "{1,2,3,4}", "{{1,2},{3,4}}", "{1,NULL}", "{2}", "{NULL}"},
}

type rankedValue struct {
	Value
	text string
	rank int
}

func rankedValues(t testing.TB, typ *Type) (values []rankedValue) {
	for rank, texts := range ascending[typ] {
		for text := range strings.SplitSeq(texts, "=") {
			values = append(values, rankedValue{mustParse(t, typ, text), text, rank})
		}
	}
	return append(values, rankedValue{Null, "NULL", math.MaxInt32})
}

func mustParse(t testing.TB, typ *Type, text string) Value {
	t.Helper()
	v, err := typ.Parse(nil, text)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func sign(n int) int { return min(max(n, -1), 1) }

func TestCompareKeysAndHashesShareOneOrder(t *testing.T) {
	for typ := range ascending {
		values := rankedValues(t, typ)
		for _, a := range values {
			for _, b := range values {
				want, pair := sign(a.rank-b.rank), fmt.Sprintf("%s %.20q and %.20q", typ, a.text, b.text)
				if got := Compare(a.Value, b.Value); got != want || Equal(a.Value, b.Value) != (want == 0) {
					t.Errorf("%s: Compare = %d, want %d", pair, got, want)
				}
				if (Hash(0, a.Value) == Hash(0, b.Value)) != (want == 0) {
					t.Errorf("%s: hashes disagree with equality", pair)
				}
				checkKeys(t, pair, a.Value, b.Value, Order{}, want)
				checkKeys(t, pair, a.Value, b.Value, Order{Desc: true, NullsFirst: true}, -want)
			}
		}
	}
}

func checkKeys(t *testing.T, pair string, a, b Value, o Order, want int) {
	x, y := AppendKey(nil, a, o), AppendKey(nil, b, o)
	if bytes.Compare(x, y) != want || want != 0 && bytes.HasPrefix(x, y) || x[0] == 0x00 || x[0] == 0xFF {
		t.Errorf("%s, %+v: keys % x and % x, want order %d", pair, o, x, y, want)
	}
}

func TestIntegerKeysSortAtEveryWidth(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 20000 {
		a, b := NewInt(int64(rng.Uint64())>>rng.IntN(64)), NewInt(int64(rng.Uint64())>>rng.IntN(64))
		checkKeys(t, "integers", a, b, Order{}, Compare(a, b))
	}
}

func TestHashDependsOnPosition(t *testing.T) {
	seen := map[uint64]bool{}
	for a := range int64(100) {
		for b := range int64(100) {
			seen[Hash(Hash(0, NewInt(a)), NewInt(b))] = true
		}
	}
	if len(seen) != 100*100 {
		t.Errorf("10000 pairs gave %d hashes", len(seen))
	}
}

func TestValuesFitThreeWords(t *testing.T) {
	if valueSize > 24 {
		t.Errorf("a Value takes %d bytes", valueSize)
	}
}

func TestRecordsPrintByTheirFieldTypes(t *testing.T) {
	row := NewRecordType([]Field{{"d", Date}, {"s", Text}, {"n", Int4}, {"e", Text}})
	v := NewRecord([]Value{mustParse(t, Date, "2020-01-02"), NewText(`a "b"`), Null, NewText("")})
	if got, want := row.Format(nil, v), `(2020-01-02,"a ""b""",,"")`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestArraySubscripts(t *testing.T) {
	bound := func(ns ...int64) (values []Value) {
		for _, n := range ns {
			values = append(values, NewInt(n))
		}
		return values
	}
	list, grid := mustParse(t, Int4.Array, "{1,2,3}"), mustParse(t, Int4.Array, "[0:1][1:3]={{1,2,3},{4,5,6}}")
	check := func(want string) func(Value, error) {
		return func(v Value, err error) {
			t.Helper()
			got := Int4.Array.Format(nil, v)
			if err != nil {
				got = err.Error()
			}
			if got != want {
				t.Errorf("got %s, want %s", got, want)
			}
		}
	}
	if got := grid.Array().At([]int64{1, 2}); got.Int() != 5 || !grid.Array().At([]int64{1}).IsNull() {
		t.Errorf("grid[1][2] = %d", got.Int())
	}
	check("{2,3}")(list.Array().Slice(bound(2), bound(9)), nil)
	check("{}")(list.Array().Slice(bound(3), bound(2)), nil)
	check("{{2,3},{5,6}}")(grid.Array().Slice([]Value{Null, NewInt(2)}, []Value{Null, Null}), nil)
	check("[-1:3]={9,NULL,1,2,3}")(SetElement(list, []int64{-1}, NewInt(9)))
	check("[2:2]={9}")(SetElement(Null, []int64{2}, NewInt(9)))
	check("array subscript out of range")(SetElement(grid, []int64{2, 1}, NewInt(9)))
	check(errArraySize().Error())(SetElement(list, []int64{math.MaxInt32 - 1}, NewInt(9)))
	check("{1,2,1,2}")(SetSlice(list, bound(3), bound(4), list))
	check("source array too small")(SetSlice(list, bound(1), bound(4), list))
	check("{{1,2,3},{1,2,3}}")(StackArrays([]Value{list, list}))
}
