package buffers

import (
	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/builtin"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

func init() {
	catalog.RegisterVirtual("pg_buffer_policies",
		"name text, family text, parameters text, citation text, summary text, online bool", policyRows)
	catalog.RegisterVirtual("pg_stat_buffer", `policy text, frames int8, requests int8, hits int8, reads int8, writes int8,
		dirty int8, scan_requests int8, write_requests int8, io_cost float8, eviction_writes int8, background_writes int8,
		checkpoint_writes int8, prefetches int8, read_calls int8, write_calls int8, evictions int8, policy_status text`, statRows)
	catalog.RegisterVirtual("pg_stat_buffer_shadow", `policy text, frames int8, requests int8, hits int8, reads int8,
		writes int8, dirty int8, io_cost float8, sample_rate float8, policy_status text`, shadowRows)
	catalog.RegisterVirtual("pg_buffercache", `bufferid int4, relfilenode oid, reltablespace oid, reldatabase oid,
		relforknumber int2, relblocknumber int8, isdirty bool, usagecount int2, pinning_backends int4, policy_state text`, frameRows)
	builtin.Register(
		command("pg_stat_reset", resetStats),
		command("pg_buffer_evict_all", func(s *catalog.Session) error { return poolOf(s).EvictAll() }),
	)
}

var text, count = types.NewText, types.NewInt

func poolOf(s *catalog.Session) *bufmgr.Pool { return s.Catalog().Store().Pool() }

// command makes a function that acts on the whole server.
func command(name string, act func(*catalog.Session) error) *builtin.Func {
	return &builtin.Func{Name: name, Result: types.Void, Volatility: builtin.Volatile,
		Call: func(env *types.Env, _ []types.Value) (types.Value, error) {
			s := catalog.From(env)
			if !s.User().Superuser {
				return types.Null, sqlerr.New(sqlerr.InsufficientPrivilege, "permission denied for function %s", name)
			}
			return text(""), act(s)
		}}
}

func resetStats(s *catalog.Session) error {
	poolOf(s).ResetStats()
	for _, table := range s.Catalog().Tables() {
		table.Heap.ResetStats()
		for _, index := range table.Indexes {
			index.Tree.ResetStats()
		}
	}
	return nil
}

func policyRows(*catalog.Session, *types.Env) (rows [][]types.Value, _ error) {
	for _, spec := range policy.All() {
		rows = append(rows, []types.Value{text(spec.Name), text(spec.Family), text(spec.Defaults()), text(spec.Citation),
			text(spec.Summary), types.NewBool(!spec.Offline)})
	}
	return rows, nil
}

func statRows(s *catalog.Session, _ *types.Env) ([][]types.Value, error) {
	c := poolOf(s).Stats()
	return [][]types.Value{{text(c.Policy), count(c.Frames), count(c.Requests), count(c.Hits), count(c.Reads), count(c.Writes),
		count(c.Dirty), count(c.ScanRequests), count(c.WriteRequests), types.NewFloat(c.IOCost), count(c.EvictionWrites),
		count(c.BackgroundWrites), count(c.CheckpointWrites), count(c.Prefetches), count(c.ReadCalls), count(c.WriteCalls),
		count(c.Evictions), text(c.Status)}}, nil
}

func shadowRows(s *catalog.Session, _ *types.Env) (rows [][]types.Value, _ error) {
	for _, c := range poolOf(s).ShadowStats() {
		rows = append(rows, []types.Value{text(c.Policy), count(c.Frames), count(c.Requests), count(c.Hits), count(c.Reads),
			count(c.Writes), count(c.Dirty), types.NewFloat(c.IOCost), types.NewFloat(c.SampleRate), text(c.Status)})
	}
	return rows, nil
}

// defaultTablespace is the OID of pg_default.
const defaultTablespace = 1663

// frameRows leaves usagecount NULL: it belongs to one policy, and policy_state speaks for all.
func frameRows(s *catalog.Session, _ *types.Env) ([][]types.Value, error) {
	if !s.User().Superuser {
		return nil, sqlerr.New(sqlerr.InsufficientPrivilege, "permission denied for view pg_buffercache")
	}
	databases := map[uint32]uint32{}
	for _, table := range append(s.Catalog().Tables(), catalog.List[*catalog.Table](s)...) {
		databases[table.File] = table.Database
		for _, index := range table.Indexes {
			databases[index.File] = table.Database
		}
	}
	frames := poolOf(s).Snapshot()
	rows := make([][]types.Value, len(frames))
	for i, f := range frames {
		rows[i] = []types.Value{count(int64(f.Frame) + 1), count(int64(f.File)), count(defaultTablespace), count(int64(databases[f.File])),
			count(0), count(int64(f.Page)), types.NewBool(f.Dirty), types.Null, count(int64(f.Pins)), text(f.State)}
		if !f.Used {
			clear(rows[i][1:])
		}
	}
	return rows, nil
}
