package policy

// readAhead tracks pages that were admitted for a request that is yet to come.
// Passing that request on as a hit would make every scanned page look reused,
// and evicting the page before it would read the page twice.
type readAhead struct {
	deadline   []int64 // the admission at which the page stops being spared; 0 if not waiting
	waiting    int
	admissions int64

	evictable  func(Frame) bool // the caller's, during Victim
	expendable func(Frame) bool // evictable and not spared
}

// maxPatience is how many admissions a page waits at most, as its scan may have ended early.
const maxPatience = 1024

func (r *readAhead) init(frames int) {
	r.deadline = make([]int64, frames)
	r.expendable = func(f Frame) bool { return r.deadline[f] <= r.admissions && r.evictable(f) }
}

func (r *readAhead) add(f Frame) {
	r.deadline[f] = r.admissions + int64(min(len(r.deadline)/4+1, maxPatience))
	r.waiting++
}

// claim reports whether f was waiting, and ends that.
func (r *readAhead) claim(f Frame) bool {
	if r.waiting == 0 || r.deadline[f] == 0 {
		return false
	}
	r.deadline[f] = 0
	r.waiting--
	return true
}
