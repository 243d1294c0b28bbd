package executor

import (
	"cmp"
	"slices"

	"github.com/ebresdb/ebresdb/btree"
	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/bind"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/plan"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/txn"
)

// Statement is a planned statement, which its session may run any number of times.
type Statement struct {
	Params      []*types.Type
	Output      []logical.Output
	ReturnsRows bool
	Command     string // SELECT, INSERT, UPDATE, DELETE or EXPLAIN
	Writes      bool

	session *Session
	plan    *plan.Plan
	explain *ast.Explain
	idle    *machine // compiled, and not running
	// mutation names what a read-only transaction would refuse, or is "".
	mutation string

	// What the plan relies on.
	version uint64
	locks   []logical.RelationLock
	tables  []plannedTable
	// handicapped: the plan had to do without an index, so it serves one transaction only.
	handicapped bool
	transaction uint64
}

type plannedTable struct {
	*catalog.Table
	pages uint32
}

// Prepare binds and plans a query, an INSERT, UPDATE or DELETE, or an EXPLAIN of one. A nil among
// the parameters' types is inferred.
func (s *Session) Prepare(statement ast.Statement, params []*types.Type) (*Statement, error) {
	explain, explained := statement.(*ast.Explain)
	if explained {
		statement = explain.Statement
	}
	version := s.Catalog.Version()
	bound, err := bind.Statement(s.Catalog, s.Env, statement, params)
	if err != nil {
		return nil, err
	}
	st, err := s.PrepareBound(bound)
	if err != nil {
		return nil, err
	}
	st.version = version
	if explained {
		return st.explained(explain)
	}
	return st, nil
}

// PrepareBound plans a statement that has just been bound.
func (s *Session) PrepareBound(bound *logical.Statement) (*Statement, error) {
	st := &Statement{
		Params: bound.Params, Output: bound.Output, ReturnsRows: bound.ReturnsRows, Command: bound.Command,
		session: s, version: s.Catalog.Version(), locks: bound.Locks, transaction: s.keys.transaction,
	}
	logical.WalkNodes(bound.Root, st.survey)
	var err error
	st.plan, err = plan.Build(bound, s.Env, st.usableIndexes)
	return st, err
}

// survey notes what a node reads and writes.
func (st *Statement) survey(n logical.Node) {
	mutates := func(t *catalog.Table, command string) {
		if !t.Temporary {
			st.mutation = cmp.Or(st.mutation, command)
		}
	}
	switch n := n.(type) {
	case *logical.Scan:
		st.tables = append(st.tables, plannedTable{n.Table, max(n.Table.Heap.Pages(), plan.SmallTable)})
	case *logical.Insert:
		st.Writes = true
		mutates(n.Table, "INSERT")
	case *logical.Update:
		st.Writes = true
		mutates(n.Target.Table, "UPDATE")
	case *logical.Delete:
		st.Writes = true
		mutates(n.Target.Table, "DELETE")
	case *logical.Lock:
		for _, target := range n.Targets {
			mutates(target.Scan.Table, "SELECT with a row lock")
		}
	}
}

func (st *Statement) usableIndexes(t *catalog.Table) ([]logical.IndexRule, error) {
	rules, err := st.session.rulesOf(t)
	if err != nil {
		return nil, err
	}
	usable := slices.DeleteFunc(slices.Clone(rules.Indexes), func(rule logical.IndexRule) bool {
		return st.session.predates(rule.Index.Tree)
	})
	st.handicapped = st.handicapped || len(usable) < len(rules.Indexes)
	return usable, nil
}

// predates reports whether the transaction may see row versions that the build of an index left out.
func (s *Session) predates(tree *btree.Tree) bool {
	if s.Txn.Isolation() == txn.ReadCommitted || tree.SafeFrom == 0 || !s.Txn.HasSnapshot() {
		return false
	}
	snapshot, err := s.Txn.Snapshot()
	if err != nil {
		return true
	}
	defer snapshot.Release()
	return !snapshot.SeesAllBefore(tree.SafeFrom)
}

// Revalidate takes the statement's table locks, and reports whether its plan still stands.
// If not, the caller prepares it again.
func (st *Statement) Revalidate() (bool, error) {
	s := st.session
	for _, lock := range st.locks {
		if err := s.Catalog.Lock(lock.OID, lock.Mode); err != nil {
			return false, err
		}
	}
	if st.version != s.Catalog.Version() || st.handicapped && st.transaction != s.keys.transaction {
		return false, nil
	}
	for _, t := range st.tables {
		if t.Heap.Pages()/4 > t.pages {
			return false, nil
		}
		if !st.handicapped && s.Txn.Isolation() != txn.ReadCommitted &&
			slices.ContainsFunc(t.Indexes, func(index *catalog.Index) bool { return s.predates(index.Tree) }) {
			return false, nil
		}
	}
	return true, nil
}

// Start runs the statement under a new snapshot. The caller closes the rows before the transaction ends.
func (st *Statement) Start(params []types.Value) (*Rows, error) {
	if st.mutation != "" && st.session.Txn.ReadOnly {
		return nil, sqlerr.New(sqlerr.ReadOnlySQLTransaction, "cannot execute %s in a read-only transaction", st.mutation)
	}
	snapshot, err := st.session.Txn.Snapshot()
	if err != nil {
		return nil, err
	}
	return st.start(params, snapshot)
}

// start takes over the snapshot.
func (st *Statement) start(params []types.Value, snapshot txn.Snapshot) (*Rows, error) {
	m := st.idle
	if st.idle = nil; m == nil {
		if m = compile(st); m.err != nil {
			snapshot.Release()
			return nil, m.err
		}
	}
	copy(m.Params, params)
	m.Run++
	m.snapshot = snapshot
	m.rows.phase, m.rows.count = unopened, 0
	return &m.rows, nil
}
