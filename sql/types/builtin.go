package types

import (
	"cmp"
	"slices"
)

// The built-in types, under PostgreSQL's OIDs.
var (
	Bool    = preferred(define(16, 1000, "bool", "boolean", CategoryBoolean, 1, KindBool, boolForm{}))
	Int2    = define(21, 1005, "int2", "smallint", CategoryNumeric, 2, KindInt, intForm{})
	Int4    = define(23, 1007, "int4", "integer", CategoryNumeric, 4, KindInt, intForm{})
	Int8    = define(20, 1016, "int8", "bigint", CategoryNumeric, 8, KindInt, intForm{})
	Float4  = define(700, 1021, "float4", "real", CategoryNumeric, 4, KindFloat, floatForm{})
	Float8  = preferred(define(701, 1022, "float8", "double precision", CategoryNumeric, 8, KindFloat, floatForm{}))
	Numeric = define(1700, 1231, "numeric", "", CategoryNumeric, -1, KindNumeric, numericForm{})

	Text    = preferred(define(25, 1009, "text", "", CategoryString, -1, KindText, textForm{}))
	Varchar = define(1043, 1015, "varchar", "character varying", CategoryString, -1, KindText, textForm{})
	Bpchar  = define(1042, 1014, "bpchar", "character", CategoryString, -1, KindChar, textForm{})
	Name    = define(19, 1003, "name", "", CategoryString, 64, KindText, nameForm{})
	Char    = define(18, 1002, "char", `"char"`, CategoryInternal, 1, KindText, charForm{})
	Bytea   = define(17, 1001, "bytea", "", CategoryUser, -1, KindText, byteaForm{})
	UUID    = define(2950, 2951, "uuid", "", CategoryUser, 16, KindText, uuidForm{})
	JSON    = define(114, 199, "json", "", CategoryUser, -1, KindText, jsonForm{})
	JSONB   = define(3802, 3807, "jsonb", "", CategoryUser, -1, KindJSONB, jsonbForm{})

	Date        = define(1082, 1182, "date", "", CategoryDateTime, 4, KindInt, dateForm{})
	Time        = define(1083, 1183, "time", "time without time zone", CategoryDateTime, 8, KindInt, timeForm{})
	TimeTZ      = define(1266, 1270, "timetz", "time with time zone", CategoryDateTime, 12, KindTimeTZ, timeTZForm{})
	Timestamp   = define(1114, 1115, "timestamp", "timestamp without time zone", CategoryDateTime, 8, KindInt, timestampForm{})
	TimestampTZ = preferred(define(1184, 1185, "timestamptz", "timestamp with time zone", CategoryDateTime, 8, KindInt, timestampForm{zoned: true}))
	Interval    = preferred(define(1186, 1187, "interval", "", CategoryTimespan, 16, KindInterval, intervalForm{}))

	OID          = preferred(define(26, 1028, "oid", "", CategoryNumeric, 4, KindInt, oidForm{}))
	RegProc      = define(24, 1008, "regproc", "", CategoryNumeric, 4, KindInt, regForm{})
	RegProcedure = define(2202, 2207, "regprocedure", "", CategoryNumeric, 4, KindInt, regForm{})
	RegOper      = define(2203, 2208, "regoper", "", CategoryNumeric, 4, KindInt, regForm{})
	RegOperator  = define(2204, 2209, "regoperator", "", CategoryNumeric, 4, KindInt, regForm{})
	RegClass     = define(2205, 2210, "regclass", "", CategoryNumeric, 4, KindInt, regForm{})
	RegType      = define(2206, 2211, "regtype", "", CategoryNumeric, 4, KindInt, regForm{})
	RegNamespace = define(4089, 4090, "regnamespace", "", CategoryNumeric, 4, KindInt, regForm{})
	RegRole      = define(4096, 4097, "regrole", "", CategoryNumeric, 4, KindInt, regForm{})
	XID          = define(28, 1011, "xid", "", CategoryUser, 4, KindInt, oidForm{})
	CID          = define(29, 1012, "cid", "", CategoryUser, 4, KindInt, oidForm{})
	TID          = define(27, 1010, "tid", "", CategoryUser, 6, KindInt, tidForm{})
	Int2Vector   = vectorOf(Int2, define(22, 1006, "int2vector", "", CategoryArray, -1, KindArray, vectorForm{}))
	OIDVector    = vectorOf(OID, define(30, 1013, "oidvector", "", CategoryArray, -1, KindArray, vectorForm{}))
	ACLItem      = define(1033, 1034, "aclitem", "", CategoryUser, 12, KindText, textForm{})
	NodeTree     = define(194, 0, "pg_node_tree", "", CategoryInternal, -1, KindText, textForm{})

	Unknown = define(705, 0, "unknown", "", CategoryUnknown, -2, KindText, textForm{})
	Void    = define(2278, 0, "void", "", CategoryPseudo, 4, KindText, textForm{})
	CString = define(2275, 1263, "cstring", "", CategoryPseudo, -2, KindText, textForm{})
	Record  = define(2249, 2287, "record", "", CategoryPseudo, -1, KindRecord, recordForm{})

	Any                = define(2276, 0, "any", `"any"`, CategoryPseudo, 4, KindNull, anyForm{})
	AnyElement         = define(2283, 0, "anyelement", "", CategoryPseudo, 4, KindNull, anyForm{})
	AnyArray           = define(2277, 0, "anyarray", "", CategoryPseudo, -1, KindArray, anyForm{})
	AnyNonArray        = define(2776, 0, "anynonarray", "", CategoryPseudo, 4, KindNull, anyForm{})
	AnyEnum            = define(3500, 0, "anyenum", "", CategoryPseudo, 4, KindFloat, anyForm{})
	AnyCompatible      = define(5077, 0, "anycompatible", "", CategoryPseudo, 4, KindNull, anyForm{})
	AnyCompatibleArray = define(5078, 0, "anycompatiblearray", "", CategoryPseudo, -1, KindArray, anyForm{})
)

var (
	builtins []*Type
	byOID    = map[uint32]*Type{}
	byName   = map[string]*Type{}
)

// ByOID returns the built-in type with this OID, or nil.
func ByOID(oid uint32) *Type { return byOID[oid] }

// ByName returns the built-in type with this name in pg_type, or nil.
func ByName(name string) *Type { return byName[name] }

// All returns the built-in types, arrays included, by OID.
func All() []*Type {
	return slices.SortedFunc(slices.Values(builtins), func(a, b *Type) int { return cmp.Compare(a.OID, b.OID) })
}

func define(oid, arrayOID uint32, name, sqlName string, category Category, size int16, kind Kind, f form) *Type {
	t := &Type{OID: oid, Name: name, SQLName: cmp.Or(sqlName, name), Category: category, Len: size, Kind: kind, form: f}
	register(t)
	if arrayOID != 0 {
		register(t.addArray(arrayOID))
	}
	return t
}

func register(t *Type) {
	builtins = append(builtins, t)
	byOID[t.OID], byName[t.Name] = t, t
}

func (t *Type) addArray(oid uint32) *Type {
	t.Array = &Type{
		OID: oid, Name: "_" + t.Name, SQLName: t.SQLName + "[]",
		Category: CategoryArray, Len: -1, Kind: KindArray, Elem: t, form: arrayForm{},
	}
	return t.Array
}

func preferred(t *Type) *Type {
	t.Preferred = true
	return t
}

func vectorOf(elem, t *Type) *Type {
	t.Elem = elem
	return t
}
