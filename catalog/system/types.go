package system

import (
	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/builtin"
	"github.com/ebresdb/ebresdb/sql/types"
)

func init() {
	table(pgType, "pg_type", `oid oid, typname name, typnamespace oid=11, typowner oid=10, typlen int2=-1, typbyval bool,
		typtype char, typcategory char, typispreferred bool, typisdefined bool=true, typdelim char, typrelid oid,
		typsubscript regproc, typelem oid, typarray oid, typinput regproc, typoutput regproc, typreceive regproc, typsend regproc,
		typmodin regproc, typmodout regproc, typanalyze regproc, typalign char=d, typstorage char=x, typnotnull bool,
		typbasetype oid, typtypmod int4=-1, typndims int4, typcollation oid, typdefaultbin pg_node_tree, typdefault text,
		typacl _aclitem`, typeRows)

	table(3501, "pg_enum", "oid oid, enumtypid oid, enumsortorder float4, enumlabel name", each(func(_ *caller, e *catalog.Enum, emit func(row)) {
		for _, label := range e.Labels {
			emit(row{"oid": number(label.OID), "enumtypid": number(e.OID), "enumsortorder": types.NewFloat(label.Order), "enumlabel": text(label.Name)})
		}
	}))

	table(1255, "pg_proc", `oid oid, proname name, pronamespace oid=11, proowner oid=10, prolang oid=12, procost float4=1,
		prorows float4, provariadic oid, prosupport regproc, prokind char, prosecdef bool, proleakproof bool, proisstrict bool,
		proretset bool, provolatile char, proparallel char=u, pronargs int2, pronargdefaults int2, prorettype oid,
		proargtypes oidvector, proallargtypes _oid, proargmodes _char, proargnames _text, proargdefaults pg_node_tree,
		protrftypes _oid, prosrc text, probin text, prosqlbody pg_node_tree, proconfig _text, proacl _aclitem`, functionRows)

	table(2612, "pg_language", `oid oid, lanname name, lanowner oid=10, lanispl bool, lanpltrusted bool, lanplcallfoid oid,
		laninline oid, lanvalidator oid, lanacl _aclitem`, fixed(row{"oid": number(12), "lanname": text("internal")}))

	table(3456, "pg_collation", `oid oid, collname name, collnamespace oid=11, collowner oid=10, collprovider char=c,
		collisdeterministic bool=true, collencoding int4=-1, collcollate text, collctype text, colliculocale text, collversion text`, fixed(
		row{"oid": number(defaultCollation), "collname": text("default"), "collprovider": text("d")},
		row{"oid": number(cCollation), "collname": text("C"), "collcollate": text("C"), "collctype": text("C")},
		row{"oid": number(951), "collname": text("POSIX"), "collcollate": text("POSIX"), "collctype": text("POSIX")},
	))

	table(2601, "pg_am", "oid oid, amname name, amhandler regproc, amtype char", fixed(
		row{"oid": number(heapMethod), "amname": text("heap"), "amtype": text("t")},
		row{"oid": number(btreeMethod), "amname": text("btree"), "amtype": text("i")},
	))
}

func typeRows(c *caller, emit func(row)) {
	for _, t := range types.All() {
		emit(typeRow(t))
	}
	for _, e := range catalog.List[*catalog.Enum](c.Session) {
		home := row{"typnamespace": number(e.Schema), "typowner": number(e.Owner)}
		emit(typeRow(e.Type).with(home).with(row{"typacl": c.accessList(e.Grants)}))
		emit(typeRow(e.Type.Array).with(home))
	}
	for _, relation := range catalog.List[catalog.Relation](c.Session) {
		if h, oid := relation.Head(), catalog.RowType(relation); oid != 0 {
			emit(row{
				"oid": number(oid), "typname": text(h.Name), "typnamespace": number(h.Schema), "typowner": number(h.Owner),
				"typtype": text("c"), "typcategory": text("C"), "typdelim": text(","), "typrelid": number(h.OID),
			})
		}
	}
}

func typeRow(t *types.Type) row {
	r := row{
		"oid": number(t.OID), "typname": text(t.Name), "typlen": number(t.Len), "typbyval": flag(byValue(t)), "typtype": text("b"),
		"typcategory": text(string(rune(t.Category))), "typispreferred": flag(t.Preferred), "typdelim": text(","),
		"typalign": alignment(t), "typstorage": storage(t), "typcollation": collation(t),
	}
	if t.Category == types.CategoryEnum {
		r["typtype"] = text("e")
	} else if t.IsPseudo() || t == types.Unknown {
		r["typtype"] = text("p")
	}
	if t.Elem != nil {
		r["typelem"], r["typinput"] = number(t.Elem.OID), number(catalog.ArrayInput)
	}
	if t.Array != nil {
		r["typarray"] = number(t.Array.OID)
	}
	return r
}

// The next three say how PostgreSQL would store a type. Clients compare a column's with its type's.

func byValue(t *types.Type) bool { return t.Len == 1 || t.Len == 2 || t.Len == 4 || t.Len == 8 }

func alignment(t *types.Type) types.Value {
	switch {
	case t.Len == 1 || t == types.Name || t == types.UUID:
		return text("c")
	case t.Len == 2:
		return text("s")
	}
	return text(choose(t.Len >= 8 || t.Elem != nil && t.Elem.Len >= 8, "d", "i"))
}

func storage(t *types.Type) types.Value {
	if t == types.Numeric {
		return text("m")
	}
	return text(choose(t.Len == -1, "x", "p"))
}

func collation(t *types.Type) types.Value {
	if t == types.Name || t.Elem == types.Name {
		return number(cCollation)
	}
	return number(choose(t.Collatable(), defaultCollation, 0))
}

func functionRows(_ *caller, emit func(row)) {
	for i, f := range catalog.Functions() {
		r := row{
			"oid": number(catalog.FirstFunctionOID + i), "proname": text(f.Name), "prosrc": text(f.Name), "prokind": text(functionKind(f)),
			"proisstrict": flag(f.Strict), "proretset": flag(f.IsSetReturning()), "provolatile": text("isv"[f.Volatility : f.Volatility+1]),
			"pronargs": number(len(f.Args)), "pronargdefaults": number(len(f.Defaults)), "prorettype": number(f.Result.OID),
			"proargtypes": types.NewVector(values(f.Args, func(t *types.Type) types.Value { return number(t.OID) })),
			"proargnames": array(f.ArgNames, text),
		}
		if f.Variadic {
			r["provariadic"] = number(f.Args[len(f.Args)-1].OID)
		}
		emit(r)
	}
}

func functionKind(f *builtin.Func) string {
	if f.Window {
		return "w"
	}
	return choose(f.IsAggregate(), "a", "f")
}
