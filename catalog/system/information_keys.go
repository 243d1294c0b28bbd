package system

import (
	"fmt"

	"github.com/ebresdb/ebresdb/catalog"
)

const constraintNameColumns = "constraint_catalog name, constraint_schema name, constraint_name name"

func init() {
	view("information_schema.table_constraints", constraintNameColumns+`, table_catalog name, table_schema name, table_name name,
		constraint_type varchar=CHECK, is_deferrable varchar=NO, initially_deferred varchar=NO, enforced varchar=YES,
		nulls_distinct varchar`, accessible(tableConstraintRows))

	view("information_schema.check_constraints", constraintNameColumns+", check_clause varchar", accessible(checkRows))

	view("information_schema.key_column_usage", constraintNameColumns+`, table_catalog name, table_schema name, table_name name,
		column_name name, ordinal_position int4, position_in_unique_constraint int4`, accessible(keyColumnRows))

	view("information_schema.constraint_column_usage", "table_catalog name, table_schema name, table_name name, column_name name, "+
		constraintNameColumns, constraints(func(c *caller, t *catalog.Table, k catalog.Constraint, emit func(row)) {
		used, columns := t, k.Columns
		if k.ForeignKey != nil {
			used, columns = c.Table(k.ForeignKey.Parent), k.ForeignKey.ParentColumns
		}
		if used == nil || !c.owns(used) {
			return
		}
		for _, at := range columns {
			emit(c.constraintName(t, k.Name).with(c.qualified("table", used)).with(row{"column_name": text(used.Columns[at].Name)}))
		}
	}))

	view("information_schema.referential_constraints", constraintNameColumns+`, unique_constraint_catalog name,
		unique_constraint_schema name, unique_constraint_name name, match_option varchar, update_rule varchar,
		delete_rule varchar`, accessible(func(c *caller, t *catalog.Table, emit func(row)) {
		for _, key := range t.ForeignKeys {
			r := c.constraintName(t, key.Name).with(row{
				"match_option": text(choose(key.MatchFull, "FULL", "NONE")), "update_rule": text(key.OnUpdate.String()), "delete_rule": text(key.OnDelete.String()),
			})
			if x := catalog.Get[*catalog.Index](c.Session, key.ParentIndex); x != nil && x.Constraint != 0 {
				r.with(c.qualified("unique_constraint", x))
			}
			emit(r)
		}
	}))
}

func (c *caller) constraintName(t *catalog.Table, name string) row {
	return c.qualified("constraint", t).with(row{"constraint_name": text(name)})
}

// eachNotNull visits t's NOT NULL columns, which the standard counts as checks, under the names that PostgreSQL makes up.
func eachNotNull(t *catalog.Table, visit func(name, column string)) {
	for i, column := range t.Columns {
		if column.NotNull {
			visit(fmt.Sprintf("%d_%d_%d_not_null", t.Schema, t.OID, i+1), column.Name)
		}
	}
}

func tableConstraintRows(c *caller, t *catalog.Table, emit func(row)) {
	for _, k := range t.Constraints() {
		r := c.constraintName(t, k.Name).with(c.qualified("table", t))
		switch key := k.ForeignKey; {
		case key != nil:
			r.with(row{"constraint_type": text("FOREIGN KEY"), "is_deferrable": yesNo(key.Deferrable), "initially_deferred": yesNo(key.InitiallyDeferred)})
		case k.Index != nil && k.Index.Primary:
			r["constraint_type"] = text("PRIMARY KEY")
		case k.Index != nil:
			r["constraint_type"], r["nulls_distinct"] = text("UNIQUE"), yesNo(!k.Index.NullsNotDistinct)
		}
		emit(r)
	}
	eachNotNull(t, func(name, _ string) { emit(c.constraintName(t, name).with(c.qualified("table", t))) })
}

func checkRows(c *caller, t *catalog.Table, emit func(row)) {
	if !c.owns(t) {
		return
	}
	for _, check := range t.Checks {
		emit(c.constraintName(t, check.Name).with(row{"check_clause": text("(" + c.expression(t, check.Condition.SQL, false) + ")")}))
	}
	eachNotNull(t, func(name, column string) {
		emit(c.constraintName(t, name).with(row{"check_clause": text(column + " IS NOT NULL")}))
	})
}

func keyColumnRows(c *caller, t *catalog.Table, emit func(row)) {
	for _, k := range t.Constraints() {
		if k.Check != nil {
			continue
		}
		for i, at := range k.Columns {
			r := c.constraintName(t, k.Name).with(c.qualified("table", t)).with(row{"column_name": text(t.Columns[at].Name), "ordinal_position": attnum(i)})
			if key := k.ForeignKey; key != nil {
				if x := catalog.Get[*catalog.Index](c.Session, key.ParentIndex); x != nil {
					r["position_in_unique_constraint"] = keyPosition(x, key.ParentColumns[i])
				}
			}
			emit(r)
		}
	}
}
