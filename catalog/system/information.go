package system

import (
	"slices"
	"strconv"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/types"
)

// The standard shows a user only what they own or have some privilege on.
func init() {
	view("information_schema.schemata", `catalog_name name, schema_name name, schema_owner name, default_character_set_catalog name,
		default_character_set_schema name, default_character_set_name name, sql_path varchar`, accessible(func(c *caller, s *catalog.Schema, emit func(row)) {
		emit(row{"catalog_name": text(c.Database().Name), "schema_name": text(s.Name), "schema_owner": text(c.RoleName(s.Owner))})
	}))

	view("information_schema.tables", `table_catalog name, table_schema name, table_name name, table_type varchar,
		self_referencing_column_name name, reference_generation varchar, user_defined_type_catalog name, user_defined_type_schema name,
		user_defined_type_name name, is_insertable_into varchar, is_typed varchar=NO, commit_action varchar`,
		tablesAndViews(func(c *caller, relation catalog.Relation, emit func(row)) {
			kind := choose(relation.Head().Temporary, "LOCAL TEMPORARY", choose(relation.Kind() == "view", "VIEW", "BASE TABLE"))
			emit(c.qualified("table", relation).with(row{"table_type": text(kind), "is_insertable_into": writable(relation)}))
		}))

	view("information_schema.columns", `table_catalog name, table_schema name, table_name name, column_name name, ordinal_position int4,
		column_default varchar, is_nullable varchar, data_type varchar, character_maximum_length int4, character_octet_length int4,
		numeric_precision int4, numeric_precision_radix int4, numeric_scale int4, datetime_precision int4, interval_type varchar,
		interval_precision int4, character_set_catalog name, character_set_schema name, character_set_name name, collation_catalog name,
		collation_schema name, collation_name name, domain_catalog name, domain_schema name, domain_name name, udt_catalog name,
		udt_schema name, udt_name name, scope_catalog name, scope_schema name, scope_name name, maximum_cardinality int4,
		dtd_identifier name, is_self_referencing varchar=NO, is_identity varchar=NO, identity_generation varchar, identity_start varchar,
		identity_increment varchar, identity_maximum varchar, identity_minimum varchar, identity_cycle varchar=NO,
		is_generated varchar=NEVER, generation_expression varchar, is_updatable varchar`, tablesAndViews(columnRows))

	view("information_schema.views", `table_catalog name, table_schema name, table_name name, view_definition varchar,
		check_option varchar=NONE, is_updatable varchar=NO, is_insertable_into varchar=NO, is_trigger_updatable varchar=NO,
		is_trigger_deletable varchar=NO, is_trigger_insertable_into varchar=NO`, tablesAndViews(func(c *caller, v catalog.Relation, emit func(row)) {
		if v.Kind() == "view" {
			emit(c.qualified("table", v).with(row{"view_definition": choose(c.owns(v), c.viewDefinition(v, false), types.Null)}))
		}
	}))

	view("information_schema.sequences", `sequence_catalog name, sequence_schema name, sequence_name name, data_type varchar,
		numeric_precision int4, numeric_precision_radix int4, numeric_scale int4, start_value varchar, minimum_value varchar,
		maximum_value varchar, increment varchar, cycle_option varchar`, accessible(func(c *caller, q *catalog.Sequence, emit func(row)) {
		if !q.Identity {
			emit(c.qualified("sequence", q).with(precision(q.Type, -1)).with(row{
				"data_type": text(q.Type.SQLName), "start_value": digits(q.Start), "minimum_value": digits(q.Min),
				"maximum_value": digits(q.Max), "increment": digits(q.Increment), "cycle_option": yesNo(q.Cycle),
			}))
		}
	}))

	for _, name := range []string{"table_privileges", "role_table_grants"} {
		view("information_schema."+name, `grantor name, grantee name, table_catalog name, table_schema name, table_name name,
			privilege_type varchar, is_grantable varchar, with_hierarchy varchar`, tablesAndViews(privilegeRows(name == "table_privileges")))
	}
}

func yesNo(b bool) types.Value   { return text(choose(b, "YES", "NO")) }
func digits(n int64) types.Value { return text(strconv.FormatInt(n, 10)) }

func writable(relation catalog.Relation) types.Value {
	_, isTable := relation.(*catalog.Table)
	return yesNo(isTable)
}

func (c *caller) owns(o catalog.Object) bool { return c.ActsAs(c.User().OID, o.Head().Owner) }

// accessible is each for the objects that the user owns or has a privilege on.
func accessible[T catalog.Object](visit func(c *caller, o T, emit func(row))) generator {
	return each(func(c *caller, o T, emit func(row)) {
		if !c.IsForeign(o) && (c.owns(o) || c.mayAny(o, catalog.AllPrivileges(o))) {
			visit(c, o, emit)
		}
	})
}

func tablesAndViews(visit func(c *caller, relation catalog.Relation, emit func(row))) generator {
	return accessible(func(c *caller, relation catalog.Relation, emit func(row)) {
		if kind := relation.Kind(); kind == "table" || kind == "view" {
			visit(c, relation, emit)
		}
	})
}

