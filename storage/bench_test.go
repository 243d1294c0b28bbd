package storage

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/ebresdb/ebresdb/bufmgr"
)

// BenchmarkOpen starts a real directory after a crash. Its time should follow
// the changes since the checkpoint, and not the size of the data.
func BenchmarkOpen(b *testing.B) {
	const changedPages = 4096
	for _, size := range []struct{ pages, changes int }{{4096, 0}, {65536, 0}, {4096, 100_000}, {65536, 100_000}, {4096, 1_000_000}} {
		b.Run(fmt.Sprintf("data=%dMB/changes=%d", size.pages/128, size.changes), func(b *testing.B) {
			config := Config{Dir: b.TempDir()}
			s, err := Open(config)
			check(b, err)
			f, err := s.CreateFile()
			check(b, err)
			f.BeginUnlogged()
			check(b, addPages(s, f, size.pages, 1))
			check(b, f.EndUnlogged())
			check(b, s.Checkpoint())
			session := s.Pool().NewSession()
			for range size.changes {
				page, err := session.Pin(f, rand.Uint32N(changedPages), bufmgr.Hint{})
				check(b, err)
				session.Latch(page, bufmgr.Exclusive)
				row := session.Change().Edit(page, bufmgr.HeaderSize+rand.IntN(8000), 100)
				for i := range row {
					row[i]++
				}
				check(b, session.Change().Commit())
				session.Release(page)
			}
			end, err := s.log.Sync()
			check(b, err)
			crash := func() {
				s.stopCheckpointer()
				check(b, s.release())
			}
			for crash(); b.Loop(); crash() {
				s, err = Open(config)
				check(b, err)
			}
			b.ReportMetric(float64(end-s.control.Log.From)/(1<<20), "log-MB")
		})
	}
}
