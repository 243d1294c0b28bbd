package bind

import (
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// failure carries an error up through the binder's recursion (invariant 3).
type failure struct{ err error }

func rescue(err *error) {
	switch r := recover().(type) {
	case nil:
	case failure:
		*err = r.err
	default:
		panic(r)
	}
}

func (b *binder) fail(at ast.Pos, code sqlerr.Code, format string, args ...any) {
	b.raise(at, sqlerr.New(code, format, args...))
}

// raise ends the binding. A position in stored text would mean nothing to the client.
func (b *binder) raise(at ast.Pos, err error) {
	if len(b.stored) == 0 {
		err = positioned(err, at)
	}
	panic(failure{err})
}

func (b *binder) check(at ast.Pos, err error) {
	if err != nil {
		b.raise(at, err)
	}
}

// positioned copies the error, which may be a shared one.
func positioned(err error, at ast.Pos) error {
	if at == 0 {
		return err
	}
	placed := *sqlerr.From(err)
	placed.Position = int(at)
	return &placed
}

// start returns where the text of e begins, which is where errors about all of e point.
func start(e ast.Expr) ast.Pos {
	var first ast.Expr
	switch e := e.(type) {
	case nil:
		return 0
	case *ast.Operator:
		first = e.Left
	case *ast.Logic:
		first = e.Args[0]
	case *ast.Is:
		first = e.Arg
	case *ast.Distinct:
		first = e.Left
	case *ast.Between:
		first = e.Arg
	case *ast.In:
		first = e.Arg
	case *ast.Quantified:
		first = e.Left
	case *ast.Subquery:
		first = e.Left
	case *ast.Collate:
		first = e.Arg
	case *ast.Cast:
		first = e.Arg
	}
	own, inner := e.Position(), start(first)
	if own == 0 || inner != 0 && inner < own {
		return inner
	}
	return own
}
