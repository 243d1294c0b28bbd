package bufmgr

import "testing"

func TestPanicLeavesNoLatchAndNoHalfChange(t *testing.T) {
	for _, deferred := range []bool{false, true} {
		r := newRig(t, 16)
		f := r.coldFile(3)
		var pages []*Buffer
		func() {
			defer func() { _ = recover() }()
			for page, mode := range []LatchMode{Exclusive, Shared, Exclusive} {
				b, err := r.s.Pin(f, uint32(page), Hint{})
				check(t, err)
				pages = append(pages, b)
				if r.s.Latch(b, mode); mode == Exclusive {
					put(r.s, b, counterAt, 7)
				}
				if deferred {
					defer r.s.Unlatch(b)
				}
			}
			panic("planted")
		}()
		if !deferred {
			r.s.UnlatchAll()
		}
		for _, b := range pages {
			if !b.latch.TryLock() {
				t.Fatalf("page %d is still latched", b.Number())
			}
			if b.latch.Unlock(); get(b, counterAt) != 0 {
				t.Errorf("page %d kept an edit that was never logged", b.Number())
			}
		}
		r.s.Close()
	}
}
