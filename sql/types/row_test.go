package types

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func everyValue(t testing.TB) (values []Value) {
	for _, typ := range All() {
		for _, v := range rankedValues(t, typ) {
			if !v.IsNull() {
				values = append(values, v.Value)
			}
		}
	}
	return append(values, NewRecord(slices.Clone(values)), NewRecord(nil), Null)
}

func TestRowsReadBackWholeInPartAndRewritten(t *testing.T) {
	const width = 8
	pool, rng := everyValue(t), rand.New(rand.NewPCG(3, 4))
	draw := func(n int) (row []Value) {
		for range n {
			row = append(row, pool[rng.IntN(len(pool))])
		}
		return row
	}
	var arena Arena
	for range 3000 {
		// The row was written when the table had only its first columns.
		missing, written := draw(width), draw(rng.IntN(width+1))
		codec := NewRowCodec(make([]*Type, width)).WithMissing(missing)
		stored, want := codec.Append(nil, written), append(written, missing[len(written):]...)

		columns := []int{rng.IntN(width), rng.IntN(width), rng.IntN(width)}
		regs := make([]Value, 3)
		err := codec.Reader(columns, []int{2, 0, 1}).Read(stored, regs, &arena)
		if err != nil || !slices.EqualFunc(regs, []Value{want[columns[1]], want[columns[2]], want[columns[0]]}, Identical) {
			t.Fatalf("columns %v of % x read wrongly: %v", columns, stored, err)
		}

		slices.Sort(columns)
		columns = slices.Compact(columns)
		changes := draw(len(columns))
		for i, column := range columns {
			want[column] = changes[i]
		}
		got := make([]Value, width)
		if stored, err = codec.Rewrite(nil, stored, columns, changes); err == nil {
			err = codec.Decode(stored, got, &arena)
		}
		if err != nil || !slices.EqualFunc(got, want, Identical) {
			t.Fatalf("rewriting columns %v gave % x: %v", columns, stored, err)
		}
	}
}

func TestStoredFormsAreFixed(t *testing.T) {
	row := []Value{Null, NewBool(true), NewInt(7), NewInt(-300), NewNumeric(1250, 2), NewText("hi"), NewChar("a ")}
	if got, want := string(NewRowCodec(nil).Append(nil, row)), "\x00\x02\x27\x04\xd4\xfe\x0c\x02\xe2\x04\xc2hi\x82a "; got != want {
		t.Errorf("row = % x, want % x", got, want)
	}
	if got, want := string(AppendKey(nil, NewRecord(row), Order{})), "\x02\xfe\x0b\x11\x08\xfe\xd4\x05\x0c\x0d\x33\x00\x02hi\x00\x02a\x00\x00"; got != want {
		t.Errorf("key = % x, want % x", got, want)
	}
}

func TestTruncatedValuesAreCorrupt(t *testing.T) {
	for _, v := range everyValue(t) {
		stored := AppendValue(nil, v)
		if _, _, err := ReadValue(stored[:len(stored)-1], nil); err == nil {
			t.Errorf("% x was read without its last byte", stored)
		}
	}
}

// stockRow is shaped like a row of TPC-C's stock table.
func stockRow() []Value {
	row := []Value{NewInt(54321), NewInt(3), NewInt(57)}
	row = append(row, slices.Repeat([]Value{NewChar(strings.Repeat("x", 24))}, 10)...)
	return append(row, NewNumeric(123400, 2), NewInt(12), NewInt(0), NewText(strings.Repeat("y", 40)))
}

func TestReadingNumbersDoesNotAllocate(t *testing.T) {
	row := stockRow()
	codec := NewRowCodec(make([]*Type, len(row)))
	stored, reader := codec.Append(nil, row), codec.Reader([]int{2, 13}, []int{0, 1})
	allocations := testing.AllocsPerRun(100, func() {
		err := reader.Read(stored, row, nil)
		sum, _ := row[1].Decimal().Add(row[1].Decimal())
		if v, _ := Numeric.ApplyTypmod(nil, NewDecimal(sum), 12<<16|1+typmodOffset, false); err != nil || !Equal(v, NewNumeric(2468, 0)) {
			t.Fatal("wrong sum", err)
		}
	})
	if allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func BenchmarkRow(b *testing.B) {
	row := stockRow()
	codec := NewRowCodec(make([]*Type, len(row)))
	stored, reader := codec.Append(nil, row), codec.Reader([]int{2, 13, 14}, []int{0, 1, 2})
	regs, buf := make([]Value, len(row)), make([]byte, 0, 512)
	var arena Arena
	for name, op := range map[string]func(){
		"append":  func() { buf = codec.Append(buf[:0], row) },
		"decode":  func() { _ = codec.Decode(stored, regs, &arena) },
		"read3":   func() { _ = reader.Read(stored, regs, &arena) },
		"rewrite": func() { buf, _ = codec.Rewrite(buf[:0], stored, []int{2, 13}, row) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				op()
			}
		})
	}
}
