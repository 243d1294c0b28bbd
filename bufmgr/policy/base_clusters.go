package policy

import "github.com/ebresdb/ebresdb/bufmgr/internal/pagetable"

// clusters groups dirty pages by their place on the device, and orders the
// groups as CFDC does. A cluster's priority is the sum of the distances between
// its successive pages, over its size squared and its age: large, sequential
// and old clusters go first. Once begun, a cluster is emptied.
type clusters struct {
	members   lists // one list for each cluster
	table     pagetable.Table
	order     heap
	info      []cluster
	free      []Frame
	pages     []uint64 // the page number in each member frame
	width     uint64
	now       int64 // pages added so far
	refreshAt int64
	draining  Frame
}

type cluster struct {
	distance int64
	since    int64
}

func clusterParam() Param { return IntParam("cluster", 64, 1, 4096, "neighbouring pages in a cluster") }

func newClusters(c Config, v Values) clusters {
	s := clusters{
		members: newLists(c.Frames, c.Frames), table: pagetable.New(c.Frames), order: newHeap(c.Frames),
		info: make([]cluster, c.Frames), free: make([]Frame, c.Frames), pages: make([]uint64, c.Frames),
		width: uint64(v.Int("cluster")), draining: none,
	}
	for i := range s.free {
		s.free[i] = Frame(i)
	}
	return s
}

func (s *clusters) add(f Frame, page PageID) {
	s.now++
	key := pagetable.Key{File: page.File, Page: page.Page / s.width}
	id := Frame(s.table.Find(key))
	if id == none {
		id, s.free = s.free[len(s.free)-1], s.free[:len(s.free)-1]
		s.table.Insert(key, int32(id))
		s.info[id] = cluster{since: s.now}
	}
	s.pages[f] = page.Page
	s.info[id].distance += s.gap(s.members.newest(int(id)), f)
	s.members.push(int(id), f)
	s.rank(id)
	if s.now >= s.refreshAt {
		s.refresh()
	}
}

// remove takes f out of its cluster, if it is in one. A cluster whose page was
// used again counts as young.
func (s *clusters) remove(f Frame, used bool) {
	id := Frame(s.members.of(f))
	if id == none {
		return
	}
	older, newer := s.members.older(f), s.members.newer(f)
	s.info[id].distance += s.gap(older, newer) - s.gap(older, f) - s.gap(f, newer)
	if used {
		s.info[id].since = s.now
	}
	if s.members.remove(f); s.members.size(int(id)) > 0 {
		s.rank(id)
		return
	}
	s.order.remove(id)
	s.table.Delete(int32(id))
	if s.free = append(s.free, id); s.draining == id {
		s.draining = none
	}
}

// evict removes f, and makes the rest of its cluster the next victims.
func (s *clusters) evict(f Frame) {
	if id := Frame(s.members.of(f)); id != none {
		s.draining = id
		s.remove(f, false)
	}
}

func (s *clusters) gap(f, g Frame) int64 {
	if f == none || g == none {
		return 0
	}
	return int64(max(s.pages[f], s.pages[g]) - min(s.pages[f], s.pages[g]))
}

func (s *clusters) rank(id Frame) {
	c, n := s.info[id], float64(s.members.size(int(id)))
	s.order.set(id, float64(max(c.distance, 1))/(n*n*float64(s.now-c.since+1)), c.since)
}

// refresh brings every cluster's age up to date, seldom enough to cost each
// added page a few heap operations.
func (s *clusters) refresh() {
	n := s.order.size()
	stale := s.order.entries[:n]
	s.order.entries = s.order.entries[:0]
	for _, e := range stale { // the heap regrows over entries that have been read
		s.order.position[e.item] = -1
		s.rank(e.item)
	}
	s.refreshAt = s.now + int64(n/4)
}

// first returns the next member that is accepted.
func (s *clusters) first(accept func(Frame) bool) (f Frame, ok bool) {
	f = none
	if s.draining != none {
		if f, ok = s.members.first(accept, int(s.draining)); ok {
			return f, true
		}
	}
	s.order.first(func(id Frame) bool {
		if id != s.draining {
			f, ok = s.members.first(accept, int(id))
		}
		return ok
	})
	return f, ok
}
