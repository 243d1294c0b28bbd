package catalog

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/ebresdb/ebresdb/sql/builtin"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

// MaxNameLength is the length in bytes at which names are cut.
const MaxNameLength = 63

// ObjectOID reads the text form of a reg type.
func (s *Session) ObjectOID(t *types.Type, text string) (uint32, error) {
	switch t.OID {
	case types.RegType.OID:
		return s.typeOID(text)
	case types.RegProc.OID, types.RegProcedure.OID:
		return s.functionOID(text, t.OID == types.RegProcedure.OID)
	case types.RegClass.OID:
		relation, err := s.ParseRelation(text)
		if err != nil {
			return 0, err
		}
		return relation.Head().OID, nil
	}
	qualifier, bare, err := s.splitName(text)
	if err != nil || qualifier != "" {
		return 0, invalidName()
	}
	if t.OID == types.RegRole.OID {
		if role := s.FindRole(bare); role != nil {
			return role.OID, nil
		}
		return 0, UndefinedRole(bare)
	}
	if schema := s.FindSchema(bare); schema != nil {
		return schema.OID, nil
	}
	return 0, UndefinedSchema(bare)
}

// ObjectName writes the text form of a reg type.
func (s *Session) ObjectName(t *types.Type, oid uint32) (string, bool) {
	var found bool
	o := s.Object(oid)
	switch t.OID {
	case types.RegType.OID:
		return s.TypeNameByOID(oid, -1)
	case types.RegProc.OID, types.RegProcedure.OID:
		return functionName(oid, t.OID == types.RegProcedure.OID)
	case types.RegClass.OID:
		_, found = o.(Relation)
	case types.RegRole.OID:
		_, found = o.(*Role)
	case types.RegNamespace.OID:
		_, found = o.(*Schema)
	}
	if !found || !s.Reaches(o) {
		return "", false
	}
	return s.ShortName(o), true
}

// TypeNameByOID is TypeName for any type in pg_type, the row types of tables and views included.
func (s *Session) TypeNameByOID(oid uint32, typmod int32) (string, bool) {
	if t := s.TypeByOID(oid); t != nil {
		return s.TypeName(t, typmod), true
	}
	if relation, ok := s.Holder(oid).(Relation); ok && RowType(relation) == oid {
		return s.ShortName(relation), true
	}
	return "", false
}

// RowType returns the OID under which pg_type lists the relation's rows, or 0.
func RowType(r Relation) uint32 {
	switch r := r.(type) {
	case *Table:
		return r.RowType
	case *View:
		return r.RowType
	}
	return 0
}

func unknownName(oid uint32) string { return fmt.Sprintf("unknown (OID=%d)", oid) }

// RoleName returns the name of a role, as pg_get_userbyid does.
func (s *Session) RoleName(oid uint32) string { return s.roleOrGhost(oid).Name }

// ParseRelation finds the relation that text names as SQL would.
func (s *Session) ParseRelation(text string) (Relation, error) {
	qualifier, bare, err := s.splitName(text)
	if err != nil {
		return nil, err
	}
	if qualifier != "" && qualifier != tempAlias && s.FindSchema(qualifier) == nil {
		return nil, UndefinedSchema(qualifier)
	}
	relation, err := s.FindRelation(qualifier, bare)
	if relation == nil && err == nil {
		err = UndefinedRelation(qualifier, bare)
	}
	return relation, err
}

var namePart = regexp.MustCompile(`^\s*(?:"((?:[^"]|"")+)"|([^\s."]+))\s*(\.|$)`)

func invalidName() error { return sqlerr.New(sqlerr.InvalidName, "invalid name syntax") }

// splitName reads a name of up to three parts, each quoted or folded to lower case.
func (s *Session) splitName(text string) (qualifier, bare string, err error) {
	var words []string
	for rest, more := text, true; more; {
		match := namePart.FindStringSubmatch(rest)
		if match == nil {
			return "", "", invalidName()
		}
		word := cmp.Or(strings.ReplaceAll(match[1], `""`, `"`), lowerASCII(match[2]))
		words, rest, more = append(words, Clip(word, MaxNameLength)), rest[len(match[0]):], match[3] == "."
		if len(words) > 3 {
			return "", "", sqlerr.New(sqlerr.SyntaxError, "improper qualified name (too many dotted names): %s", text)
		}
	}
	if len(words) == 3 && words[0] != s.Database().Name {
		return "", "", sqlerr.New(sqlerr.FeatureNotSupported, `cross-database references are not implemented: "%s"`, text)
	}
	if len(words) > 1 {
		qualifier = words[len(words)-2]
	}
	return qualifier, words[len(words)-1], nil
}

func lowerASCII(word string) string {
	return strings.Map(func(r rune) rune {
		if 'A' <= r && r <= 'Z' {
			return r + 'a' - 'A'
		}
		return r
	}, word)
}

