package bind_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/internal/vfs"
	"github.com/ebresdb/ebresdb/sql/bind"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/parser"
	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/storage"
)

func newSession(t *testing.T) (*catalog.Session, *types.Env) {
	store, err := storage.Open(storage.Config{Dir: "data", FS: vfs.NewMem(), Frames: 64})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := store.Close(); err != nil {
			t.Error(err)
		}
	})
	c, err := catalog.Open(store)
	if err != nil {
		t.Fatal(err)
	}
	buffers := store.Pool().NewSession()
	t.Cleanup(buffers.Close)
	s, err := c.Connect("postgres", "postgres", store.Txns().NewTxn(1, buffers))
	if err != nil {
		t.Fatal(err)
	}
	return s, &types.Env{Resolver: s}
}

// reuse binds first by its shape and describes the parameters that second would run that plan with.
func reuse(t *testing.T, s *catalog.Session, env *types.Env, first, second string) string {
	var shape parser.Shape
	stmt, err := parser.ParseOne(first)
	if err != nil || !shape.Scan(first) {
		t.Fatalf("%s has no shape: %v", first, err)
	}
	bound, lifted, err := bind.Shaped(s, env, stmt, shape.Literals)
	if err != nil {
		t.Fatal(err)
	}
	if key := string(shape.Key); lifted == nil || !shape.Scan(second) || string(shape.Key) != key {
		return "not cached"
	}
	values, ok, err := lifted.Values(env, shape.Literals, nil)
	if err != nil || !ok {
		return fmt.Sprint("refused: ", err)
	}
	return describeParams(env, bound, values)
}

func describeParams(env *types.Env, bound *logical.Statement, values []types.Value) string {
	var params []string
	for i, t := range bound.Params {
		params = append(params, t.Format(env, values[i])+"::"+t.Name)
	}
	return strings.Join(params, " ")
}

func TestShapes(t *testing.T) {
	s, env := newSession(t)
	const query = "SELECT i FROM (VALUES (1, 'a'::text, NULL::date)) v(i, s, d) WHERE "
	for _, c := range [][3]string{
		{"i = 1 AND s = 'a'", "i = 22 AND s = 'b''c'", "22::int4 b'c::text"},
		{"i IN (-1, 2.5)", "i IN (-7, 0.10)", "-7::int4 0.10::numeric"},
		{"d = '2020-01-01'", "d = '2021-02-03'", "2021-02-03::date"},
		{"i = '1'", "i = 'x'", `refused: invalid input syntax for type integer: "x"`},
		{"i > 1", "i > 2", "refused: <nil>"},
		{"i = 1 ORDER BY 1 LIMIT 5", "i = 2 ORDER BY 1 LIMIT 5", "2::int4"},
		{"i = 1 LIMIT 5", "i = 1 LIMIT 6", "refused: <nil>"},
		{"d < 'today'", "d < 'today'", "not cached"},
	} {
		if got := reuse(t, s, env, query+c[0], query+c[1]); got != c[2] {
			t.Errorf("%s, then %s: got %q, want %q", c[0], c[1], got, c[2])
		}
	}
}
