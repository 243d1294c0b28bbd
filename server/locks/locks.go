// Package locks gives SQL its view of the lock manager: pg_locks, pg_blocking_pids and the advisory lock
// functions. Importing it registers them.
//
// It is part of the engine's inside, not of the offered Go API.
package locks

import (
	"strconv"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/builtin"
	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/txn"
)

func init() {
	catalog.RegisterVirtual("pg_locks", `locktype text, database oid, relation oid, page int4, tuple int2, virtualxid text,
		transactionid xid, classid oid, objid oid, objsubid int2, virtualtransaction text, pid int4, mode text, granted bool,
		fastpath bool, waitstart timestamptz`, lockRows)
	builtin.Register(&builtin.Func{Name: "pg_blocking_pids", Args: []*types.Type{types.Int4}, Result: types.Int4.Array,
		Strict: true, Volatility: builtin.Volatile, Call: blockingPIDs})
}

func number[N int32 | uint16 | uint32](n N) types.Value { return types.NewInt(int64(n)) }

func lockRows(s *catalog.Session, _ *types.Env) (rows [][]types.Value, _ error) {
	byFile := map[uint32]*catalog.Table{}
	for _, table := range s.Catalog().Tables() {
		byFile[table.File] = table
	}
	for _, lock := range s.Txn().Manager().Locks() {
		var database, relation, page, tuple, xid, class, object, sub types.Value
		switch id := lock.Tag.ID; lock.Type {
		case "relation":
			relation = number(uint32(id))
			if o := s.Object(uint32(id)); o != nil {
				database = number(o.Head().Database)
			}
		case "tuple":
			page, tuple = number(lock.Row.Page()), number(lock.Row.Slot())
			if table := byFile[lock.File]; table != nil {
				database, relation = number(table.Database), number(table.OID)
			}
		case "transactionid":
			xid = number(uint32(lock.XID))
		default:
			database, class, object, sub = number(lock.Tag.Database), number(uint32(id>>32)), number(uint32(id)), number(keyCounts[lock.Tag.Kind])
		}
		rows = append(rows, []types.Value{types.NewText(lock.Type), database, relation, page, tuple, types.Null, xid, class, object, sub,
			types.NewText(strconv.Itoa(int(lock.Session))), number(lock.Session), types.NewText(lock.Mode), types.NewBool(lock.Granted),
			types.NewBool(false), types.Null})
	}
	return rows, nil
}

// keyCounts are the values of objsubid.
var keyCounts = map[txn.LockKind]int32{txn.AdvisoryLock: 1, txn.AdvisoryPairLock: 2}

func blockingPIDs(env *types.Env, args []types.Value) (types.Value, error) {
	var pids []types.Value
	for _, pid := range catalog.From(env).Txn().Manager().Blockers(int32(args[0].Int())) {
		pids = append(pids, number(pid))
	}
	return types.NewArray(pids), nil
}
