package system

import (
	"strings"

	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/builtin"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

// Names.
func init() {
	function("format_type(oid, int4) text", formatType).Strict = false
	function("pg_get_userbyid(oid) name", func(c *caller, args []types.Value) types.Value { return text(c.RoleName(oid(args[0]))) })
	function("pg_table_is_visible(oid) bool", about(func(c *caller, r catalog.Relation, _ []types.Value) types.Value { return flag(c.IsVisible(r)) }))
	function("pg_type_is_visible(oid) bool", func(c *caller, args []types.Value) types.Value {
		holder := c.Holder(oid(args[0]))
		return choose(holder == nil && types.ByOID(oid(args[0])) == nil, types.Null, flag(holder == nil || c.IsVisible(holder)))
	})
	// There are only built-in functions and collations, and pg_catalog is always searched.
	function("pg_function_is_visible(oid) bool", aboutFunction(func(*builtin.Func) types.Value { return flag(true) }))
	function("pg_collation_is_visible(oid) bool", constant(flag(true)))

	for _, name := range []string{"pg_get_function_arguments", "pg_get_function_identity_arguments"} {
		function(name+"(oid) text", aboutFunction(func(f *builtin.Func) types.Value { return text(catalog.ArgumentList(f, ", ")) }))
	}
	function("pg_get_function_result(oid) text", aboutFunction(func(f *builtin.Func) types.Value {
		return text(choose(f.IsSetReturning(), "SETOF ", "") + f.Result.SQLName)
	}))

	for _, t := range []*types.Type{types.RegClass, types.RegType, types.RegRole, types.RegNamespace, types.RegProc, types.RegProcedure} {
		function("to_"+t.Name+"(text) "+t.Name, func(c *caller, args []types.Value) types.Value {
			found, err := c.ObjectOID(t, args[0].Text())
			if sqlerr.Is(err, sqlerr.InvalidName) || sqlerr.Is(err, sqlerr.SyntaxError) || sqlerr.Is(err, sqlerr.InsufficientPrivilege) {
				c.fail(err)
			}
			return choose(err == nil, number(found), types.Null)
		})
	}
}

func formatType(c *caller, args []types.Value) types.Value {
	if args[0].IsNull() {
		return types.Null
	}
	typmod := int32(choose(args[1].IsNull(), -1, args[1].Int()))
	name, found := c.TypeNameByOID(oid(args[0]), typmod)
	if args[1].IsNull() && strings.HasPrefix(name, "bpchar") && oid(args[0]) < catalog.FirstUserOID {
		name = "character" + strings.TrimPrefix(name, "bpchar")
	}
	return text(choose(found, name, choose(oid(args[0]) == 0, "-", "???")))
}

func aboutFunction(compute func(*builtin.Func) types.Value) body {
	return func(_ *caller, args []types.Value) types.Value {
		if f := catalog.Function(oid(args[0])); f != nil {
			return compute(f)
		}
		return types.Null
	}
}

// Comments. An OID is unique in the cluster, so the name of the system table adds nothing.
func init() {
	for _, signature := range []string{"obj_description(oid) text", "obj_description(oid, name) text", "shobj_description(oid, name) text"} {
		function(signature, func(c *caller, args []types.Value) types.Value {
			if o := c.Object(oid(args[0])); o != nil && c.Reaches(o) {
				return optional(o.Head().Comment)
			}
			_, k := c.findConstraint(oid(args[0]))
			return optional(k.Comment)
		})
	}
	function("col_description(oid, int4) text", about(func(_ *caller, r catalog.Relation, args []types.Value) types.Value {
		if columns, n := r.Attributes(), args[0].Int(); 1 <= n && n <= int64(len(columns)) {
			return optional(columns[n-1].Comment)
		}
		return types.Null
	}))
}

// Sizes.
func init() {
	size := func(measure func(catalog.Relation) int64) body {
		return about(func(_ *caller, r catalog.Relation, _ []types.Value) types.Value { return number(measure(r)) })
	}
	volatile("pg_relation_size(regclass) int8", size(ownBytes))
	volatile("pg_table_size(regclass) int8", size(ownBytes))
	volatile("pg_indexes_size(regclass) int8", size(indexBytes))
	volatile("pg_total_relation_size(regclass) int8", size(func(r catalog.Relation) int64 { return ownBytes(r) + indexBytes(r) }))
	for _, signature := range []string{"pg_database_size(oid) int8", "pg_database_size(name) int8"} {
		volatile(signature, databaseSize)
	}
	function("pg_relation_filenode(regclass) oid", about(func(c *caller, r catalog.Relation, _ []types.Value) types.Value {
		return classRow(c, r)["relfilenode"]
	}))
	function("pg_tablespace_location(oid) text", constant(text("")))
}

func ownBytes(relation catalog.Relation) int64 {
	switch relation := relation.(type) {
	case *catalog.Table:
		return int64(relation.Heap.Pages()) * bufmgr.PageSize
	case *catalog.Index:
		return int64(relation.Tree.Pages()) * bufmgr.PageSize
	case *catalog.Sequence:
		return bufmgr.PageSize
	}
	return 0
}

func indexBytes(relation catalog.Relation) (total int64) {
	if t, ok := relation.(*catalog.Table); ok {
		for _, x := range t.Indexes {
			total += ownBytes(x)
		}
	}
	return total
}

func databaseSize(c *caller, args []types.Value) types.Value {
	database, ok := c.resolve("database", args[0]).(*catalog.Database)
	if !ok {
		return types.Null
	}
	c.fail(c.Check(database, catalog.Connect))
	var total int64
	for _, o := range c.Dependents(database.OID) {
		if relation, ok := o.(catalog.Relation); ok {
			total += ownBytes(relation) + indexBytes(relation)
		}
	}
	return number(total)
}

// Functions about features that ebresdb lacks. No OID names such an object, and for that PostgreSQL too
// answers NULL or no rows.
func init() {
	for _, signature := range []string{
		"pg_get_triggerdef(oid) text", "pg_get_triggerdef(oid, bool) text", "pg_get_partkeydef(oid) text",
		"pg_get_partition_constraintdef(oid) text", "pg_get_statisticsobjdef(oid) text", "pg_get_statisticsobjdef_columns(oid) text",
		"pg_statistics_obj_is_visible(oid) bool", "pg_get_function_sqlbody(oid) text",
		"pg_operator_is_visible(oid) bool", "pg_opclass_is_visible(oid) bool", "pg_opfamily_is_visible(oid) bool",
	} {
		function(signature, constant(types.Null))
	}
	function("pg_relation_is_publishable(regclass) bool", about(func(*caller, catalog.Relation, []types.Value) types.Value { return flag(false) }))
	setFunction("pg_partition_ancestors(regclass) regclass", []types.Field{{Name: "relid", Type: types.RegClass}},
		func(*caller, []types.Value) [][]types.Value { return nil })
}

func init() {
	columns := []types.Field{{Name: "option_name", Type: types.Text}, {Name: "option_value", Type: types.Text}}
	setFunction("pg_options_to_table(_text) record", columns, func(_ *caller, args []types.Value) (rows [][]types.Value) {
		for _, option := range args[0].Elems() {
			name, value, found := strings.Cut(option.Text(), "=")
			rows = append(rows, []types.Value{text(name), choose(found, text(value), types.Null)})
		}
		return rows
	})
}
