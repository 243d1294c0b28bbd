package bufmgr

import (
	"math/rand/v2"
	"sync/atomic"
	"testing"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/internal/vfs"
)

// BenchmarkHit pins, latches and reads resident pages at random. Run it with
// -cpu 1,2 to see how hits scale, when cores share all pages and when they do
// not. "none" only latches and reads, to show how the machine itself scales.
func BenchmarkHit(b *testing.B) {
	const pages = 16384
	r := openRig(b, vfs.NewMem(), Config{Frames: pages}, 0)
	f, err := r.CreateFile()
	check(b, err)
	f.BeginUnlogged()
	r.grow(f, pages)

	run := func(name string, request func(*Session, uint32) bool) {
		for _, sharing := range []string{"shared", "apart"} {
			b.Run(name+"/"+sharing, func(b *testing.B) {
				var started atomic.Uint32
				b.ReportAllocs()
				b.RunParallel(func(pb *testing.PB) {
					s, first := r.NewSession(), uint32(0)
					defer s.Close()
					if sharing == "apart" {
						first = started.Add(1) % 2 * pages / 2
					}
					for pb.Next() {
						if !request(s, first+rand.Uint32N(pages/2)) {
							b.Error("the wrong page")
						}
					}
				})
			})
		}
	}
	run("none", func(s *Session, frame uint32) bool { return read(s, r.table.Load().buffer(policy.Frame(frame))) })
	choices, err := policy.ParseList("all", false)
	check(b, err)
	for _, choice := range choices {
		check(b, r.SetPolicy(choice))
		run(choice.Spec().Name, func(s *Session, page uint32) bool {
			buffer, err := s.Pin(f, page, Hint{})
			if err != nil {
				return false
			}
			defer s.Unpin(buffer)
			return read(s, buffer)
		})
	}
}

func read(s *Session, b *Buffer) bool {
	s.Latch(b, Shared)
	defer s.Unlatch(b)
	return get(b, numberAt) == uint64(b.Number())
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
