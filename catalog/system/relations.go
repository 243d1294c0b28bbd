package system

import (
	"strings"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/types"
)

func init() {
	table(pgClass, "pg_class", `oid oid, relname name, relnamespace oid, reltype oid, reloftype oid, relowner oid, relam oid,
		relfilenode oid, reltablespace oid, relpages int4, reltuples float4=-1, relallvisible int4, reltoastrelid oid,
		relhasindex bool, relisshared bool, relpersistence char, relkind char, relnatts int2, relchecks int2, relhasrules bool,
		relhastriggers bool, relhassubclass bool, relrowsecurity bool, relforcerowsecurity bool, relispopulated bool=true,
		relreplident char=n, relispartition bool, relrewrite oid, relfrozenxid xid, relminmxid xid, relacl _aclitem,
		reloptions _text, relpartbound pg_node_tree`, rowPer(classRow))

	table(1249, "pg_attribute", `attrelid oid, attname name, atttypid oid, attstattarget int4=-1, attlen int2, attnum int2,
		attndims int4, attcacheoff int4=-1, atttypmod int4, attbyval bool, attalign char, attstorage char, attcompression char,
		attnotnull bool, atthasdef bool, atthasmissing bool, attidentity char, attgenerated char, attisdropped bool,
		attislocal bool=true, attinhcount int4, attcollation oid, attacl _aclitem, attoptions _text, attfdwoptions _text,
		attmissingval _text`, each(attributeRows))

	table(pgAttrdef, "pg_attrdef", "oid oid, adrelid oid, adnum int2, adbin pg_node_tree", each(func(_ *caller, t *catalog.Table, emit func(row)) {
		for i, column := range t.Columns {
			if e := shownDefault(column); e != nil {
				emit(row{"oid": number(column.DefaultOID), "adrelid": number(t.OID), "adnum": attnum(i), "adbin": stored(e)})
			}
		}
	}))

	table(2610, "pg_index", `indexrelid oid, indrelid oid, indnatts int2, indnkeyatts int2, indisunique bool,
		indnullsnotdistinct bool, indisprimary bool, indisexclusion bool, indimmediate bool=true, indisclustered bool,
		indisvalid bool=true, indcheckxmin bool, indisready bool=true, indislive bool=true, indisreplident bool, indkey int2vector,
		indcollation oidvector, indclass oidvector, indoption int2vector, indexprs pg_node_tree, indpred pg_node_tree`, rowPer(indexRow))

	table(pgConstraint, "pg_constraint", `oid oid, conname name, connamespace oid, contype char, condeferrable bool,
		condeferred bool, convalidated bool=true, conrelid oid, contypid oid, conindid oid, conparentid oid, confrelid oid,
		confupdtype char= , confdeltype char= , confmatchtype char= , conislocal bool=true, coninhcount int4, connoinherit bool,
		conkey _int2, confkey _int2, conpfeqop _oid, conppeqop _oid, conffeqop _oid, confdelsetcols _int2, conexclop _oid,
		conbin pg_node_tree`, constraints(func(_ *caller, t *catalog.Table, k catalog.Constraint, emit func(row)) { emit(constraintRow(t, k)) }))

	table(2224, "pg_sequence", `seqrelid oid, seqtypid oid, seqstart int8, seqincrement int8, seqmax int8, seqmin int8,
		seqcache int8, seqcycle bool`, rowPer(func(_ *caller, q *catalog.Sequence) row {
		return row{
			"seqrelid": number(q.OID), "seqtypid": number(q.Type.OID), "seqstart": number(q.Start), "seqincrement": number(q.Increment),
			"seqmax": number(q.Max), "seqmin": number(q.Min), "seqcache": number(q.Cache), "seqcycle": flag(q.Cycle),
		}
	}))

	table(pgRewrite, "pg_rewrite", `oid oid, rulename name=_RETURN, ev_class oid, ev_type char=1, ev_enabled char=O,
		is_instead bool=true, ev_qual pg_node_tree, ev_action pg_node_tree`, rowPer(func(_ *caller, v *catalog.View) row {
		return row{"oid": number(v.Rule), "ev_class": number(v.OID), "ev_action": text(v.Query)}
	}))
}

// constraints makes a generator that visits every constraint.
func constraints(visit func(c *caller, t *catalog.Table, k catalog.Constraint, emit func(row))) generator {
	return each(func(c *caller, t *catalog.Table, emit func(row)) {
		for _, k := range t.Constraints() {
			visit(c, t, k, emit)
		}
	})
}

var relationKinds = map[string]string{"table": "r", "index": "i", "view": "v", "sequence": "S"}

func classRow(c *caller, relation catalog.Relation) row {
	h := relation.Head()
	r := row{
		"oid": number(h.OID), "relname": text(h.Name), "relnamespace": number(h.Schema), "relowner": number(h.Owner),
		"reltype": number(catalog.RowType(relation)), "relkind": text(relationKinds[relation.Kind()]),
		"relpersistence": text(choose(h.Temporary, "t", "p")), "relnatts": number(len(relation.Attributes())), "relacl": c.accessList(h.Grants),
	}
	switch relation := relation.(type) {
	case *catalog.Table:
		return r.with(row{
			"relam": number(heapMethod), "relfilenode": number(relation.File), "relpages": number(relation.Heap.Pages()),
			"reltuples": analyzedRows(relation), "relhasindex": flag(len(relation.Indexes) > 0), "relchecks": number(len(relation.Checks)),
			"relhastriggers": flag(c.hasForeignKeys(relation)), "relreplident": text("d"), "reloptions": array(relation.Options, text),
		})
	case *catalog.Index:
		return r.with(row{
			"relam": number(btreeMethod), "relfilenode": number(relation.File), "relpages": number(relation.Tree.Pages()),
			"reltuples": types.NewFloat(max(analyzedRows(c.Table(relation.Table)).Float(), 0)), "reloptions": array(relation.Options, text),
		})
	case *catalog.Sequence:
		return r.with(row{"relfilenode": number(relation.File), "relpages": number(1), "reltuples": types.NewFloat(1)})
	}
	return r.with(row{"relhasrules": flag(relation.Kind() == "view")})
}

