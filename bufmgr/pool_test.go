package bufmgr

import (
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"
	"unsafe"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/internal/vfs"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

func TestCounting(t *testing.T) {
	r := newRig(t, 16)
	f := r.coldFile(40)
	for page := range uint32(16) {
		r.visit(f, page, uint64(page%2)) // 16 misses; the odd pages get dirty
	}
	r.visit(f, 0, 0)  // a hit
	r.visit(f, 16, 0) // evicts the dirty page 1
	r.grow(f, 1)      // evicts the clean page 2, and reads nothing
	got := r.Stats()
	want := Stats{
		Policy: "lru", Frames: 16, Requests: 19, Hits: 1, WriteRequests: 9, Reads: 17, ReadCalls: 17,
		Writes: 1, EvictionWrites: 1, WriteCalls: 1, Evictions: 2, Dirty: 8, IOCost: got.IOCost,
	}
	if got != want || int(got.IOCost*10+0.5) != 2*17+8*(1+8) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
	if got := f.Stats(); got != (FileStats{Requests: 19, Hits: 1, Reads: 17, Writes: 1}) {
		t.Errorf("the file counts %+v", got)
	}

	r.ResetStats()
	_, err := r.Checkpoint()
	check(t, err)
	if got := r.Stats(); got.CheckpointWrites != 8 || got.Dirty != 0 || got.IOCost != 0 {
		t.Errorf("writing pages that were dirty at the reset should cost nothing: %+v", got)
	}
}

func TestHitsAndChangesAllocateNothing(t *testing.T) {
	r := openRig(t, vfs.NewMem(), Config{Frames: 16}, 0)
	f := r.coldFile(1)
	if n := testing.AllocsPerRun(1000, func() { _, _ = visit(r.s, f, 0, Hint{}, 1) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
	if size := unsafe.Sizeof(Buffer{}); size != 64 {
		t.Errorf("a descriptor takes %d bytes, not one cache line", size)
	}
}

func TestVictimChoiceKnowsOtherSessionsHits(t *testing.T) {
	r := newRig(t, 16)
	f := r.coldFile(17)
	for page := range uint32(16) {
		r.visit(f, page, 0)
	}
	_, err := visit(r.NewSession(), f, 0, Hint{}, 0)
	check(t, err)
	if r.visit(f, 16, 0); !r.isResident(f, 0) || r.isResident(f, 1) {
		t.Error("lru evicted the page that an idle session had just used")
	}
}

func TestConcurrentMissesReadOnceAndBlockNobodyElse(t *testing.T) {
	r := newRig(t, 16)
	f := r.coldFile(2)
	var reads atomic.Int32
	entered, proceed := make(chan struct{}), make(chan struct{})
	r.fs.SetHook(func(op vfs.OpKind, _ string) error {
		if op == vfs.OpRead && reads.Add(1) == 1 {
			close(entered)
			<-proceed
		}
		return nil
	})
	var sessions sync.WaitGroup
	for range 8 {
		sessions.Go(func() {
			if _, err := visit(r.NewSession(), f, 0, Hint{}, 1); err != nil {
				t.Error(err)
			}
		})
	}
	<-entered
	r.visit(f, 1, 0) // would hang if the read held the pool's lock
	close(proceed)
	sessions.Wait()
	if got := r.visit(f, 0, 0); got != 8 || reads.Load() != 2 {
		t.Errorf("the counter is %d after %d reads, want 8 after 2", got, reads.Load())
	}
}

func TestAllFramesPinned(t *testing.T) {
	defer func(was time.Duration) { pinTimeout = was }(pinTimeout)
	pinTimeout = time.Millisecond
	r := newRig(t, 16)
	f := r.coldFile(16 + maxBorrowed + 1)
	hog := r.NewSession()
	for page := range f.Pages() - 1 {
		_, err := hog.Pin(f, page, Hint{})
		check(t, err)
	}
	_, err := r.s.Pin(f, f.Pages()-1, Hint{})
	wantCode(t, err, sqlerr.InsufficientResources)
	r.visit(f, 100, 1) // a borrowed frame works like any other

	hog.Close()
	r.visit(f, f.Pages()-1, 0)
	for r.isResident(f, 100) {
		time.Sleep(time.Millisecond)
	}
	if got := r.visit(f, 100, 0); got != 1 || r.Stats().Borrows != maxBorrowed {
		t.Errorf("the counter is %d, and the pool's are %+v", got, r.Stats())
	}
}

func TestScansReadAheadInLargeCalls(t *testing.T) {
	for _, name := range []string{"lru", "mru", "ebres", "clock-sweep"} {
		for _, hints := range []bool{true, false} {
			r := newRig(t, 512)
			f := r.coldFile(1200)
			check(t, r.SetPolicy(choose(t, name)))
			r.s.SetHints(hints)
			for page := range f.Pages() {
				_, err := visit(r.s, f, page, Hint{Pattern: policy.Scan}, 0)
				check(t, err)
			}
			if s := r.Stats(); s.Reads != 1200 || s.Hits != 0 || s.ReadCalls > 100 || (s.ScanRequests == 1200) != hints {
				t.Errorf("%s with hints %v: %+v", name, hints, s)
			}
		}
	}
}

// clustering is a policy that has the frames after a victim's written with it.
type clustering struct{ *policy.Instance }

func (c clustering) Cluster(dst []policy.Frame, victim policy.Frame) []policy.Frame {
	for f := victim + 1; f < min(victim+4, policy.Frame(c.Config().Frames)); f++ {
		dst = append(dst, f)
	}
	return dst
}

func init() {
	policy.Register(policy.Spec{Name: "test-clusters", New: func(config policy.Config, _ policy.Values) policy.Policy {
		lru, _ := policy.Parse("lru")
		instance, _ := lru.New(config)
		return clustering{instance}
	}})
}

func TestPolicyPrefetchesAndClusters(t *testing.T) {
	r := newRig(t, 64)
	f := r.coldFile(300)
	check(t, r.SetPolicy(choose(t, "w2r")))
	if r.visit(f, 10, 0); !r.isResident(f, 11) {
		t.Error("w2r did not get the next page read")
	}
	r.visit(f, 299, 0) // its suggestion is past the end

	check(t, r.SetPolicy(choose(t, "test-clusters")))
	for page := range f.Pages() {
		r.visit(f, page, 1)
	}
	if s := r.Stats(); s.Writes < 2*s.WriteCalls || s.Writes == 0 {
		t.Errorf("%d writes took %d calls", s.Writes, s.WriteCalls)
	}
}

func TestBackgroundWriterCleansOnlyTheNextVictims(t *testing.T) {
	r := openRig(t, vfs.NewMem(), Config{Frames: 512}, 0)
	f := r.coldFile(1000)
	for page := range uint32(512) {
		r.visit(f, page, 1)
	}
	if writes := r.Stats().Writes; writes != 0 {
		t.Fatalf("%d writes before any eviction", writes)
	}
	for page := range uint32(r.lookahead() / 2) {
		r.visit(f, 512+page, 0)
	}
	for r.Stats().BackgroundWrites == 0 {
		time.Sleep(time.Millisecond)
	}
	for _, frame := range r.Snapshot() {
		if frame.Page < 512 && !frame.Dirty && int(frame.Page) >= 2*r.lookahead() {
			t.Errorf("page %d was cleaned long before its turn", frame.Page)
		}
	}
}

func TestSwitchAndResizeKeepTheHottestPages(t *testing.T) {
	r := newRig(t, 200)
	f := r.coldFile(200)
	for page := range uint32(200) {
		r.visit(f, page, 1)
	}
	pinned, err := r.s.Pin(f, 199, Hint{})
	check(t, err)
	check(t, r.SetPolicy(choose(t, "fifo")))
	check(t, r.Resize(20))
	if get(pinned, numberAt) != 199 {
		t.Error("shrinking took a pinned page away")
	}
	r.s.Unpin(pinned)
	check(t, r.Resize(3000))
	r.ResetStats()
	for page := uint32(180); page < 199; page++ {
		r.visit(f, page, 0)
	}
	if s := r.Stats(); s.Hits != 19 || s.Frames != 3000 || len(r.Snapshot()) != 3000 {
		t.Errorf("%+v", s)
	}
	for page := range uint32(200) {
		if r.visit(f, page, 0) != 1 {
			t.Fatalf("page %d lost its change", page)
		}
	}
	wantCode(t, r.Resize(MinFrames-1), sqlerr.InvalidParameterValue)
	wantCode(t, r.Resize(1<<40), sqlerr.InvalidParameterValue)
	wantCode(t, r.SetCosts(policy.Costs{Read: -1}), sqlerr.InvalidParameterValue)
}

func TestFailedTransfersLoseNothing(t *testing.T) {
	r := newRig(t, 16)
	f := r.coldFile(40)
	for page := range uint32(16) {
		r.visit(f, page, 1)
	}
	for _, failing := range []vfs.OpKind{vfs.OpWrite, vfs.OpRead} {
		r.fs.SetHook(func(op vfs.OpKind, name string) error {
			if op == failing && name == f.path() {
				return syscall.EIO
			}
			return nil
		})
		_, err := r.s.Pin(f, 20, Hint{})
		wantCode(t, err, sqlerr.IOError)
	}
	r.fs.SetHook(nil)
	check(t, r.EvictAll())
	for page := range uint32(21) {
		if got := r.visit(f, page, 0); (got == 1) != (page < 16) {
			t.Errorf("page %d counts %d", page, got)
		}
	}
}

func TestRemovedFileIsNeverWritten(t *testing.T) {
	r := newRig(t, 64)
	for _, pages := range []int{3, 60} {
		f := r.coldFile(0)
		r.grow(f, pages)
		check(t, r.RemoveFile(f))
		check(t, r.EvictAll())
		if _, err := r.fs.Open(f.path(), 0); err == nil || r.Stats().Writes != 0 || r.Stats().Dirty != 0 {
			t.Errorf("opening it gave %v; %+v", err, r.Stats())
		}
		if _, err := r.s.Pin(f, 0, Hint{}); err == nil {
			t.Error("its page could be pinned")
		}
	}
}
