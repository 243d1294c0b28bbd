package ast

import (
	"strings"
	"testing"
)

func TestNameKeepsItsParts(t *testing.T) {
	for _, text := range []string{"t", "s.t", "d.s.t"} {
		if name, ok := NewName(1, strings.Split(text, ".")); !ok || name.Name != "t" || name.String() != text {
			t.Errorf("%s: got %+v, %v", text, name, ok)
		}
	}
	if _, ok := NewName(1, []string{"a", "b", "c", "d"}); ok {
		t.Error("a name of four parts was accepted")
	}
}

func TestStartIsLeftmost(t *testing.T) {
	sum := &Operator{Pos: 9, Left: &Literal{Pos: 7}, Right: &Literal{Pos: 11}}
	for want, e := range map[Pos]Expr{0: nil, 7: &Is{Pos: 13, Arg: sum}, 2: &Cast{Pos: 2, Arg: sum}, 5: &Operator{Pos: 5, Right: sum}} {
		if got := Start(e); got != want {
			t.Errorf("%T starts at %d, want %d", e, got, want)
		}
	}
}
