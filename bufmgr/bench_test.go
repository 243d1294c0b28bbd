package bufmgr

import (
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/internal/vfs"
)

// request uses a resident page, and reports whether it was the right one.
type request func(s *Session, page uint32) bool

// BenchmarkHit pins, latches and reads resident pages at random, on one core and on two, which share all
// their pages or none. "none" only latches and reads, to show how the machine itself scales.
func BenchmarkHit(b *testing.B) {
	r := openRig(b, vfs.NewMem(), Config{Frames: 2 * pagesPerCore}, 0)
	f, err := r.CreateFile()
	check(b, err)
	f.BeginUnlogged()
	r.grow(f, 2*pagesPerCore)

	run := func(name string, do request) {
		b.Run(name+"/apart", func(b *testing.B) { compareCores(b, r.Pool, do, pagesPerCore) })
		b.Run(name+"/shared", func(b *testing.B) { compareCores(b, r.Pool, do, 0) })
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

const pagesPerCore = 8192

// compareCores lets one core and two take short turns, as a shared machine changes speed within seconds.
func compareCores(b *testing.B, p *Pool, do request, secondCoreFrom uint32) {
	var nanoseconds, gains []float64
	for b.Loop() {
		one, two := timeHits(b, p, do, 0), timeHits(b, p, do, 0, secondCoreFrom)
		nanoseconds, gains = append(nanoseconds, one), append(gains, one/two)
	}
	slices.Sort(nanoseconds)
	slices.Sort(gains)
	b.ReportMetric(nanoseconds[len(gains)/2], "ns/op")
	b.ReportMetric(gains[len(gains)/2], "x/two-cores")
}

// timeHits runs a session from each first page, and returns the nanoseconds a hit.
func timeHits(b *testing.B, p *Pool, do request, firstPages ...uint32) float64 {
	const hits, share = 1 << 18, 1 << 10
	var taken atomic.Int64
	var sessions sync.WaitGroup
	start := time.Now()
	for _, first := range firstPages {
		sessions.Go(func() {
			s := p.NewSession()
			defer s.Close()
			for taken.Add(share) <= hits {
				for range share {
					if !do(s, first+rand.Uint32N(pagesPerCore)) {
						b.Error("the wrong page")
					}
				}
			}
		})
	}
	sessions.Wait()
	return float64(time.Since(start)) / hits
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
