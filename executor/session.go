package executor

import (
	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/executor/eval"
	"github.com/ebresdb/ebresdb/executor/spill"
	"github.com/ebresdb/ebresdb/sql/bind"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/storage"
	"github.com/ebresdb/ebresdb/txn"
)

// Session is one connection's execution state. Only WorkMem may change once it is in use.
type Session struct {
	Catalog *catalog.Session
	Txn     *txn.Txn
	Env     *types.Env
	Store   *storage.Store
	WorkMem int // bytes for each sort; a hash table gets twice as much

	budget spill.Budget
	keys   foreignKeys

	// What was derived from the catalog, good while its version stays the same.
	version uint64
	rules   map[*catalog.Table]*logical.Rules
}

// EndTransaction forgets what the transaction had deferred.
func (s *Session) EndTransaction() { s.keys.reset() }

// Eval computes an expression that reads no row. Slots is the number of column ids that it uses.
func (s *Session) Eval(e logical.Expr, slots int) (types.Value, error) {
	return s.newFrame(slots).Compile(e)()
}

func (s *Session) newFrame(slots int) *eval.Frame {
	return &eval.Frame{Registers: make([]types.Value, slots), Env: s.Env}
}

func (s *Session) sortBudget() spill.Budget {
	if s.budget.Create == nil {
		s.budget.Create = func() (spill.File, error) { return s.Store.TempFile() }
		s.budget.Interrupted = s.Txn.Interrupted
	}
	s.budget.Memory = max(s.WorkMem, 64<<10)
	return s.budget
}

func (s *Session) hashBudget() spill.Budget {
	budget := s.sortBudget()
	budget.Memory *= 2
	return budget
}

// dropStale empties the caches if the catalog has changed since they were filled.
func (s *Session) dropStale() {
	if version := s.Catalog.Version(); version != s.version || s.rules == nil {
		s.version, s.rules, s.keys.queries = version, map[*catalog.Table]*logical.Rules{}, map[keyQuery]*Statement{}
	}
}

func (s *Session) rulesOf(t *catalog.Table) (rules *logical.Rules, err error) {
	s.dropStale()
	if rules = s.rules[t]; rules == nil {
		if rules, err = bind.TableRules(s.Catalog, s.Env, t); err == nil {
			s.rules[t] = rules
		}
	}
	return rules, err
}
