package policy

import "github.com/ebresdb/ebresdb/bufmgr/internal/pagetable"

func init() {
	Register(Spec{
		Name:       "dbmin",
		Family:     "hinted",
		Summary:    "Gives each use of a file a locality set, sized and managed for its access pattern.",
		Citation:   "Chou and DeWitt, An Evaluation of Buffer Management Strategies for Relational Database Systems, VLDB 1985",
		Complexity: "O(1) amortized",
		Params: []Param{
			FloatParam("loops", 0.75, 0, 1, "most that looping scans hold together, as a share of the pool"),
			FloatParam("inner", 0.1, 0, 1, "most that inner index pages hold together, as a share of the pool"),
			FloatParam("idle", 4, 0, 1024, "time after which an unused set is released, in requests for each frame"),
		},
		New: func(c Config, v Values) Policy {
			return &dbmin{
				lists: newLists(c.Frames, dbminSets+1), idle: int64(c.share(v.Float("idle"))), spans: newScanSpans(c),
				quota: [localities]int{looping: c.share(v.Float("loops")), hierarchical: c.share(v.Float("inner"))},
			}
		},
	})
}

// locality is a reference pattern of the query locality set model.
type locality uint8

const (
	independent  locality = iota // one page, which stays cached after its release
	sequential                   // one page, which goes first after its release
	looping                      // the whole file if it fits, and MRU if not
	hierarchical                 // the upper levels of an index, by LRU
	localities
)

// Each set has a list. Pages that no set owns are on the free list after them.
const (
	dbminSets = 64
	freeList  = dbminSets
)

// dbmin takes a file, a plan node and a pattern together for the paper's file
// instance. It can neither suspend a query nor hear of its end, so quotas stand
// in for load control, and idle sets are released.
type dbmin struct {
	lists
	sets        [dbminSets]localitySet
	held, quota [localities]int
	now, idle   int64
	spans       scanSpans
}

type localitySet struct {
	fileInstance
	last int64
}

type fileInstance struct {
	file, tag uint32
	locality  locality
}

func (d *dbmin) instanceOf(a Access) (key fileInstance, set int) {
	key = fileInstance{file: a.Page.File, tag: a.Tag}
	switch {
	case a.Kind == IndexInner:
		key.locality, key.tag = hierarchical, 0 // every query shares them
	case a.Pattern == Loop:
		key.locality = looping
	case a.Pattern == Scan:
		// A small table is likely to be scanned again, so its pages stay cached.
		if d.spans.note(a.Page); d.spans.large(a.Page.File) {
			key.locality = sequential
		}
	case a.Pattern != Random:
		key.locality = sequential
	}
	hash := pagetable.Hash(pagetable.Key{File: key.file, Page: uint64(key.tag)<<2 | uint64(key.locality)})
	// Sets of one page have half the slots, so that they never displace a large one.
	return key, int(hash>>32)%(dbminSets/2) + int(key.locality/looping)*dbminSets/2
}

// open returns the set of a request, and looks at one other for idleness.
func (d *dbmin) open(a Access) int {
	d.now++
	if other := int(d.now % dbminSets); d.now-d.sets[other].last > d.idle {
		d.shrink(other, 0)
	}
	key, set := d.instanceOf(a)
	if d.sets[set].fileInstance != key {
		d.shrink(set, 0)
	}
	d.sets[set] = localitySet{key, d.now}
	return set
}

func (d *dbmin) Admit(f Frame, a Access) { d.own(d.open(a), f) }

// Hit leaves a page with its owner. A scan does not claim a cached page, as it
// would then throw it out.
func (d *dbmin) Hit(f Frame, a Access) {
	set := d.open(a)
	if owner := d.of(f); owner == set || owner == freeList && d.sets[set].locality != sequential {
		d.Drop(f)
		d.own(set, f)
	}
}

// own adds f to a set, which releases a page if it has no room.
func (d *dbmin) own(set int, f Frame) {
	kind := d.sets[set].locality
	if d.size(set) > 0 && d.held[kind] >= d.quota[kind] {
		d.shrink(set, d.size(set)-1)
	}
	d.push(set, f)
	d.held[kind]++
}

// shrink releases pages, each time the one that the set's own rule would replace.
func (d *dbmin) shrink(set, size int) {
	for kind := d.sets[set].locality; d.size(set) > size; {
		f := d.oldest(set)
		if kind == looping {
			f = d.newest(set)
		}
		if d.Drop(f); kind == sequential || kind == looping {
			d.pushOldest(freeList, f)
		} else {
			d.push(freeList, f)
		}
	}
}

// Victim lets a full sequential or looping set replace its own latest page.
func (d *dbmin) Victim(incoming Access, evictable func(Frame) bool) (Frame, bool) {
	key, set := d.instanceOf(incoming)
	recycles := key.locality == sequential || key.locality == looping && d.held[looping] >= d.quota[looping]
	if f := d.newest(set); recycles && d.sets[set].fileInstance == key && f != none && evictable(f) {
		return f, true
	}
	if f, ok := d.first(evictable, freeList); ok {
		return f, true
	}
	for set := range dbminSets {
		if f, ok := d.first(evictable, set); ok {
			return f, true
		}
	}
	return none, false
}

func (d *dbmin) Evict(f Frame) { d.Drop(f) }

func (d *dbmin) Drop(f Frame) {
	if set := d.of(f); set != freeList {
		d.held[d.sets[set].locality]--
	}
	d.remove(f)
}

func (d *dbmin) Upcoming(yield func(Frame) bool) { d.walk(yield, freeList) }

func (d *dbmin) State(f Frame) string {
	if d.of(f) == freeList {
		return "free"
	}
	return [...]string{"random", "sequential", "looping", "hierarchical"}[d.sets[d.of(f)].locality]
}