// hasForeignKeys is reported as having triggers, which is how clients know to look for foreign keys.
func (c *caller) hasForeignKeys(t *catalog.Table) bool {
	return len(t.ForeignKeys) > 0 || len(c.ForeignKeysTo(t)) > 0
}

func analyzedRows(t *catalog.Table) types.Value {
	if t == nil || t.Statistics == nil {
		return types.NewFloat(-1)
	}
	return types.NewFloat(float64(float32(t.Statistics.Rows)))
}

// shownDefault returns the expression that pg_attrdef has for a column, or nil.
func shownDefault(column catalog.Column) *catalog.Expression {
	switch {
	case column.Generated != nil:
		return column.Generated
	case column.Identity != catalog.NoIdentity:
		return nil
	}
	return column.Default
}

// stored is an expression as a pg_node_tree, which only pg_get_expr is meant to read.
func stored(e *catalog.Expression) types.Value {
	if e == nil {
		return types.Null
	}
	return text(e.SQL)
}

func attributeRows(c *caller, relation catalog.Relation, emit func(row)) {
	for i, column := range relation.Attributes() {
		t := column.Type
		r := row{
			"attrelid": number(relation.Head().OID), "attname": text(column.Name), "attnum": attnum(i),
			"atttypid": number(choose(column.Dropped, 0, t.OID)), "atttypmod": number(column.Typmod), "attlen": number(t.Len),
			"attndims": number(choose(t.IsArray(), 1, 0)), "attbyval": flag(byValue(t)), "attalign": alignment(t), "attstorage": storage(t),
			"attnotnull": flag(column.NotNull || relation.Kind() == "sequence"), "atthasdef": flag(shownDefault(column) != nil),
			"attidentity": text([]string{"", "a", "d"}[column.Identity]), "attgenerated": text(choose(column.Generated != nil, "s", "")),
			"attisdropped": flag(column.Dropped), "attcollation": collation(t),
		}
		if len(column.Missing) > 0 {
			r["atthasmissing"], r["attmissingval"] = flag(true), c.formatted(t, column.Missing)
		}
		emit(r)
	}
}

// formatted returns values of a type as an array of their text forms.
func (c *caller) formatted(t *types.Type, list []types.Value) types.Value {
	return array(list, func(v types.Value) types.Value { return text(t.Format(c.env, v)) })
}

func indexRow(_ *caller, x *catalog.Index) row {
	keyColumns := x.Columns[:len(x.Keys)]
	return row{
		"indexrelid": number(x.OID), "indrelid": number(x.Table), "indnatts": number(len(x.Columns)), "indnkeyatts": number(len(x.Keys)),
		"indisunique": flag(x.Unique), "indnullsnotdistinct": flag(x.NullsNotDistinct), "indisprimary": flag(x.Primary),
		"indkey":       types.NewVector(values(append(x.KeyColumns(), x.Include...), attnum)),
		"indcollation": types.NewVector(values(keyColumns, func(c catalog.Column) types.Value { return collation(c.Type) })),
		"indclass":     types.NewVector(values(keyColumns, func(catalog.Column) types.Value { return number(0) })),
		"indoption": types.NewVector(values(x.Keys, func(key catalog.IndexKey) types.Value {
			return number(choose(key.Order.Desc, 1, 0) | choose(key.Order.NullsFirst, 2, 0))
		})),
		"indexprs": optional(strings.Join(keyExpressions(x), ", ")), "indpred": stored(x.Predicate),
	}
}

func keyExpressions(x *catalog.Index) []string {
	var list []string
	for _, key := range x.Keys {
		if key.Expression != nil {
			list = append(list, key.Expression.SQL)
		}
	}
	return list
}

func constraintRow(t *catalog.Table, k catalog.Constraint) row {
	r := row{
		"oid": number(k.OID), "conname": text(k.Name), "connamespace": number(t.Schema), "conrelid": number(t.OID),
		"conkey": array(k.Columns, attnum), "connoinherit": flag(k.Check == nil),
	}
	switch {
	case k.Index != nil:
		return r.with(row{"contype": text(choose(k.Index.Primary, "p", "u")), "conindid": number(k.Index.OID)})
	case k.Check != nil:
		return r.with(row{"contype": text("c"), "convalidated": flag(!k.Check.NotValid), "conbin": stored(k.Check.Condition)})
	}
	key := k.ForeignKey
	action := func(a catalog.Action) types.Value { return text("arcnd"[a : a+1]) }
	return r.with(row{
		"contype": text("f"), "convalidated": flag(!key.NotValid), "condeferrable": flag(key.Deferrable), "condeferred": flag(key.InitiallyDeferred),
		"conindid": number(key.ParentIndex), "confrelid": number(key.Parent), "confkey": array(key.ParentColumns, attnum),
		"confupdtype": action(key.OnUpdate), "confdeltype": action(key.OnDelete), "confmatchtype": text(choose(key.MatchFull, "f", "s")),
	})
}
