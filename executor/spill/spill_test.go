package spill

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"testing"
)

type record struct{ key, payload []byte }

// budgets forces one-record runs and several levels of merging, a single merge, and no spill at all.
var budgets = []int{40, 20 << 10, 64 << 20}

func budgetOf(t *testing.T, memory int) Budget {
	dir := t.TempDir()
	return Budget{
		Memory:      memory,
		Create:      func() (File, error) { return os.CreateTemp(dir, "") },
		Interrupted: func() error { return nil },
	}
}

func randomRecords(n int) []record {
	random := rand.New(rand.NewPCG(1, 2))
	records := make([]record, n)
	for i := range records {
		records[i] = record{fmt.Appendf(nil, "shared prefix %d", random.IntN(n/4)), fmt.Append(nil, i)}
		if i%1000 == 7 {
			records[i].payload = bytes.Repeat(records[i].payload, 40<<10)
		}
	}
	return records
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestSorterIsAStableSort(t *testing.T) {
	records := randomRecords(5000)
	want := slices.Clone(records)
	slices.SortStableFunc(want, func(a, b record) int { return bytes.Compare(a.key, b.key) })
	for _, memory := range budgets {
		for _, keep := range []int{0, 1, 100} {
			var s Sorter
			s.Reset(budgetOf(t, memory), keep)
			for _, r := range records {
				if s.Wants(r.key) {
					must(t, s.Add(r.key, r.payload))
				}
			}
			must(t, s.Sort())
			if keep == 0 && s.Spilled != (memory < 1<<20) {
				t.Errorf("memory %d: spilled is %v", memory, s.Spilled)
			}
			for i := range len(want) {
				if keep > 0 && i == keep {
					break
				}
				key, payload, ok, err := s.Next()
				if !ok || !bytes.Equal(key, want[i].key) || !bytes.Equal(payload, want[i].payload) {
					t.Fatalf("memory %d, keep %d: record %d has key %q (%v), want %q", memory, keep, i, key, err, want[i].key)
				}
			}
			if _, _, ok, _ := s.Next(); ok && keep == 0 {
				t.Errorf("memory %d: a record too many", memory)
			}
			s.Close()
		}
	}
}

func TestTableFindsEveryPayloadInOrder(t *testing.T) {
	records := randomRecords(3000)
	want := map[string][][]byte{"": nil, "shared prefix 5x": nil, "z": nil}
	for _, r := range records {
		want[string(r.key)] = append(want[string(r.key)], r.payload)
	}
	var table Table
	defer table.Close()
	for _, memory := range budgets {
		table.Reset(budgetOf(t, memory))
		for _, r := range records {
			must(t, table.Add(r.key, r.payload))
		}
		must(t, table.Seal())
		for key, payloads := range want {
			var got [][]byte
			for table.Seek([]byte(key)); ; {
				payload, ok, err := table.Next()
				must(t, err)
				if !ok {
					break
				}
				got = append(got, slices.Clone(payload))
			}
			if !slices.EqualFunc(got, payloads, bytes.Equal) {
				t.Fatalf("memory %d: key %q has %d payloads, want %d", memory, key, len(got), len(payloads))
			}
		}
	}
}

func TestListReadsAnyPositionBetweenAppends(t *testing.T) {
	records, random := randomRecords(8000), rand.New(rand.NewPCG(3, 4))
	list := List{Budget: budgetOf(t, 0)}
	defer list.Close()
	for i, r := range records {
		must(t, list.Append(r.payload))
		position := random.IntN(i + 1)
		got, err := list.Get(int64(position))
		must(t, err)
		if !bytes.Equal(got, records[position].payload) {
			t.Fatalf("record %d of %d is wrong", position, list.Len())
		}
	}
}

func TestSorterAllocatesLittleMoreThanItsBudget(t *testing.T) {
	const memory = 4 << 20
	var s Sorter
	s.Reset(budgetOf(t, memory), 0)
	defer s.Close()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for key := make([]byte, 16); !s.Spilled; {
		must(t, s.Add(key, nil))
	}
	runtime.ReadMemStats(&after)
	if allocated := after.TotalAlloc - before.TotalAlloc; allocated > 3*memory {
		t.Errorf("%d bytes allocated for a budget of %d", allocated, memory)
	}
}
