package catalog

import "github.com/ebresdb/ebresdb/sql/types"

// IsVisible reports whether o's bare name finds it.
func (s *Session) IsVisible(o Object) bool {
	h := o.Head()
	switch o := o.(type) {
	case *Enum:
		t, _ := s.FindType("", o.Name)
		return t != nil && t.OID == o.OID
	case Relation:
		found, _ := s.FindRelation("", h.Name)
		return found != nil && found.Head().OID == h.OID
	}
	return true
}

// SchemaName returns the name of o's schema, or "" if it has none.
func (s *Session) SchemaName(o Object) string {
	if schema := s.Object(o.Head().Schema); schema != nil {
		return schema.Head().Name
	}
	return ""
}

// FullName returns o's name with its schema, quoted for use in SQL.
func (s *Session) FullName(o Object) string {
	schema := s.SchemaName(o)
	switch schema {
	case "":
		return types.QuoteIdent(o.Head().Name)
	case s.tempSchema:
		schema = tempAlias
	}
	return types.QuoteIdent(schema) + "." + types.QuoteIdent(o.Head().Name)
}

// ShortName is FullName without the schema, if search_path finds o.
func (s *Session) ShortName(o Object) string {
	if s.IsVisible(o) {
		return types.QuoteIdent(o.Head().Name)
	}
	return s.FullName(o)
}

// RelationName returns the ShortName of the relation with that OID.
func (s *Session) RelationName(oid uint32) string {
	if o := s.Object(oid); o != nil {
		return s.ShortName(o)
	}
	return unknownName(oid)
}

// TypeName spells a type as format_type does.
func (s *Session) TypeName(t *types.Type, typmod int32) string {
	return s.spellType(t, typmod, s.ShortName)
}

// FullTypeName is TypeName with the schema of every enum.
func (s *Session) FullTypeName(t *types.Type, typmod int32) string {
	return s.spellType(t, typmod, s.FullName)
}

func (s *Session) spellType(t *types.Type, typmod int32, spell func(Object) string) string {
	enum := s.Object(EnumOf(t))
	switch {
	case enum == nil:
		return t.Describe(typmod)
	case t.Elem != nil:
		return spell(enum) + "[]"
	}
	return spell(enum)
}
