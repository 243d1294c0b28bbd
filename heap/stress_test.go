package heap

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"
	"testing"

	"github.com/ebresdb/ebresdb/btree"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/txn"
)

// bank is a table of accounts under a unique index. A row is an id, a balance, and
// filler of any length that repeats the id.
type bank struct {
	*fixture
	index *btree.Tree
}

const accounts = 24

func accountRow(id byte, balance int64, random *rand.Rand) []byte {
	filler := []int{10, 100, 100, 900, 900, 20000}[random.IntN(6)]
	row := binary.LittleEndian.AppendUint64([]byte{id}, uint64(balance))
	return append(row, bytes.Repeat([]byte{id}, random.IntN(filler))...)
}

func balanceOf(row []byte) int64 { return int64(binary.LittleEndian.Uint64(row[1:])) }

func (b *bank) enter(tx *txn.Txn, id byte, tid TID) error {
	conflict, err := b.index.InsertUnique(tx, []byte{id}, tid, b.table, noHint)
	if conflict != 0 {
		return fmt.Errorf("account %d exists at %v", id, conflict)
	}
	return err
}

// find stands c on an account, and checks that the snapshot sees exactly one version.
func (b *bank) find(c *Cursor, id byte) error {
	var entries btree.Cursor
	var visible []TID
	entries.Seek(b.index, c.tx, btree.Range{Low: []byte{id}, High: []byte{id}}, noHint)
	for {
		more, err := entries.Next()
		if err != nil {
			return err
		}
		if !more {
			break
		}
		switch found, err := c.Fetch(entries.TID()); {
		case err != nil:
			return err
		case found == Dead:
			entries.Kill()
		case found == Visible:
			visible = append(visible, c.TID())
		}
	}
	if len(visible) != 1 || c.Row()[0] != id || bytes.Count(c.Row()[9:], []byte{id}) != len(c.Row())-9 {
		return fmt.Errorf("account %d: visible versions %v", id, visible)
	}
	return nil
}

func (b *bank) statement(tx *txn.Txn, run func(*Cursor) error) error {
	snap, err := tx.Snapshot()
	if err != nil {
		return err
	}
	defer snap.Release()
	var c Cursor
	defer c.Release()
	c.Open(b.table, tx, snap, noHint)
	return run(&c)
}

func (b *bank) add(tx *txn.Txn, id byte, amount int64, random *rand.Rand) error {
	return b.statement(tx, func(c *Cursor) error {
		if err := b.find(c, id); err != nil {
			return err
		}
		if mode := txn.RowMode(random.IntN(12)); mode >= txn.ForKeyShare && mode <= txn.ForUpdate {
			if _, err := c.Lock(mode, txn.Wait); err != nil {
				return err
			}
		}
		change := Change{Indexed: random.IntN(4) == 0, Key: random.IntN(8) == 0}
		for {
			switch u, err := c.Update(accountRow(id, balanceOf(c.Row())+amount, random), change); {
			case err != nil:
				return err
			case u.Outcome > Moved:
				return fmt.Errorf("account %d: outcome %d", id, u.Outcome)
			case u.NeedsIndexing:
				return b.enter(tx, id, u.TID)
			case u.Outcome == Done:
				return nil
			}
		}
	})
}

func (b *bank) audit(c *Cursor) error {
	var count, sum int64
	for {
		more, err := c.Next()
		if err != nil || !more && count == accounts && sum == 0 {
			return err
		}
		if !more {
			return fmt.Errorf("%d accounts hold %d", count, sum)
		}
		count, sum = count+1, sum+balanceOf(c.Row())
	}
}

func (b *bank) transact(tx *txn.Txn, random *rand.Rand) error {
	tx.Begin(txn.Isolation(random.IntN(5) % 3))
	defer tx.Rollback()
	if random.IntN(8) == 0 {
		return b.statement(tx, b.audit)
	}
	for _, amount := range []int64{7, 1000, -7} {
		point := tx.Savepoint()
		if err := b.add(tx, byte(random.IntN(1+random.IntN(accounts))), amount, random); err != nil {
			return err
		}
		if amount == 1000 {
			tx.RollbackTo(point)
		}
	}
	if random.IntN(10) == 0 {
		return nil
	}
	return tx.Commit()
}

func TestTransfersBesideVacuum(t *testing.T) {
	f := newFixture(t)
	b := &bank{f, btree.Open(f.NewFile())}
	setup := f.begin()
	for id := range byte(accounts) {
		must(t, b.enter(setup, id, f.insert(setup, string(accountRow(id, 0, rand.New(rand.NewPCG(0, 0)))))))
	}
	must(t, setup.Commit())

	var group sync.WaitGroup
	for seed := range uint64(8) {
		tx, random := f.begin(), rand.New(rand.NewPCG(seed, 2))
		group.Go(func() {
			for n := 0; n < 400 && !t.Failed(); n++ {
				err := b.transact(tx, random)
				if sqlerr.Is(err, sqlerr.DeadlockDetected) || sqlerr.Is(err, sqlerr.SerializationFailure) {
					err = nil
				}
				if seed == 0 && n%4 == 0 {
					err = errors.Join(err, f.table.Vacuum(tx, func(dead func(TID) bool) error { return b.index.BulkDelete(tx, dead) }))
				}
				if err != nil {
					t.Error(err)
				}
			}
		})
	}
	group.Wait()
	must(t, b.statement(f.begin(), b.audit))
	must(t, b.index.Check(setup))
	if s := f.table.Stats(); s.Live != accounts || s.HotUpdated == 0 || s.HotUpdated == s.Updated {
		t.Errorf("%+v", s)
	}
}