// qualified starts a row with the three columns that name an object.
func (c *caller) qualified(prefix string, o catalog.Object) row {
	return row{prefix + "_catalog": text(c.Database().Name), prefix + "_schema": text(c.SchemaName(o)), prefix + "_name": text(o.Head().Name)}
}

func columnRows(c *caller, relation catalog.Relation, emit func(row)) {
	for i, column := range relation.Attributes() {
		if column.Dropped {
			continue
		}
		r := c.qualified("table", relation).with(c.columnType(column)).with(row{
			"column_name": text(column.Name), "ordinal_position": attnum(i), "dtd_identifier": digits(int64(i + 1)),
			"is_nullable": yesNo(!column.NotNull), "is_updatable": writable(relation),
		})
		if t, ok := relation.(*catalog.Table); ok {
			r.with(c.columnSource(t, i))
		}
		emit(r)
	}
}

func (c *caller) columnType(column catalog.Column) row {
	t := column.Type
	r := precision(t, column.Typmod).with(row{
		"data_type": text(t.SQLName), "udt_catalog": text(c.Database().Name), "udt_schema": text("pg_catalog"), "udt_name": text(t.Name),
	})
	if enum := c.Object(catalog.EnumOf(t)); enum != nil {
		r["data_type"], r["udt_schema"] = text("USER-DEFINED"), text(c.SchemaName(enum))
	}
	if t.Elem != nil {
		r["data_type"] = text("ARRAY")
	}
	return r
}

// precision returns the columns that describe the size of a type.
func precision(t *types.Type, typmod int32) row {
	const header, maxCharacterBytes, maxValueBytes, fractionDigits = 4, 4, 1 << 30, 6
	switch t {
	case types.Text, types.Varchar, types.Bpchar:
		if typmod < 0 {
			return row{"character_octet_length": number(maxValueBytes)}
		}
		return row{"character_maximum_length": number(typmod - header), "character_octet_length": number((typmod - header) * maxCharacterBytes)}
	case types.Int2, types.Int4, types.Int8:
		return row{"numeric_precision": number(t.Len * 8), "numeric_precision_radix": number(2), "numeric_scale": number(0)}
	case types.Float4, types.Float8:
		return row{"numeric_precision": number(choose(t == types.Float4, 24, 53)), "numeric_precision_radix": number(2)}
	case types.Numeric:
		r := row{"numeric_precision_radix": number(10)}
		if typmod >= 0 {
			r["numeric_precision"], r["numeric_scale"] = number((typmod-header)>>16), number((typmod-header)&0xffff)
		}
		return r
	case types.Date:
		return row{"datetime_precision": number(0)}
	case types.Time, types.TimeTZ, types.Timestamp, types.TimestampTZ, types.Interval:
		return row{"datetime_precision": number(min(typmod&0xffff, fractionDigits))}
	}
	return row{}
}

// columnSource returns the columns that say where a column's values come from.
func (c *caller) columnSource(t *catalog.Table, position int) row {
	switch column := t.Columns[position]; {
	case column.Generated != nil:
		return row{"is_generated": text("ALWAYS"), "generation_expression": text(c.expression(t, column.Generated.SQL, false))}
	case column.Identity != catalog.NoIdentity:
		q := c.OwnedSequence(catalog.ColumnAddress{Table: t.OID, Column: position})
		if q == nil {
			return nil // dropped since t was read
		}
		return row{
			"is_identity": yesNo(true), "identity_generation": text(choose(column.Identity == catalog.IdentityAlways, "ALWAYS", "BY DEFAULT")),
			"identity_start": digits(q.Start), "identity_increment": digits(q.Increment), "identity_maximum": digits(q.Max),
			"identity_minimum": digits(q.Min), "identity_cycle": yesNo(q.Cycle),
		}
	case column.Default != nil:
		return row{"column_default": text(c.expression(t, column.Default.SQL, false))}
	}
	return nil
}

func privilegeRows(withPublic bool) func(*caller, catalog.Relation, func(row)) {
	return func(c *caller, relation catalog.Relation, emit func(row)) {
		mine := func(role uint32) bool { return role != catalog.Public && c.ActsAs(c.User().OID, role) }
		for _, g := range catalog.AccessList(relation) {
			public := g.Grantee == catalog.Public
			if !mine(g.Grantor) && !mine(g.Grantee) && (!public || !withPublic) {
				continue
			}
			isOwner := !public && c.ActsAs(g.Grantee, relation.Head().Owner)
			for _, p := range g.Privileges.Each() {
				emit(c.qualified("table", relation).with(row{
					"grantor": text(c.RoleName(g.Grantor)), "grantee": text(choose(public, "PUBLIC", c.RoleName(g.Grantee))),
					"privilege_type": text(p.String()), "is_grantable": yesNo(isOwner || g.Grantable&p != 0), "with_hierarchy": yesNo(p == catalog.Select),
				}))
			}
		}
	}
}

// keyPosition returns where a column stands in an index's key, counting from 1.
func keyPosition(x *catalog.Index, column int) types.Value {
	return number(slices.Index(x.KeyColumns(), column) + 1)
}
