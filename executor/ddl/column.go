package ddl

import (
	"slices"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/bind"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

// maxColumns counts dropped columns too.
const maxColumns = 1600

func tooManyColumns() error {
	return sqlerr.New(sqlerr.TooManyColumns, "tables can have at most %d columns", maxColumns)
}

// serialType returns the integer type that a serial type stands for, or nil.
func serialType(name ast.TypeName) *types.Type {
	if name.Schema != "" && name.Schema != "pg_catalog" {
		return nil
	}
	switch name.Name.Name {
	case "smallserial", "serial2":
		return types.Int2
	case "serial", "serial4":
		return types.Int4
	case "bigserial", "serial8":
		return types.Int8
	}
	return nil
}

func checkColumnName(name string) error {
	if slices.Contains(systemColumns, name) {
		return sqlerr.New(sqlerr.DuplicateColumn, `column name "%s" conflicts with a system column name`, name)
	}
	return nil
}

func checkStorable(column string, t *types.Type) error {
	if t.IsPseudo() || t.OID == types.Unknown.OID || t.Elem != nil && t.Elem.IsPseudo() {
		return sqlerr.New(sqlerr.InvalidTableDefinition, `column "%s" has pseudo-type %s`, column, t.SQLName)
	}
	return nil
}

// columnType resolves the type of a column, which may not be a serial one.
func (r *runner) columnType(column string, name ast.TypeName) (*types.Type, int32, error) {
	t, typmod, err := bind.Type(r.Session, name)
	if err != nil {
		return nil, 0, err
	}
	if enum := r.Object(catalog.EnumOf(t)); enum != nil {
		if err := r.Check(enum, catalog.Usage); err != nil {
			return nil, 0, err
		}
	}
	return t, typmod, checkStorable(column, t)
}

// appendColumn adds a column to t, as yet without a default.
func (r *runner) appendColumn(t *catalog.Table, definition *ast.ColumnDefinition) (err error) {
	if len(t.Columns) == maxColumns {
		return tooManyColumns()
	}
	c := catalog.Column{Name: definition.Name, Type: serialType(definition.Type), Typmod: -1, NotNull: definition.NotNull}
	switch {
	case c.Type == nil:
		if c.Type, c.Typmod, err = r.columnType(c.Name, definition.Type); err != nil {
			return err
		}
	case definition.Type.Array:
		return sqlerr.New(sqlerr.FeatureNotSupported, "array of serial is not implemented")
	case definition.Null:
		return sqlerr.New(sqlerr.SyntaxError, `conflicting NULL/NOT NULL declarations for column "%s" of table "%s"`, c.Name, t.Name)
	case definition.Default != nil || definition.Generated != nil || definition.Identity != nil:
		return sqlerr.New(sqlerr.SyntaxError, `multiple default values specified for column "%s" of table "%s"`, c.Name, t.Name)
	}
	if definition.Collated && !c.Type.Collatable() {
		return sqlerr.New(sqlerr.DatatypeMismatch, "collations are not supported by type %s", r.TypeName(c.Type, -1))
	}
	t.Columns = append(t.Columns, c)
	return checkColumnName(c.Name)
}

// setSource gives a new column of t its default, generation expression or sequence. T must have been Put before.
func (r *runner) setSource(t *catalog.Table, at int, definition *ast.ColumnDefinition) error {
	c := &t.Columns[at]
	switch {
	case serialType(definition.Type) != nil:
		return r.attachSequence(t, at, ast.SequenceOptions{})
	case definition.Identity != nil:
		return r.makeIdentity(t, at, definition.Identity)
	case definition.Generated != nil:
		bound, err := r.bind(definition.Generated, into(t, c, bind.Generated))
		if err == nil {
			c.Generated, c.DefaultOID = storable(t, bound), r.NewOID()
		}
		return err
	}
	return r.setDefault(t, at, definition.Default)
}

// setDefault sets a column's default, or removes it if value is nil or a bare NULL.
func (r *runner) setDefault(t *catalog.Table, at int, value ast.Expr) error {
	c := &t.Columns[at]
	if literal, ok := value.(*ast.Literal); value == nil || ok && literal.Kind == ast.NullLiteral {
		c.Default = nil
		return nil
	}
	bound, err := r.bind(value, into(t, c, bind.Default))
	if err == nil {
		c.Default, c.DefaultOID = storable(t, bound), r.NewOID()
	}
	return err
}

func checkGenerated(t *catalog.Table) error {
	for _, c := range t.Columns {
		if c.Generated == nil {
			continue
		}
		for _, at := range c.Generated.Columns {
			if t.Columns[at].Generated != nil {
				return sqlerr.New(sqlerr.InvalidObjectDefinition, `cannot use generated column "%s" in column generation expression`, t.Columns[at].Name)
			}
		}
	}
	return nil
}

func identityKind(always bool) catalog.Identity {
	if always {
		return catalog.IdentityAlways
	}
	return catalog.IdentityByDefault
}

func (r *runner) makeIdentity(t *catalog.Table, at int, identity *ast.Identity) error {
	if err := checkIdentityType(t.Columns[at].Type); err != nil {
		return err
	}
	if identity.Options.Type != nil {
		return sqlerr.New(sqlerr.SyntaxError, "conflicting or redundant options")
	}
	t.Columns[at].Identity = identityKind(identity.Always)
	return r.attachSequence(t, at, identity.Options)
}

func checkIdentityType(t *types.Type) error {
	if _, _, ok := integerRange(t); !ok {
		return sqlerr.New(sqlerr.InvalidParameterValue, "identity column type must be smallint, integer, or bigint")
	}
	return nil
}

// attachSequence makes the sequence of a serial or identity column, and a default that draws from it.
func (r *runner) attachSequence(t *catalog.Table, at int, options ast.SequenceOptions) error {
	c := &t.Columns[at]
	q := &catalog.Sequence{
		Header: r.headerBeside(t), OwnedBy: catalog.ColumnAddress{Table: t.OID, Column: at}, Identity: c.Identity != catalog.NoIdentity,
	}
	if options.Name != nil {
		q.Name = options.Name.Name
	} else if err := r.nameRelation(q, t, []string{c.Name}, "seq"); err != nil {
		return err
	}
	if err := r.initSequence(q, c.Type, options); err != nil {
		return err
	}
	c.NotNull, c.DefaultOID = true, r.NewOID()
	c.Default = &catalog.Expression{SQL: "nextval(" + types.QuoteLiteral(r.FullName(q)) + "::regclass)", Uses: []uint32{q.OID}}
	return nil
}

// headerBeside starts the header, as yet nameless, of an index or sequence that belongs to t.
func (r *runner) headerBeside(t *catalog.Table) catalog.Header {
	return catalog.Header{OID: r.NewOID(), Database: t.Database, Schema: t.Schema, Owner: t.Owner, Temporary: t.Temporary}
}
