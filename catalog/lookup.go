package catalog

import (
	"slices"
	"strings"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/txn"
)

const tempAlias = "pg_temp"

// Lock locks an object until the transaction ends.
func (s *Session) Lock(oid uint32, mode txn.LockMode) error {
	return s.tx.LockTable(oid, mode, txn.Wait)
}

// FindRole returns the role with that name, or nil.
func (s *Session) FindRole(roleName string) *Role {
	role, _ := s.view().named(name{roleSpace, 0, roleName}).(*Role)
	return role
}

// FindDatabase returns the database with that name, or nil.
func (s *Session) FindDatabase(databaseName string) *Database {
	database, _ := s.view().named(name{databaseSpace, 0, databaseName}).(*Database)
	return database
}

// FindSchema returns the schema with that name, or nil. The name pg_temp stands for the session's own.
func (s *Session) FindSchema(schemaName string) *Schema {
	database := s.database
	switch schemaName {
	case "pg_catalog", "information_schema":
		database = 0
	case tempAlias:
		schemaName = s.tempSchema
	}
	schema, _ := s.view().named(name{schemaSpace, database, schemaName}).(*Schema)
	return schema
}

func (s *Session) temporarySchema() *Schema { return s.FindSchema(tempAlias) }

// IsForeign reports whether o is another session's temporary object.
func (s *Session) IsForeign(o Object) bool {
	h := o.Head()
	if !h.Temporary {
		return false
	}
	own := s.temporarySchema()
	return own == nil || h.Schema != own.OID && h.OID != own.OID
}

// SearchPath returns the schemas of search_path that exist and that the user may use. With implicit,
// it also has those that are searched first unless listed: the temporary one and pg_catalog.
func (s *Session) SearchPath(implicit bool) []*Schema {
	var path []*Schema
	for _, entry := range s.searchPath {
		if entry == "$user" {
			entry = s.User().Name
		}
		if schema := s.FindSchema(entry); schema != nil && !slices.Contains(path, schema) && s.Has(s.currentRole, schema, Usage) {
			path = append(path, schema)
		}
	}
	if !implicit {
		return path
	}
	for _, schema := range []*Schema{s.FindSchema("pg_catalog"), s.temporarySchema()} {
		if schema != nil && !slices.ContainsFunc(path, func(listed *Schema) bool { return listed.OID == schema.OID }) {
			path = slices.Insert(path, 0, schema)
		}
	}
	return path
}

// Trust lets names be found in schemas that the user may not use, until the result is called. It is for
// stored SQL, whose author's right to those schemas was checked when it was stored.
func (s *Session) Trust() (end func()) {
	s.trusted++
	return func() { s.trusted-- }
}

// searched returns the schemas in which to seek a name with that qualifier.
func (s *Session) searched(qualifier string) ([]*Schema, error) {
	if qualifier == "" {
		return s.SearchPath(true), nil
	}
	schema := s.FindSchema(qualifier)
	if schema == nil {
		return nil, nil
	}
	if s.trusted == 0 {
		if err := s.Check(schema, Usage); err != nil {
			return nil, err
		}
	}
	return []*Schema{schema}, nil
}

func (s *Session) find(in space, qualifier, text string) (Object, error) {
	schemas, err := s.searched(qualifier)
	for _, schema := range schemas {
		if o := s.view().named(name{in, schema.OID, text}); o != nil {
			return o, nil
		}
	}
	return nil, err
}

// FindRelation returns the relation with that name, or nil. An empty schema means search_path.
// It takes no lock.
func (s *Session) FindRelation(schema, relation string) (Relation, error) {
	found, err := s.find(relationSpace, schema, relation)
	result, _ := found.(Relation)
	return result, err
}

// OpenRelation finds and locks a relation. System relations need no lock.
func (s *Session) OpenRelation(schema, relation string, mode txn.LockMode) (Relation, error) {
	// While we wait for the lock, the name may be dropped, or given to another relation.
	for locked := uint32(0); ; {
		found, err := s.find(relationSpace, schema, relation)
		switch {
		case err != nil:
			return nil, err
		case found == nil:
			return nil, UndefinedRelation(schema, relation)
		case s.IsForeign(found):
			return nil, sqlerr.New(sqlerr.FeatureNotSupported, "cannot access temporary tables of other sessions")
		}
		if _, virtual := found.(*Virtual); virtual || found.Head().OID == locked {
			return found.(Relation), nil
		}
		locked = found.Head().OID
		if err := s.Lock(locked, mode); err != nil {
			return nil, err
		}
	}
}

