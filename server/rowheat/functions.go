package rowheat

import (
	"slices"
	"strings"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/executor"
	"github.com/ebresdb/ebresdb/hotcold"
	"github.com/ebresdb/ebresdb/sql/builtin"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/txn"
)

// Host is the session in a types.Env, where there is a server.
type Host interface{ RowRecorder() *Recorder }

func init() {
	classifier := func(f builtin.Func) *builtin.Func {
		f.Args, f.ArgNames = []*types.Type{types.RegClass, types.Int8, types.Text}, []string{"relation", "hot_rows", "method"}
		f.Defaults, f.Strict, f.Volatility = []types.Value{types.NewText(defaultMethod)}, true, builtin.Volatile
		return &f
	}
	builtin.Register(
		classifier(builtin.Func{Name: "pg_row_temperature", Rows: rowTemperature, Result: types.Record, Columns: []types.Field{
			{Name: "ctid", Type: types.TID}, {Name: "hot", Type: types.Bool}, {Name: "score", Type: types.Float8},
		}}),
		classifier(builtin.Func{Name: "pg_pack_hot_rows", Call: packHotRows, Result: types.Int8}),
		&builtin.Func{Name: "pg_row_accesses", Rows: rowAccesses, Result: types.Record, Volatility: builtin.Volatile, Columns: []types.Field{
			{Name: "relation", Type: types.RegClass}, {Name: "record", Type: types.Int8},
		}},
	)
	catalog.RegisterVirtual("pg_stat_hot_rows", `relid oid, schemaname name, relname name, pages int8, accesses int8,
		hot_rows int8, hot_pages int8, packed_pages int8`, hotRowStats)
}

func recorderOf(env *types.Env) (*Recorder, error) {
	if host, ok := env.Host.(Host); ok && host.RowRecorder() != nil {
		return host.RowRecorder(), nil
	}
	return nil, sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, "this needs a running server")
}

// request is the arguments of a function that classifies, with its table open.
type request struct {
	*survey
	method string
	count  int
}

func newRequest(env *types.Env, args []types.Value, mode txn.LockMode, allowed func(*catalog.Table) error) (r request, err error) {
	r.count, r.method = int(args[1].Int()), strings.ToLower(args[2].Text())
	if choices := append(hotcold.Methods(), onlineMethod); !slices.Contains(choices, r.method) {
		return r, sqlerr.New(sqlerr.InvalidParameterValue, "unknown method %q: want %s", r.method, strings.Join(choices, ", "))
	}
	if r.count < 0 {
		return r, sqlerr.New(sqlerr.InvalidParameterValue, "the number of hot rows must not be negative")
	}
	recorder, err := recorderOf(env)
	if err != nil {
		return r, err
	}
	session := catalog.From(env)
	table, err := lockTable(session, uint32(args[0].Int()), mode, allowed)
	if err == nil {
		r.survey, err = recorder.survey(session.Txn(), table)
	}
	return r, err
}

// lockTable asks for permission first, so that a stranger cannot hold up the table.
func lockTable(s *catalog.Session, oid uint32, mode txn.LockMode, allowed func(*catalog.Table) error) (*catalog.Table, error) {
	if t := s.Table(oid); t != nil && s.Reaches(t) && !s.IsForeign(t) {
		if err := allowed(t); err != nil {
			return nil, err
		}
		if err := s.Lock(oid, mode); err != nil {
			return nil, err
		}
		if t = s.Table(oid); t != nil {
			return t, nil
		}
	}
	return nil, sqlerr.New(sqlerr.WrongObjectType, "relation %q is not a table that this session can use", s.RelationName(oid))
}

func readable(s *catalog.Session) func(*catalog.Table) error {
	return func(t *catalog.Table) error { return s.Check(t, catalog.Select) }
}

func rowTemperature(env *types.Env, args []types.Value) (builtin.RowSource, error) {
	r, err := newRequest(env, args, txn.AccessShare, readable(catalog.From(env)))
	if err != nil {
		return nil, err
	}
	temperatures, err := r.temperatures(r.method, r.count)
	if err != nil {
		r.close()
		return nil, err
	}
	finished := false
	return func(out []types.Value) (bool, error) {
		if finished {
			return false, nil
		}
		more, err := r.cursor.Next()
		if finished = !more; finished {
			r.close()
			return false, err
		}
		r.cursor.Release() // the caller may never ask again
		tid, t := r.cursor.TID(), temperatures[r.cursor.ScannedRoot()]
		out[0], out[1], out[2] = types.NewTID(tid.Page(), tid.Slot()), types.NewBool(t.hot), types.NewFloat(t.score)
		return true, nil
	}, nil
}

