package bufmgr

import (
	"context"
	"math/rand/v2"
	"sync/atomic"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/internal/vfs"
)

// Sessions add to counters while the pool is switched, resized, emptied and
// checkpointed under them. No addition may be lost, now or after a power cut.
func TestNothingIsLostUnderReconfiguration(t *testing.T) {
	const pages, sessions = 600, 12
	steps := 1200
	if testing.Short() {
		steps /= 4
	}
	r := openRig(t, vfs.NewMem(), Config{Frames: 64, Verify: true}, 0)
	f := r.coldFile(pages)
	check(t, r.SetShadows("lru,lru@2x"))
	choices, err := policy.ParseList("all", false)
	check(t, err)

	var want [pages]atomic.Uint64
	workers, finished := errgroup.WithContext(context.Background())
	for seed := range uint64(sessions) {
		workers.Go(func() error {
			s, random := r.NewSession(), rand.New(rand.NewPCG(seed, 0))
			defer s.Close()
			for range steps {
				if err := randomStep(s, f, random, want[:]); err != nil {
					return err
				}
			}
			return nil
		})
	}
	var admin errgroup.Group
	var table FileTable
	var redo uint64
	admin.Go(func() (err error) {
		for random := rand.New(rand.NewPCG(1, 1)); err == nil && finished.Err() == nil; {
			switch random.IntN(8) {
			case 0, 1, 2:
				err = r.SetPolicy(choices[random.IntN(len(choices))])
			case 3, 4, 5:
				err = r.Resize(MinFrames + random.IntN(300))
			case 6:
				err = r.EvictAll()
			case 7:
				if redo, err = r.log.Sync(); err == nil {
					table, err = r.Checkpoint()
				}
			}
			r.Snapshot()
			r.ShadowStats()
		}
		return err
	})
	check(t, workers.Wait())
	check(t, admin.Wait())

	_, err = r.log.Sync()
	check(t, err)
	after := openRig(t, r.fs.PowerCut(rand.New(rand.NewPCG(2, 2))), Config{Frames: 32, Files: table}, redo)
	for page := range uint32(pages) {
		live, recovered := r.visit(f, page, 0), after.visit(after.File(f.id), page, 0)
		if live != want[page].Load() || recovered != live {
			t.Fatalf("page %d counts %d, and %d after recovery; want %d", page, live, recovered, want[page].Load())
		}
	}
	check(t, r.EvictAll())
	if stats := r.Stats(); stats.Dirty != 0 {
		t.Errorf("%d dirty pages in an empty pool", stats.Dirty)
	}
}

func randomStep(s *Session, f *File, random *rand.Rand, want []atomic.Uint64) error {
	page := random.Uint32N(f.Pages())
	switch random.IntN(40) {
	case 0:
		for end := min(page+20, f.Pages()); page < end; page++ {
			if _, err := visit(s, f, page, Hint{Pattern: policy.Scan}, 0); err != nil {
				return err
			}
		}
		return nil
	case 1:
		s.Prefetch(f, []uint32{page, page + 1, page / 2, page}, Hint{})
	}
	held, err := s.Pin(f, random.Uint32N(40), Hint{})
	if err != nil {
		return err
	}
	defer s.Unpin(held)
	want[page].Add(1)
	_, err = visit(s, f, page, Hint{}, 1)
	return err
}
