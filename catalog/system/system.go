// Package system is pg_catalog and information_schema: relations computed from the catalog's descriptors
// whenever they are read, and the functions that go with them. Importing it registers them all.
//
// The relations have PostgreSQL 15's columns, since clients name them. One that describes a feature
// that ebresdb lacks is empty. The package is part of the engine's inside, not of the offered Go API.
package system

import (
	"fmt"
	"strings"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/types"
)

// The OIDs of system tables and their rows that other rows refer to.
const (
	pgType       uint32 = 1247
	pgClass      uint32 = 1259
	pgAuthid     uint32 = 1260
	pgDatabase   uint32 = 1262
	pgAttrdef    uint32 = 2604
	pgConstraint uint32 = 2606
	pgNamespace  uint32 = 2615
	pgRewrite    uint32 = 2618

	heapMethod       uint32 = 2
	btreeMethod      uint32 = 403
	defaultCollation uint32 = 100
	cCollation       uint32 = 950
)

// row holds the values of a row by column name.
type row map[string]types.Value

// with returns r with more columns set.
func (r row) with(more row) row {
	for column, value := range more {
		r[column] = value
	}
	return r
}

// caller is the session on whose behalf a relation is read or a function runs. Its methods that may fail
// keep the first error, so that rows and results read as plain expressions.
type caller struct {
	*catalog.Session
	env *types.Env
	err error
}

func newCaller(env *types.Env) *caller { return &caller{Session: catalog.From(env), env: env} }

func (c *caller) fail(err error) {
	if c.err == nil {
		c.err = err
	}
}

// generator hands each row of a relation to emit.
type generator func(c *caller, emit func(row))

// view registers a system view. Its columns are declared as for catalog.RegisterVirtual, and each may add
// the value that it has where a row does not name it, as in "attcacheoff int4=-1". Otherwise that is NULL.
func view(name, declaration string, generate generator) *catalog.Virtual {
	return define(name, declaration, generate, func(*types.Type) types.Value { return types.Null })
}

// table registers a system table. It differs from a view in that flags and numbers are zero by default.
func table(oid uint32, name, declaration string, generate generator) *catalog.Virtual {
	v := define(name, declaration, generate, zero)
	v.OID, v.IsTable = oid, true
	return v
}

func zero(t *types.Type) types.Value {
	switch {
	case t == types.Char:
		return text("")
	case t.Kind == types.KindBool:
		return flag(false)
	case t.Kind == types.KindFloat:
		return types.NewFloat(0)
	case t.Kind == types.KindInt && t.Category != types.CategoryDateTime:
		return number(0)
	}
	return types.Null
}

func define(name, declaration string, generate generator, fallback func(*types.Type) types.Value) *catalog.Virtual {
	fields := strings.Split(declaration, ",")
	given := make([]string, len(fields))
	for i := range fields {
		fields[i], given[i], _ = strings.Cut(fields[i], "=")
	}
	v := catalog.RegisterVirtual(name, strings.Join(fields, ","), nil)
	defaults, positions := make([]types.Value, len(fields)), map[string]int{}
	for i, column := range v.Columns {
		positions[column.Name], defaults[i] = i, fallback(column.Type)
		if given[i] != "" {
			var err error
			if defaults[i], err = column.Type.Parse(&types.Env{}, given[i]); err != nil {
				panic(fmt.Sprintf("system: default of %s.%s: %v", name, column.Name, err))
			}
		}
	}
	v.Rows = func(_ *catalog.Session, env *types.Env) (rows [][]types.Value, _ error) {
		c := newCaller(env)
		generate(c, func(r row) {
			values := append([]types.Value(nil), defaults...)
			for column, value := range r {
				at, ok := positions[column]
				if !ok {
					c.fail(fmt.Errorf("%s has no column %s", name, column))
				}
				values[at] = value
			}
			rows = append(rows, values)
		})
		return rows, c.err
	}
	return v
}

// each makes a generator that visits the session's objects of one type.
func each[T catalog.Object](visit func(c *caller, o T, emit func(row))) generator {
	return func(c *caller, emit func(row)) {
		for _, o := range catalog.List[T](c.Session) {
			visit(c, o, emit)
		}
	}
}

// rowPer makes a generator of one row for each of the session's objects of one type.
func rowPer[T catalog.Object](describe func(c *caller, o T) row) generator {
	return each(func(c *caller, o T, emit func(row)) { emit(describe(c, o)) })
}

// fixed makes a generator of rows that never change.
func fixed(rows ...row) generator {
	return func(_ *caller, emit func(row)) {
		for _, r := range rows {
			emit(r)
		}
	}
}

type integer interface {
	~int | ~int16 | ~int32 | ~int64 | ~uint32
}

func number[T integer](n T) types.Value { return types.NewInt(int64(n)) }
func text(s string) types.Value         { return types.NewText(s) }
func flag(b bool) types.Value           { return types.NewBool(b) }

// optional is NULL for an empty string.
func optional(s string) types.Value {
	if s == "" {
		return types.Null
	}
	return text(s)
}

func choose[T any](condition bool, yes, no T) T {
	if condition {
		return yes
	}
	return no
}

func values[T any](items []T, convert func(T) types.Value) []types.Value {
	converted := make([]types.Value, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}

// array is NULL for no items.
func array[T any](items []T, convert func(T) types.Value) types.Value {
	if len(items) == 0 {
		return types.Null
	}
	return types.NewArray(values(items, convert))
}

// attnum is the number by which SQL knows the column at a position.
func attnum(position int) types.Value { return number(position + 1) }
