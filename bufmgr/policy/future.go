package policy

import "math"

// never is the time of a request that does not come.
const never = math.MaxInt64

// Future is the foresight of an offline policy. Add every request of a trace,
// then replay the same requests in the same order. Once filled, one Future
// serves any number of policies at once. It takes 9 bytes a request, and its
// zero value is empty.
type Future struct {
	next   []int64 // for each request, the next one for its page
	writes []bool
	last   map[PageID]int64
}

// Add appends a request.
func (f *Future) Add(a Access) {
	if f.last == nil {
		f.last = map[PageID]int64{}
	}
	now := int64(len(f.next))
	if before, ok := f.last[a.Page]; ok {
		f.next[before] = now
	}
	f.last[a.Page] = now
	f.next, f.writes = append(f.next, never), append(f.writes, a.Write)
}

// Next returns the position of the next request for the same page as request i,
// counting from 0, and whether it writes. Without one it returns math.MaxInt64.
func (f *Future) Next(i int64) (next int64, write bool) {
	if i >= int64(len(f.next)) || f.next[i] == never {
		return never, false
	}
	return f.next[i], f.writes[f.next[i]]
}
