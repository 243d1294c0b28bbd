package ddl

import (
	"strings"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/txn"
)

// anyRelation stands for a relation of any kind.
const anyRelation ast.ObjectKind = "RELATION"

// missing is the error of a look-up that found nothing, which IF EXISTS forgives.
type missing struct{ cause *sqlerr.Error }

func (m missing) Error() string { return m.cause.Message }
func (m missing) Unwrap() error { return m.cause }

// forgive turns a missing object into a notice if ifExists is set.
func (r *runner) forgive(ifExists bool, err error) error {
	if m, ok := err.(missing); ok {
		return r.skipIf(ifExists, m.cause)
	}
	return err
}

// find looks an object up without locking it. For any kind of relation it finds every kind.
func (r *runner) find(kind ast.ObjectKind, name ast.Name) (catalog.Object, error) {
	if err := r.checkDatabase(name); err != nil {
		return nil, err
	}
	if name.Schema != "" && name.Schema != "pg_temp" && r.FindSchema(name.Schema) == nil {
		return nil, missing{catalog.UndefinedSchema(name.Schema)}
	}
	switch kind {
	case ast.SchemaObject:
		return orMissing(r.FindSchema(name.Name), catalog.UndefinedSchema(name.Name))
	case ast.DatabaseObject:
		return orMissing(r.FindDatabase(name.Name), catalog.UndefinedDatabase(name.Name))
	case ast.RoleObject:
		return orMissing(r.FindRole(name.Name), catalog.UndefinedRole(name.Name))
	case ast.TypeObject:
		return r.findEnum(name)
	}
	relation, err := r.FindRelation(name.Schema, name.Name)
	switch {
	case err != nil:
		return nil, err
	case relation == nil:
		return nil, missing{catalog.UndefinedRelation(name.Schema, name.Name)}
	case r.IsForeign(relation):
		return nil, sqlerr.New(sqlerr.FeatureNotSupported, "cannot access temporary tables of other sessions")
	}
	return relation, nil
}

func orMissing[T any, P interface {
	*T
	catalog.Object
}](found P, absent *sqlerr.Error) (catalog.Object, error) {
	if found == nil {
		return nil, missing{absent}
	}
	return found, nil
}

func (r *runner) findEnum(name ast.Name) (catalog.Object, error) {
	t, err := r.FindType(name.Schema, name.Name)
	if sqlerr.Is(err, sqlerr.UndefinedObject) {
		return nil, missing{sqlerr.From(err)}
	} else if err != nil {
		return nil, err
	}
	if enum := r.Object(t.OID); enum != nil && t.OID >= catalog.FirstUserOID {
		return enum, nil
	}
	return nil, sqlerr.New(sqlerr.WrongObjectType, "%s is not an enum", r.TypeName(t, -1))
}

func (r *runner) checkDatabase(name ast.Name) error {
	if name.Database != "" && name.Database != r.Database().Name {
		return sqlerr.New(sqlerr.FeatureNotSupported, `cross-database references are not implemented: "%s"`, name)
	}
	return nil
}

// open finds and locks an object; for an index, it locks the table. The check comes before the lock, so that
// nobody can queue for what they may not touch, and again after it, when the name may mean something else.
func (r *runner) open(kind ast.ObjectKind, name ast.Name, mode txn.LockMode, check func(catalog.Object) error) (catalog.Object, error) {
	for locked := uint32(0); ; {
		o, err := r.find(kind, name)
		if err == nil {
			err = check(o)
		}
		if err != nil || o.Head().OID == locked {
			return o, err
		}
		locked = o.Head().OID
		if err := r.Lock(r.stored(o).Head().OID, mode); err != nil {
			return nil, err
		}
	}
}

// stored returns the object whose descriptor holds o: o itself, or an index's table.
func (r *runner) stored(o catalog.Object) catalog.Object {
	if index, ok := o.(*catalog.Index); ok {
		if t := r.Table(index.Table); t != nil {
			return t
		}
	}
	return o
}

