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
