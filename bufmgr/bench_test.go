package bufmgr

import (
	"math/rand/v2"
	"testing"

	"github.com/ebresdb/ebresdb/internal/vfs"
)

// BenchmarkHit pins, latches and releases resident pages. Run it with -cpu 1,2
// to see how hits scale.
func BenchmarkHit(b *testing.B) {
	const pages = 16384
	r := openRig(b, vfs.NewMem(), Config{Frames: pages}, 0)
	f := r.coldFile(pages)
	for _, name := range []string{"lru", "clock-sweep", "ebres", "ebres-auto"} {
		b.Run(name, func(b *testing.B) {
			check(b, r.SetPolicy(choose(b, name)))
			for page := range f.Pages() {
				r.visit(f, page, 0)
			}
			b.ReportAllocs()
			b.ResetTimer()
			b.RunParallel(func(pb *testing.PB) {
				s := r.NewSession()
				defer s.Close()
				for pb.Next() {
					page := rand.Uint32N(pages)
					buffer, err := s.Pin(f, page, Hint{})
					if err != nil {
						b.Error(err)
						return
					}
					buffer.RLock()
					if get(buffer, numberAt) != uint64(page) {
						b.Error("the wrong page")
					}
					buffer.RUnlock()
					s.Unpin(buffer)
				}
			})
		})
	}
}

// BenchmarkChange logs a change of the size that an UPDATE makes.
func BenchmarkChange(b *testing.B) {
	r := openRig(b, vfs.NewMem(), Config{Frames: 16}, 0)
	buffer, err := r.s.Pin(r.coldFile(1), 0, Hint{})
	check(b, err)
	defer r.s.Unpin(buffer)
	for i := 0; b.Loop(); i++ {
		put(r.s, buffer, 24, uint64(i))
		put(r.s, buffer, 5000, uint64(i))
		row := r.s.Change().Edit(buffer, 4000, 120)
		for at := 0; at < len(row); at += 8 {
			row[at] = byte(i)
		}
		check(b, r.s.Change().Commit())
	}
}

func BenchmarkChecksum(b *testing.B) {
	var page Page
	b.SetBytes(PageSize)
	for b.Loop() {
		intact(&page, 0)
	}
}
