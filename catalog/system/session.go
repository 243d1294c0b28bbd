package system

import (
	"runtime"
	"strconv"
	"strings"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

func init() {
	function("version() text", constant(text("PostgreSQL 15.0 (ebresdb) on "+runtime.GOARCH+"-"+runtime.GOOS+", compiled by "+
		runtime.Version()+", "+strconv.Itoa(strconv.IntSize)+"-bit")))
	function("current_user() name", func(c *caller, _ []types.Value) types.Value { return text(c.User().Name) })
	function("session_user() name", func(c *caller, _ []types.Value) types.Value { return text(c.SessionUser().Name) })
	for _, name := range []string{"current_database", "current_catalog"} {
		function(name+"() name", func(c *caller, _ []types.Value) types.Value { return text(c.Database().Name) })
	}
	function("current_schema() name", func(c *caller, _ []types.Value) types.Value {
		if path := c.SearchPath(false); len(path) > 0 {
			return text(path[0].Name)
		}
		return types.Null
	})
	function("current_schemas(bool) _name", func(c *caller, args []types.Value) types.Value {
		return types.NewArray(values(c.SearchPath(args[0].Bool()), func(s *catalog.Schema) types.Value { return text(s.Name) }))
	})
	function("pg_my_temp_schema() oid", func(c *caller, _ []types.Value) types.Value {
		if schema := c.FindSchema("pg_temp"); schema != nil {
			return number(schema.OID)
		}
		return number(0)
	})
	function("pg_is_other_temp_schema(oid) bool", func(c *caller, args []types.Value) types.Value {
		schema := catalog.Get[*catalog.Schema](c.Session, oid(args[0]))
		return flag(schema != nil && c.IsForeign(schema))
	})

	volatile("txid_current() int8", func(c *caller, _ []types.Value) types.Value {
		xid, err := c.Txn().AssignXID()
		c.fail(err)
		return number(int64(xid))
	})
	volatile("txid_current_if_assigned() int8", func(c *caller, _ []types.Value) types.Value {
		return choose(c.Txn().XID() == 0, types.Null, number(int64(c.Txn().XID())))
	})
}

var encodings = map[int64]string{0: "SQL_ASCII", utf8Encoding: "UTF8", 8: "LATIN1", 24: "WIN1252"}

func init() {
	function("getdatabaseencoding() name", constant(text(encodings[utf8Encoding])))
	function("pg_encoding_to_char(int4) name", func(_ *caller, args []types.Value) types.Value { return text(encodings[args[0].Int()]) })
	function("pg_char_to_encoding(name) int4", func(_ *caller, args []types.Value) types.Value {
		for code, name := range encodings {
			if strings.EqualFold(name, strings.ReplaceAll(args[0].Text(), "-", "")) {
				return number(code)
			}
		}
		return number(-1)
	})
}

func init() {
	volatile("nextval(regclass) int8", func(c *caller, args []types.Value) types.Value { return c.drawn(c.NextValue(oid(args[0]))) })
	volatile("currval(regclass) int8", func(c *caller, args []types.Value) types.Value { return c.drawn(c.CurrentValue(oid(args[0]))) })
	volatile("lastval() int8", func(c *caller, _ []types.Value) types.Value { return c.drawn(c.LastValue()) })
	for _, signature := range []string{"setval(regclass, int8) int8", "setval(regclass, int8, bool) int8"} {
		volatile(signature, func(c *caller, args []types.Value) types.Value {
			c.fail(c.SetValue(oid(args[0]), catalog.Position{Last: args[1].Int(), Called: len(args) == 2 || args[2].Bool()}))
			return args[1]
		})
	}
	volatile("pg_sequence_last_value(regclass) int8", about(func(c *caller, q *catalog.Sequence, _ []types.Value) types.Value { return c.lastValue(q) }))
	function("pg_get_serial_sequence(text, text) text", serialSequence)
}

func (c *caller) drawn(value int64, err error) types.Value {
	c.fail(err)
	return number(value)
}

func serialSequence(c *caller, args []types.Value) types.Value {
	relation, err := c.ParseRelation(args[0].Text())
	if err != nil {
		c.fail(err)
		return types.Null
	}
	position := c.column(relation, args[1].Text())
	if q := c.OwnedSequence(catalog.ColumnAddress{Table: relation.Head().OID, Column: position}); q != nil {
		return text(c.FullName(q))
	}
	return types.Null
}

// column returns the position of a column that must exist.
func (c *caller) column(relation catalog.Relation, name string) int {
	position, ok := catalog.FindColumn(relation.Attributes(), name)
	if !ok {
		c.fail(sqlerr.New(sqlerr.UndefinedColumn, `column "%s" of relation "%s" does not exist`, name, relation.Head().Name))
	}
	return position
}
