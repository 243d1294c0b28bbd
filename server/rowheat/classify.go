package rowheat

import (
	"math"
	"slices"
	"strings"

	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/heap"
	"github.com/ebresdb/ebresdb/hotcold"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/txn"
)

const (
	defaultMethod = "forward"
	onlineMethod  = "online" // what row_tracking has found
)

// survey looks at a locked table under one snapshot, as maintenance: it leaves no
// accesses in the log, and is no evidence of reuse to the buffer policy.
type survey struct {
	recorder *Recorder
	table    *catalog.Table
	tx       *txn.Txn
	snapshot txn.Snapshot
	cursor   heap.Cursor
}

func (r *Recorder) survey(tx *txn.Txn, table *catalog.Table) (*survey, error) {
	snapshot, err := tx.Snapshot()
	if err != nil {
		return nil, err
	}
	s := &survey{recorder: r, table: table, tx: tx, snapshot: snapshot}
	s.cursor.Open(table.Heap, tx, snapshot, bufmgr.Hint{Pattern: policy.Vacuum})
	return s, nil
}

func (s *survey) close() {
	s.cursor.Release()
	s.snapshot.Release()
}

// visit calls found, in the order of their pages, for each root that has a visible row.
func (s *survey) visit(roots []txn.TID, found func(root txn.TID)) error {
	defer s.cursor.Release()
	for _, root := range slices.Sorted(slices.Values(roots)) {
		state, err := s.cursor.Find(root)
		if err == nil {
			err = s.tx.Interrupted()
		}
		if err != nil {
			return err
		}
		if state == heap.Visible {
			found(root)
		}
	}
	return nil
}

// classify returns the roots of up to count hot rows, hottest first.
func (s *survey) classify(method string, count int) ([]hotcold.Record, error) {
	if method == onlineMethod {
		if !s.recorder.online.running.Load() {
			return nil, sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, "rows are not being classified online").
				WithHint("SET row_tracking to 2qcold or arcold.")
		}
		return s.onlyVisible(s.recorder.online.hot(s.recorder, s.table.Heap), count)
	}
	log, file := s.recorder.events(), s.table.Heap.File().ID()
	h := log.history(func(other uint32) bool { return other == file })
	var live []address
	if err := s.visit(h.roots(), func(root txn.TID) { live = append(live, address{file, root}) }); err != nil {
		return nil, err
	}
	return h.classify(live, hotcold.Options{Method: method, Hot: count})
}

func (s *survey) onlyVisible(records []hotcold.Record, count int) ([]hotcold.Record, error) {
	visible := map[uint64]bool{}
	err := s.visit(rootsOf(records), func(root txn.TID) { visible[uint64(root)] = true })
	records = slices.DeleteFunc(records, func(r hotcold.Record) bool { return !visible[r.ID] })
	return records[:min(count, len(records))], err
}

func rootsOf(records []hotcold.Record) []txn.TID {
	roots := make([]txn.TID, len(records))
	for i, r := range records {
		roots[i] = txn.TID(r.ID)
	}
	return roots
}

type temperature struct {
	hot   bool
	score float64
}

// temperatures classifies, and also scores the cold rows if the method can.
func (s *survey) temperatures(method string, count int) (map[txn.TID]temperature, error) {
	wanted := count
	if strings.HasPrefix(method, "forward") || method == "frequency" {
		wanted = math.MaxInt
	}
	records, err := s.classify(method, wanted)
	byRoot := make(map[txn.TID]temperature, len(records))
	for i, r := range records {
		byRoot[txn.TID(r.ID)] = temperature{i < count, r.Score}
	}
	return byRoot, err
}

// spread is how some rows lie in their table.
type spread struct{ rows, pages, packedPages int64 }

func (s *survey) spread(roots []txn.TID) (result spread, err error) {
	var footprint heap.Footprint
	var last txn.TID
	err = s.visit(roots, func(root txn.TID) {
		if last == 0 || root.Page() != last.Page() {
			result.pages++
		}
		last, result.rows = root, result.rows+1
		footprint.Add(s.cursor.Row())
	})
	result.packedPages = footprint.Pages(s.table.Heap)
	return result, err
}