// Clip cuts text to at most that many bytes, between characters.
func Clip(text string, bytes int) string {
	if len(text) <= bytes {
		return text
	}
	return strings.ToValidUTF8(text[:bytes], "")
}

var (
	typeModifiers = regexp.MustCompile(`\(\s*-?\d+\s*(,\s*-?\d+\s*)?\)`)
	arrayBounds   = regexp.MustCompile(`(?i)((\s+array)?\s*\[\d*\]|\s+array)+\s*$`)
)

// typeKeywords holds the spellings that the grammar gives to types.
var typeKeywords = sync.OnceValue(func() map[string]*types.Type {
	spellings := map[string]*types.Type{
		"int": types.Int4, "decimal": types.Numeric, "dec": types.Numeric, "float": types.Float8,
		"char": types.Bpchar, "char varying": types.Varchar,
	}
	for _, t := range types.All() {
		spellings[t.SQLName] = t
	}
	return spellings
})

func (s *Session) typeOID(text string) (uint32, error) {
	element := arrayBounds.ReplaceAllString(text, "")
	bare := typeModifiers.ReplaceAllString(element, " ")
	t := typeKeywords()[lowerASCII(strings.Join(strings.Fields(bare), " "))]
	if t == nil {
		qualifier, typeName, err := s.splitName(bare)
		if err != nil {
			return 0, sqlerr.New(sqlerr.SyntaxError, `invalid type name "%s"`, text)
		}
		if t, err = s.FindType(qualifier, typeName); err != nil {
			if relation, _ := s.FindRelation(qualifier, typeName); relation != nil && element == text && RowType(relation) != 0 {
				return RowType(relation), nil
			}
			return 0, err
		}
	}
	if element != text && t.Array != nil {
		t = t.Array
	}
	return t.OID, nil
}

// ArrayInput is the OID of array_in. Nobody can call it, but drivers know array types by it.
const ArrayInput = 750

// FirstFunctionOID is the OID of the first of Functions.
const FirstFunctionOID = 7000

// Functions lists the built-in functions by name. Their OIDs are consecutive, and may differ between releases.
var Functions = sync.OnceValue(func() []*builtin.Func {
	return slices.SortedStableFunc(slices.Values(builtin.All()), func(a, b *builtin.Func) int {
		return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(ArgumentList(a, ","), ArgumentList(b, ",")))
	})
})

// Function returns the function with that OID, or nil.
func Function(oid uint32) *builtin.Func {
	if oid < FirstFunctionOID || int(oid-FirstFunctionOID) >= len(Functions()) {
		return nil
	}
	return Functions()[oid-FirstFunctionOID]
}

// ArgumentList spells the types of f's arguments.
func ArgumentList(f *builtin.Func, separator string) string {
	names := make([]string, len(f.Args))
	for i, t := range f.Args {
		names[i] = t.SQLName
	}
	return strings.Join(names, separator)
}

func functionName(oid uint32, withArguments bool) (string, bool) {
	f := Function(oid)
	if f == nil {
		return "array_in", oid == ArrayInput
	}
	if withArguments {
		return f.Name + "(" + ArgumentList(f, ",") + ")", true
	}
	return f.Name, true
}

func (s *Session) functionOID(text string, withArguments bool) (uint32, error) {
	function, arguments, found := strings.Cut(strings.TrimSuffix(strings.TrimSpace(text), ")"), "(")
	if found != withArguments {
		return 0, sqlerr.New(sqlerr.InvalidTextRepresentation, `invalid function name "%s"`, text)
	}
	qualifier, bare, err := s.splitName(function)
	if err != nil {
		return 0, err
	}
	if bare == "array_in" {
		return ArrayInput, nil
	}
	var wanted []uint32
	for _, argument := range strings.FieldsFunc(strings.TrimSpace(arguments), func(r rune) bool { return r == ',' }) {
		oid, err := s.typeOID(argument)
		if err != nil {
			return 0, err
		}
		wanted = append(wanted, oid)
	}
	var matches []uint32
	for i, f := range Functions() {
		sameArguments := slices.EqualFunc(f.Args, wanted, func(t *types.Type, oid uint32) bool { return t.OID == oid })
		if f.Name == bare && (qualifier == "" || qualifier == "pg_catalog") && (sameArguments || !withArguments) {
			matches = append(matches, FirstFunctionOID+uint32(i))
		}
	}
	switch len(matches) {
	case 0:
		return 0, sqlerr.New(sqlerr.UndefinedFunction, `function "%s" does not exist`, text)
	case 1:
		return matches[0], nil
	}
	return 0, sqlerr.New(sqlerr.AmbiguousFunction, `more than one function named "%s"`, text)
}
