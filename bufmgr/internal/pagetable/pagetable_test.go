package pagetable

import (
	"math/rand/v2"
	"testing"
)

func TestAgainstAMap(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, capacity := range []int{1, 2, 5, 85} { // 5 and 85 fill a table as far as it goes
		table, model, held := New(capacity), map[Key]int32{}, make([]bool, capacity)
		for range 20000 {
			key := Key{File: r.Uint32N(2) << 31, Page: r.Uint64N(uint64(2*capacity)) << (r.UintN(2) * 40)}
			want, found := model[key]
			if !found {
				want = -1
			}
			if got := table.Find(key); got != want {
				t.Fatalf("Find(%v) = %d, want %d", key, got, want)
			}
			value := r.Int32N(int32(capacity))
			if held[value] {
				delete(model, table.Key(value))
			}
			table.Delete(value)
			if held[value] = !found; !found {
				table.Insert(key, value)
				model[key] = value
			}
		}
	}
}
