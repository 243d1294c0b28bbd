package policy

// Frame is a slot of the pool, from 0 to Config.Frames-1.
type Frame int32

// PageID names a page. Pages of one file with consecutive numbers are
// neighbours on the device.
type PageID struct {
	File uint32
	Page uint64
}

// Pattern is how the requester moves through a file.
type Pattern uint8

// The patterns. A request without a hint is Random.
const (
	Random Pattern = iota // by key or row id
	Scan                  // one sequential pass
	Loop                  // a sequential pass that will be repeated
	Bulk                  // a load that appends pages
	Vacuum                // a maintenance pass
)

// IsScan reports whether the request belongs to a query's sequential scan.
func (p Pattern) IsScan() bool { return p == Scan || p == Loop }

// Kind is what a page holds.
type Kind uint8

// The kinds of page. Most traces do not tell them apart.
const (
	UnknownKind Kind = iota
	Heap
	IndexInner
	IndexLeaf
	Overflow
)

// Access is one request for a page. Only Page is required, and fields may be
// added: use keyed literals.
type Access struct {
	Page    PageID
	Write   bool // the requester means to change the page
	Pattern Pattern
	Kind    Kind
	Ahead   bool   // the page is being read ahead: nobody has asked for it yet
	Tag     uint32 // the statement and plan node that asked; 0 if unknown
}

// Policy orders the frames of a pool for eviction, under the rules of the
// package comment. It may also implement any of the other interfaces here.
type Policy interface {
	// Admit reports a miss: the empty frame f now holds a.Page.
	Admit(f Frame, a Access)
	// Hit reports a request for the page in f.
	Hit(f Frame, a Access)
	// Victim proposes a frame to empty for incoming, which is the zero Access
	// if no page is waiting. It may age pages, but the frame stays resident.
	Victim(incoming Access, evictable func(Frame) bool) (Frame, bool)
	// Evict reports that the page in f was replaced, and may be asked for again.
	Evict(f Frame)
	// Drop reports that the page in f is gone, and is not worth remembering.
	Drop(f Frame)
}

// DirtyWatcher is a policy that tells dirty pages from clean ones.
type DirtyWatcher interface {
	// Dirty reports that the clean page in f was changed.
	Dirty(f Frame)
	// Clean reports that the dirty page in f was written, and stays.
	Clean(f Frame)
}

// Previewer is a policy that lets the background writer clean ahead of it.
type Previewer interface {
	// Upcoming yields resident frames, each at most once and the likeliest
	// victims first, until yield returns false. It may stop sooner.
	Upcoming(yield func(Frame) bool)
}

// Prefetcher is a policy that reads pages before they are asked for. The
// caller admits with Access.Ahead those that exist and are not resident.
type Prefetcher interface {
	// Prefetch appends to dst the pages to read after the request a. It is called
	// after the Admit of a miss, and in the simulator after each Hit too.
	Prefetch(dst []PageID, a Access) []PageID
}

// Clusterer is a policy that has other pages written along with a dirty victim.
// They stay resident, and the caller reports each one it wrote with Clean.
type Clusterer interface {
	// Cluster appends to dst those frames. It is called before Evict(victim).
	Cluster(dst []Frame, victim Frame) []Frame
}

// Describer is a policy that can say what it thinks of a page.
type Describer interface {
	// State returns the list or score of the page in f, in a few words.
	State(f Frame) string
}

// Reporter is a policy that can say what it has learned.
type Reporter interface {
	// Status returns one line, such as the weights of its experts.
	Status() string
}
