package rowheat

import (
	"testing"

	"github.com/ebresdb/ebresdb/txn"
)

func TestLogSamplesItsShareAndKeepsTheLatest(t *testing.T) {
	var r Recorder
	r.chance.Store(1 << 30)
	for range 100_000 {
		r.Accessed(1, txn.MakeTID(0, 1))
	}
	early := r.events()
	for range maxBlocks * blockEvents / 2 {
		r.Moved(2, txn.MakeTID(0, 1), txn.MakeTID(0, 2))
	}
	if n := early.accessCounts()[1]; n < 24_000 || n > 26_000 {
		t.Errorf("a quarter of 100,000 accesses came to %d", n)
	}
	if late := r.events(); len(late.blocks) != maxBlocks || late.accessCounts()[1] > 0 {
		t.Errorf("the log has %d blocks and %d old accesses", len(late.blocks), late.accessCounts()[1])
	}
}
