package heap

import (
	"math/rand/v2"
	"testing"

	"github.com/ebresdb/ebresdb/txn"
	"github.com/ebresdb/ebresdb/txn/txntest"
)

// BenchmarkUpdate changes random rows of uneven size in full pages, ten to a commit.
func BenchmarkUpdate(b *testing.B) {
	e := txntest.New(b, 4096)
	table, tx := Open(e.NewFile()), e.Begin(txn.ReadCommitted)
	random, bytes := rand.New(rand.NewPCG(1, 1)), make([]byte, 1000)
	for i := range bytes {
		bytes[i] = byte(random.Uint32())
	}
	row := func(n int) []byte { return bytes[n%500:][:280+n%25] }
	roots := make([]TID, 20000)
	for n := range roots {
		var err error
		roots[n], err = table.Insert(tx, row(n), noHint)
		must(b, err)
	}
	logEnd := func() uint64 {
		end, err := e.Log.Append([]byte{0})
		must(b, err)
		return end
	}
	var c Cursor
	start := logEnd()
	for i := 0; b.Loop(); i++ {
		if i%10 == 0 {
			must(b, tx.Commit())
			tx.Begin(txn.ReadCommitted)
		}
		n, snap := random.IntN(len(roots)), tx.LatestSnapshot()
		c.Open(table, tx, snap, noHint)
		if found, err := c.Fetch(roots[n]); found != Visible {
			b.Fatalf("row %d is missing: %v", n, err)
		}
		u, err := c.Update(row(n), Change{})
		if must(b, err); u.NeedsIndexing {
			roots[n] = u.TID
		}
		c.Release()
		snap.Release()
	}
	b.ReportMetric(float64(logEnd()-start)/float64(b.N), "log-B/op")
}