func packHotRows(env *types.Env, args []types.Value) (types.Value, error) {
	s := catalog.From(env)
	switch tx := s.Txn(); {
	case tx.ReadOnly:
		return types.Null, sqlerr.New(sqlerr.ReadOnlySQLTransaction, "cannot execute pg_pack_hot_rows() in a read-only transaction")
	case tx.XID() != 0 || s.HasChanges():
		return types.Null, sqlerr.New(sqlerr.ActiveSQLTransaction, "pg_pack_hot_rows() commits as it goes, so it cannot follow a write in the same transaction")
	}
	// The lock keeps out DDL, and vacuum, which could give a hot row's address to another.
	r, err := newRequest(env, args, txn.ShareUpdateExclusive, func(t *catalog.Table) error { return s.CheckOwner(t) })
	if err != nil {
		return types.Null, err
	}
	hot, err := r.classify(r.method, r.count)
	if r.close(); err != nil {
		return types.Null, err
	}
	if len(hot) == 0 && r.count > 0 {
		s.Notify(sqlerr.New(sqlerr.Warning, "no access to the rows of %q is logged", r.table.Name).
			WithHint("SET row_sampling, and let the workload run."))
	}
	worker := executor.Session{Catalog: s, Txn: s.Txn(), Env: env, Store: s.Catalog().Store()}
	moved, err := worker.Pack(r.table, rootsOf(hot))
	return types.NewInt(moved), err
}

// rowAccesses lists the log for the tables that the user may read, under record ids
// that are distinct among them.
func rowAccesses(env *types.Env, _ []types.Value) (builtin.RowSource, error) {
	recorder, err := recorderOf(env)
	if err != nil {
		return nil, err
	}
	tables := map[uint32]uint32{}
	for _, t := range readableTables(catalog.From(env)) {
		tables[t.Heap.File().ID()] = t.OID
	}
	log := recorder.events()
	h, next := log.history(func(file uint32) bool { return tables[file] != 0 }), 0
	return func(out []types.Value) (bool, error) {
		if next == len(h.accesses) {
			return false, nil
		}
		id := h.accesses[next]
		out[0], out[1] = types.NewInt(int64(tables[h.files[id]])), types.NewInt(int64(id))
		next++
		return true, nil
	}, nil
}

func readableTables(s *catalog.Session) []*catalog.Table {
	return slices.DeleteFunc(catalog.List[*catalog.Table](s), func(t *catalog.Table) bool {
		return s.IsForeign(t) || readable(s)(t) != nil
	})
}

func hotRowStats(s *catalog.Session, env *types.Env) (rows [][]types.Value, _ error) {
	recorder, err := recorderOf(env)
	if err != nil {
		return nil, err
	}
	log := recorder.events()
	accesses := log.accessCounts()
	for _, t := range readableTables(s) {
		var hot spread
		count := accesses[t.Heap.File().ID()]
		if count > 0 || recorder.online.running.Load() {
			if hot, err = recorder.hotSpread(s, t.OID); err != nil {
				return nil, err
			}
		}
		rows = append(rows, []types.Value{
			types.NewInt(int64(t.OID)), types.NewText(s.SchemaName(t)), types.NewText(t.Name), types.NewInt(int64(t.Heap.Pages())),
			types.NewInt(count), types.NewInt(hot.rows), types.NewInt(hot.pages), types.NewInt(hot.packedPages),
		})
	}
	return rows, nil
}

func (r *Recorder) hotSpread(session *catalog.Session, oid uint32) (spread, error) {
	err := session.Lock(oid, txn.AccessShare)
	t := session.Table(oid)
	if err != nil || t == nil {
		return spread{}, err
	}
	s, err := r.survey(session.Txn(), t)
	if err != nil {
		return spread{}, err
	}
	defer s.close()
	method := defaultMethod
	if r.online.running.Load() {
		method = onlineMethod
	}
	hot, err := s.classify(method, r.online.settings().hotRows(t.Heap.EstimateRows()))
	if err != nil {
		return spread{}, err
	}
	return s.spread(rootsOf(hot))
}
