package ddl

import (
	"slices"
	"strconv"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/bind"
	"github.com/ebresdb/ebresdb/sql/parser"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/txn"
)

// tableElements are the elements of CREATE TABLE by kind, with the columns of each LIKE spelled out.
type tableElements struct {
	columns     []*ast.ColumnDefinition
	constraints []*ast.Constraint
	likes       []likeSource
}

type likeSource struct {
	*ast.Like
	source catalog.Relation
}

func (r *runner) expandLikes(list []ast.TableElement) (tableElements, error) {
	var elements tableElements
	for _, element := range list {
		switch element := element.(type) {
		case *ast.ColumnDefinition:
			elements.columns = append(elements.columns, element)
			elements.constraints = append(elements.constraints, element.Constraints...)
		case *ast.Constraint:
			elements.constraints = append(elements.constraints, element)
		case *ast.Like:
			source, err := r.open(anyRelation, element.Table, txn.AccessShare, r.checkLikeSource)
			if err != nil {
				return elements, err
			}
			like := likeSource{element, source.(catalog.Relation)}
			columns, err := r.likeColumns(like)
			if err != nil {
				return elements, err
			}
			elements.columns, elements.likes = append(elements.columns, columns...), append(elements.likes, like)
		}
	}
	return elements, nil
}

func (r *runner) checkLikeSource(o catalog.Object) error {
	switch o.(type) {
	case *catalog.Index, *catalog.Sequence:
		return sqlerr.New(sqlerr.WrongObjectType, `relation "%s" is invalid in LIKE clause`, o.Head().Name)
	}
	return r.Check(o, catalog.Select)
}

// likeColumns turns the source's columns back into definitions.
func (r *runner) likeColumns(like likeSource) ([]*ast.ColumnDefinition, error) {
	var definitions []*ast.ColumnDefinition
	for i, c := range like.source.Attributes() {
		if c.Dropped {
			continue
		}
		typeName, err := parser.ParseType(r.FullTypeName(c.Type, c.Typmod))
		if c.Typmod < 0 && catalog.EnumOf(c.Type) == 0 {
			// The grammar would read a bare "character" as character(1).
			typeName = ast.TypeName{Name: ast.Name{Schema: "pg_catalog", Name: c.Type.Name}}
		}
		definition := &ast.ColumnDefinition{Name: c.Name, Type: typeName, NotNull: c.NotNull}
		switch {
		case err != nil:
		case c.Identity != catalog.NoIdentity && like.Identity:
			q := r.OwnedSequence(catalog.ColumnAddress{Table: like.source.Head().OID, Column: i})
			definition.Identity = &ast.Identity{Always: c.Identity == catalog.IdentityAlways, Options: optionsOf(q)}
		case c.Identity == catalog.NoIdentity && c.Default != nil && like.Defaults:
			definition.Default, err = parser.ParseExpr(c.Default.SQL)
		case c.Generated != nil && like.Generated:
			definition.Generated, err = parser.ParseExpr(c.Generated.SQL)
		}
		if err != nil {
			return nil, err
		}
		definitions = append(definitions, definition)
	}
	return definitions, nil
}

func optionsOf(q *catalog.Sequence) ast.SequenceOptions {
	number := func(name string, n int64) ast.Option { return ast.Option{Name: name, Value: strconv.FormatInt(n, 10)} }
	return ast.SequenceOptions{Values: []ast.Option{
		number("start", q.Start), number("increment", q.Increment), number("minvalue", q.Min), number("maxvalue", q.Max),
		number("cache", q.Cache), {Name: "cycle", Value: strconv.FormatBool(q.Cycle)},
	}}
}

// copyProperties gives t the comments, checks and indexes that LIKE asks for.
func (r *runner) copyProperties(t *catalog.Table, like likeSource) error {
	source, isTable := like.source.(*catalog.Table)
	err := modify(r, t, func(t *catalog.Table) error {
		for _, c := range like.source.Attributes() {
			if at, ok := t.Column(c.Name); ok && like.Comments {
				t.Columns[at].Comment = c.Comment
			}
		}
		if !isTable || !like.Constraints {
			return nil
		}
		return forEach(source.Checks, func(check *catalog.Check) error { return r.copyCheck(t, check, like.Comments) })
	})
	if err != nil || !isTable || !like.Indexes {
		return err
	}
	return forEach(source.Indexes, func(index *catalog.Index) error {
		return modify(r, t, func(t *catalog.Table) error { return r.copyIndex(t, source, index, like.Comments) })
	})
}

func (r *runner) copyCheck(t *catalog.Table, check *catalog.Check, withComment bool) error {
	if err := checkConstraintName(t, check.Name); err != nil {
		return err
	}
	copied := &catalog.Check{OID: r.NewOID(), Name: check.Name, Condition: check.Condition}
	if withComment {
		copied.Comment = check.Comment
	}
	t.Checks = append(t.Checks, copied)
	return r.rebind(t, &copied.Condition, bind.Check)
}

// rebind makes an expression that was stored for a table with like-named columns one of t's.
func (r *runner) rebind(t *catalog.Table, place **catalog.Expression, kind bind.Kind) error {
	if *place == nil {
		return nil
	}
	bound, err := r.bindSite(site{place, over(t, kind)})
	if err == nil {
		*place = storable(t, bound)
	}
	return err
}

func (r *runner) copyIndex(t, source *catalog.Table, original *catalog.Index, withComment bool) error {
	index := &catalog.Index{
		Keys: slices.Clone(original.Keys), Predicate: original.Predicate, Options: original.Options,
		Unique: original.Unique, Primary: original.Primary, NullsNotDistinct: original.NullsNotDistinct,
	}
	var err error
	if index.Include, err = positions(t, columnNames(source.Columns, original.Include), ""); err != nil {
		return err
	}
	for i := range index.Keys {
		key := &index.Keys[i]
		if key.Column >= 0 {
			key.Column, _ = t.Column(source.Columns[key.Column].Name)
		} else if err := r.rebind(t, &key.Expression, bind.IndexKey); err != nil {
			return err
		}
	}
	if err := r.rebind(t, &index.Predicate, bind.IndexPredicate); err != nil {
		return err
	}
	if err := r.attachIndex(t, index, "", original.Constraint != 0); err != nil {
		return err
	}
	if withComment {
		index.Comment, index.ConstraintComment = original.Comment, original.ConstraintComment
	}
	return nil
}
