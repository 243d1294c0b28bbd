package executor

import (
	"slices"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/builtin"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/txn"
)

// keyQuery names a statement that enforces a foreign key. Its parameters are a key in the parent's types.
// These statements are built already bound, for they need no privilege of the user.
type keyQuery struct {
	key *catalog.ForeignKey
	job keyJob
}

type keyJob uint8

const (
	findParent keyJob = iota
	findChild
	deleteChildren
	moveChildren // takes the new key after the old one
	nullChildren
	defaultChildren
)

// runKeyQuery reports whether the statement found a row.
func (s *Session) runKeyQuery(key *catalog.ForeignKey, job keyJob, params []types.Value) (bool, error) {
	st, err := s.keyStatement(keyQuery{key, job})
	if st == nil {
		return false, err
	}
	// A child counts even if the transaction's snapshot cannot see it; a parent does not.
	var snapshot txn.Snapshot
	if job != findParent {
		snapshot = s.Txn.CascadeSnapshot()
	} else if snapshot, err = s.Txn.Snapshot(); err != nil {
		return false, err
	}
	rows, err := st.start(params, snapshot)
	if err != nil {
		return false, err
	}
	defer rows.Close()
	_, err = rows.Next()
	return rows.Count() > 0, err
}

// keyStatement returns nil if the table has been dropped meanwhile.
func (s *Session) keyStatement(query keyQuery) (*Statement, error) {
	s.dropStale()
	if st := s.keys.queries[query]; st != nil {
		if valid, err := st.Revalidate(); valid || err != nil {
			return st, err
		}
	}
	lock := logical.RelationLock{OID: query.key.Table, Mode: txn.RowExclusive}
	switch query.job {
	case findParent:
		lock = logical.RelationLock{OID: query.key.Parent, Mode: txn.RowShare}
	case findChild:
		lock.Mode = txn.RowShare
	}
	if err := s.Catalog.Lock(lock.OID, lock.Mode); err != nil {
		return nil, err
	}
	t, parent := s.Catalog.Table(lock.OID), s.Catalog.Table(query.key.Parent)
	if t == nil || parent == nil {
		return nil, nil
	}
	rules, err := s.rulesOf(t)
	if err != nil {
		return nil, err
	}
	bound := query.bind(t, parent, rules)
	bound.Locks = []logical.RelationLock{lock}
	st, err := s.PrepareBound(bound)
	if err != nil {
		return nil, err
	}
	s.keys.queries[query] = st
	return st, nil
}

// bind builds the statement over t, whose columns get the ids that they have in its rules.
func (q keyQuery) bind(t, parent *catalog.Table, rules *logical.Rules) *logical.Statement {
	st := &logical.Statement{Columns: append(slices.Clip(rules.Columns), logical.Column{Name: "ctid", Type: types.TID})}
	scan := &logical.Scan{Table: t, Alias: t.Name, TID: logical.ColumnID(len(rules.Columns))}
	for position := range t.Columns {
		scan.Columns = append(scan.Columns, logical.ColumnID(position))
	}
	param := func(i int) logical.Expr {
		st.Params = append(st.Params, parent.Columns[q.key.ParentColumns[i]].Type)
		return &logical.Param{Typed: logical.Typed{Of: st.Params[len(st.Params)-1]}, Index: len(st.Params) - 1}
	}

	positions, matches := q.key.Columns, &logical.And{}
	if q.job == findParent {
		positions = q.key.ParentColumns
	}
	for i, position := range positions {
		column, value := columnRef(t, position), param(i)
		matches.Args = append(matches.Args, &logical.Compare{Op: logical.Eq, Left: comparableWith(column, value.Type()), Right: value})
	}
	rows := &logical.Filter{Input: scan, Condition: matches}

	switch q.job {
	case findParent, findChild:
		st.Root = &logical.Lock{Input: rows, Targets: []logical.LockTarget{{Scan: scan, Mode: txn.ForKeyShare}}}
	case deleteChildren:
		st.Root = &logical.Delete{Target: scan, Input: rows}
	default:
		set := make([]logical.Assignment, len(positions))
		for i, position := range positions {
			switch set[i].Position = position; q.job {
			case moveChildren:
				set[i].Value = assignable(param(i), t.Columns[position])
			case defaultChildren:
				set[i].Value = rules.Defaults[position]
			}
		}
		st.Root = &logical.Update{Target: scan, Input: rows, Set: set}
	}
	return st
}

func columnRef(t *catalog.Table, position int) logical.Expr {
	return &logical.ColumnRef{Typed: logical.Typed{Of: t.Columns[position].Type}, ID: logical.ColumnID(position)}
}

func applied(f *builtin.Func, e logical.Expr, result *types.Type) logical.Expr {
	if f == nil {
		return e
	}
	return &logical.Call{Typed: logical.Typed{Of: result}, Func: f, Args: []logical.Expr{e}}
}

func comparableWith(e logical.Expr, t *types.Type) logical.Expr {
	return applied(comparingCast(e.Type(), t), e, t)
}

// comparingCast returns nil if values of the two types compare as they are.
func comparingCast(from, to *types.Type) *builtin.Func {
	if from.Kind == to.Kind {
		return nil
	}
	cast, _ := builtin.FindCast(from, to)
	return cast.Func
}

func assignable(e logical.Expr, column catalog.Column) logical.Expr {
	cast, _ := builtin.FindCast(e.Type(), column.Type)
	return applied(builtin.TypmodFunc(column.Type, column.Typmod, false), applied(cast.Func, e, column.Type), column.Type)
}

// asParentTypes converts, in place, a child's key that has no NULL.
func (s *Session) asParentTypes(key *catalog.ForeignKey, values []types.Value) (err error) {
	child, parent := s.Catalog.Table(key.Table), s.Catalog.Table(key.Parent)
	for i := range values {
		cast := comparingCast(child.Columns[key.Columns[i]].Type, parent.Columns[key.ParentColumns[i]].Type)
		if cast == nil {
			continue
		}
		if values[i], err = cast.Call(s.Env, values[i:i+1]); err != nil {
			return err
		}
	}
	return nil
}