// UndefinedRelation is error 42P01.
func UndefinedRelation(schema, relation string) *sqlerr.Error {
	return sqlerr.New(sqlerr.UndefinedTable, `relation "%s" does not exist`, dotted(schema, relation))
}

// UndefinedSchema is error 3F000.
func UndefinedSchema(schema string) *sqlerr.Error {
	return sqlerr.New(sqlerr.InvalidSchemaName, `schema "%s" does not exist`, schema)
}

func dotted(schema, object string) string {
	if schema == "" {
		return object
	}
	return schema + "." + object
}

// FindType returns the type with that name in pg_type. An empty schema means search_path.
func (s *Session) FindType(schema, typeName string) (*types.Type, error) {
	schemas, err := s.searched(schema)
	if err != nil {
		return nil, err
	}
	if schemas == nil {
		return nil, UndefinedSchema(schema)
	}
	for _, candidate := range schemas {
		if t := s.typeIn(candidate.OID, typeName); t != nil {
			return t, nil
		}
	}
	if relation, _ := s.FindRelation(schema, typeName); relation != nil {
		return nil, sqlerr.Unsupported(`using the row type of "%s" (composite types)`, typeName)
	}
	return nil, sqlerr.New(sqlerr.UndefinedObject, `type "%s" does not exist`, dotted(schema, typeName))
}

func (s *Session) typeIn(schema uint32, typeName string) *types.Type {
	if schema == SystemSchema {
		return types.ByName(typeName)
	}
	if enum, ok := s.view().named(name{typeSpace, schema, typeName}).(*Enum); ok {
		return enum.Type
	}
	if element, isArray := strings.CutPrefix(typeName, "_"); isArray {
		if enum, ok := s.view().named(name{typeSpace, schema, element}).(*Enum); ok {
			return enum.Type.Array
		}
	}
	return nil
}

// TypeByOID returns the type with that OID, or nil.
func (s *Session) TypeByOID(oid uint32) *types.Type {
	if oid < FirstUserOID {
		return types.ByOID(oid)
	}
	return s.view().userType(oid)
}

func (st *state) userType(oid uint32) *types.Type {
	switch o := st.object(oid).(type) {
	case *Enum:
		return o.Type
	case inner:
		if enum, ok := o.Object.(*Enum); ok {
			return enum.Type.Array
		}
	}
	return nil
}

// TargetSchema returns the schema in which to create an object, locked against DROP. An empty qualifier
// means the first of search_path.
func (s *Session) TargetSchema(qualifier string, temporary bool) (*Schema, error) {
	if qualifier == "" && (temporary || len(s.searchPath) > 0 && s.searchPath[0] == tempAlias) {
		qualifier = tempAlias
	}
	if qualifier == tempAlias || qualifier == s.tempSchema {
		return s.ensureTemporarySchema()
	}
	schema := s.FindSchema(qualifier)
	if qualifier == "" {
		path := s.SearchPath(false)
		if len(path) == 0 {
			return nil, sqlerr.New(sqlerr.InvalidSchemaName, "no schema has been selected to create in")
		}
		schema = path[0]
	}
	switch {
	case schema == nil:
		return nil, UndefinedSchema(qualifier)
	case temporary:
		return nil, sqlerr.New(sqlerr.InvalidTableDefinition, "cannot create temporary relation in non-temporary schema")
	case s.IsForeign(schema):
		return nil, sqlerr.New(sqlerr.InvalidTableDefinition, "cannot create relations in temporary schemas of other sessions")
	case schema.Database == 0:
		return nil, sqlerr.New(sqlerr.InsufficientPrivilege, "permission denied for schema %s", schema.Name).
			WithDetail("System catalog modifications are currently disallowed.")
	}
	if err := s.Check(schema, Create); err != nil {
		return nil, err
	}
	return Latest(s, schema, txn.AccessShare)
}

func (s *Session) ensureTemporarySchema() (*Schema, error) {
	if database := s.Database(); !s.Has(s.currentRole, database, Temporary) {
		return nil, sqlerr.New(sqlerr.InsufficientPrivilege, `permission denied to create temporary tables in database "%s"`, database.Name)
	}
	if schema := s.temporarySchema(); schema != nil {
		return schema, nil
	}
	schema := &Schema{Header{OID: s.NewOID(), Name: s.tempSchema, Database: s.database, Owner: PostgresRole, Temporary: true}}
	return schema, s.Put(schema)
}
