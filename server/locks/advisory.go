package locks

import (
	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/builtin"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/txn"
)

var void = types.NewText("")

func init() {
	for suffix, mode := range map[string]txn.LockMode{"": txn.Exclusive, "_shared": txn.Share} {
		register("pg_advisory_lock"+suffix, types.Void, mode, wait((*txn.Txn).LockSession))
		register("pg_advisory_xact_lock"+suffix, types.Void, mode, wait((*txn.Txn).Lock))
		register("pg_try_advisory_lock"+suffix, types.Bool, mode, try((*txn.Txn).LockSession))
		register("pg_try_advisory_xact_lock"+suffix, types.Bool, mode, try((*txn.Txn).Lock))
		register("pg_advisory_unlock"+suffix, types.Bool, mode, unlock)
	}
	builtin.Register(&builtin.Func{Name: "pg_advisory_unlock_all", Result: types.Void, Volatility: builtin.Volatile,
		Call: func(env *types.Env, _ []types.Value) (types.Value, error) {
			catalog.From(env).Txn().UnlockAllSession()
			return void, nil
		}})
}

type (
	action  func(*catalog.Session, txn.LockTag, txn.LockMode) (types.Value, error)
	acquire func(*txn.Txn, txn.LockTag, txn.LockMode, txn.WaitPolicy) error
)

// register adds both forms of a function: for one 64-bit key, and for two 32-bit keys.
func register(name string, result *types.Type, mode txn.LockMode, act action) {
	call := func(env *types.Env, keys []types.Value) (types.Value, error) {
		s := catalog.From(env)
		tag := txn.LockTag{Kind: txn.AdvisoryLock, Database: s.Database().OID, ID: uint64(keys[0].Int())}
		if len(keys) == 2 {
			tag.Kind, tag.ID = txn.AdvisoryPairLock, tag.ID<<32|uint64(uint32(keys[1].Int()))
		}
		return act(s, tag, mode)
	}
	for _, args := range [][]*types.Type{{types.Int8}, {types.Int4, types.Int4}} {
		builtin.Register(&builtin.Func{Name: name, Args: args, Result: result, Strict: true, Volatility: builtin.Volatile, Call: call})
	}
}

func wait(lock acquire) action {
	return func(s *catalog.Session, tag txn.LockTag, mode txn.LockMode) (types.Value, error) {
		return void, lock(s.Txn(), tag, mode, txn.Wait)
	}
}

func try(lock acquire) action {
	return func(s *catalog.Session, tag txn.LockTag, mode txn.LockMode) (types.Value, error) {
		err := lock(s.Txn(), tag, mode, txn.NoWait)
		if sqlerr.Is(err, sqlerr.LockNotAvailable) {
			return types.NewBool(false), nil
		}
		return types.NewBool(true), err
	}
}

func unlock(s *catalog.Session, tag txn.LockTag, mode txn.LockMode) (types.Value, error) {
	held := s.Txn().UnlockSession(tag, mode)
	if !held {
		s.Notify(sqlerr.New(sqlerr.Warning, "you don't own a lock of type %s", mode))
	}
	return types.NewBool(held), nil
}