// openOwned opens an object of that kind which the user owns.
func (r *runner) openOwned(kind ast.ObjectKind, name ast.Name, mode txn.LockMode) (catalog.Object, error) {
	return r.open(kind, name, mode, func(o catalog.Object) error {
		if _, system := o.(*catalog.Virtual); !system {
			if err := checkKind(o, kind); err != nil {
				return err
			}
		}
		return r.CheckOwner(o)
	})
}

// openTable opens a table that the user owns or, if a privilege is given, has that privilege on.
func (r *runner) openTable(name ast.Name, mode txn.LockMode, privilege catalog.Privilege) (*catalog.Table, error) {
	o, err := r.open(ast.TableObject, name, mode, func(o catalog.Object) error {
		if _, system := o.(*catalog.Virtual); system {
			return r.CheckOwner(o)
		}
		if err := checkKind(o, ast.TableObject); err != nil {
			return err
		}
		if privilege == 0 {
			return r.CheckOwner(o)
		}
		return r.Check(o, privilege)
	})
	if err != nil {
		return nil, err
	}
	return o.(*catalog.Table), nil
}

func checkKind(o catalog.Object, kind ast.ObjectKind) error {
	if word := strings.ToLower(string(kind)); kind != anyRelation && o.Kind() != word {
		return sqlerr.New(sqlerr.WrongObjectType, `"%s" is not %s`, o.Head().Name, withArticle(word))
	}
	return nil
}

func withArticle(noun string) string {
	if noun == "index" {
		return "an index"
	}
	return "a " + noun
}

// newHeader starts the descriptor of a new table, view or sequence.
func (r *runner) newHeader(n ast.NewRelation) (catalog.Header, error) {
	if err := r.checkDatabase(n.Name); err != nil {
		return catalog.Header{}, err
	}
	schema, err := r.TargetSchema(n.Name.Schema, n.Temporary)
	if err != nil {
		return catalog.Header{}, err
	}
	if n.Unlogged {
		r.notice(`"%s" will be logged: there are no unlogged relations`, n.Name.Name)
	}
	return r.NewHeader(schema, n.Name.Name), nil
}

// role finds the role that a statement names. PUBLIC is not one.
func (r *runner) role(name ast.RoleName) (*catalog.Role, error) {
	switch name.Special {
	case ast.CurrentRole:
		return r.User(), nil
	case ast.SessionRole:
		return r.SessionUser(), nil
	case ast.PublicRole:
		return nil, catalog.UndefinedRole("public")
	}
	if role := r.FindRole(name.Name); role != nil {
		return role, nil
	}
	return nil, catalog.UndefinedRole(name.Name)
}

var systemColumns = []string{"ctid", "xmin", "xmax", "cmin", "cmax", "tableoid"}

func undefinedColumn(relation catalog.Relation, column string) *sqlerr.Error {
	return sqlerr.New(sqlerr.UndefinedColumn, `column "%s" of relation "%s" does not exist`, column, relation.Head().Name)
}

// position finds a column of a relation.
func position(relation catalog.Relation, column string) (int, error) {
	at, ok := catalog.FindColumn(relation.Attributes(), column)
	if !ok {
		return 0, undefinedColumn(relation, column)
	}
	return at, nil
}

// positions finds columns of a table. The role completes the message about one that is missing.
func positions(t *catalog.Table, columns []string, role string) ([]int, error) {
	var found []int
	for _, column := range columns {
		at, ok := t.Column(column)
		if !ok {
			return nil, sqlerr.New(sqlerr.UndefinedColumn, `column "%s" %sdoes not exist`, column, role)
		}
		found = append(found, at)
	}
	return found, nil
}

func columnNames(columns []catalog.Column, at []int) []string {
	names := make([]string, len(at))
	for i, p := range at {
		names[i] = columns[p].Name
	}
	return names
}
