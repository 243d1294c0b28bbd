package policy

import (
	"fmt"
	"math/bits"
)

func init() {
	Register(Spec{
		Name:       "mq",
		Family:     "recency and frequency",
		Summary:    "LRU queues by the logarithm of the reference count; idle pages sink one queue at a time.",
		Citation:   "Zhou, Philbin and Li, The Multi-Queue Replacement Algorithm for Second Level Buffer Caches, USENIX ATC 2001",
		Complexity: "O(queues)",
		Params: []Param{
			IntParam("queues", 8, 1, 32, "number of queues"),
			FloatParam("lifetime", 2, 0, 1024, "idle time before a page sinks, in requests for each frame"),
			FloatParam("history", 4, 0, 8, "size of the ghost queue, in pools"),
		},
		New: func(c Config, v Values) Policy {
			m := &mq{
				lists: newLists(c.Frames, v.Int("queues")), refs: make([]uint64, c.Frames), expires: make([]int64, c.Frames),
				lifetime: int64(c.share(v.Float("lifetime"))), maxGhosts: c.share(v.Float("history")),
			}
			m.history = newGhosts[uint64](c, m.maxGhosts, 1)
			for queue := range v.Int("queues") {
				m.order = append(m.order, queue)
			}
			return m
		},
	})
}

// mq remembers the counts of evicted pages.
type mq struct {
	lists
	order         []int // the queues, lowest first
	history       ghosts[uint64]
	refs          []uint64
	expires       []int64
	now, lifetime int64
	maxGhosts     int
}

func (m *mq) Admit(f Frame, a Access) {
	m.refs[f], _ = m.history.revive(f, a.Page)
	m.history.trim(0, m.maxGhosts)
	m.push(0, f)
	m.Hit(f, a)
}

func (m *mq) Hit(f Frame, _ Access) {
	m.now++
	m.refs[f]++
	m.enqueue(min(bits.Len64(m.refs[f]), len(m.order))-1, f)
	for _, queue := range m.order[1:] {
		if idle := m.oldest(queue); idle != none && m.expires[idle] < m.now {
			m.enqueue(queue-1, idle)
		}
	}
}

func (m *mq) enqueue(queue int, f Frame) {
	m.move(queue, f)
	m.expires[f] = m.now + m.lifetime
}

func (m *mq) Victim(_ Access, evictable func(Frame) bool) (Frame, bool) {
	return m.first(evictable, m.order...)
}

func (m *mq) Evict(f Frame) {
	m.history.bury(0, f, m.refs[f])
	m.remove(f)
}

func (m *mq) Drop(f Frame)                    { m.remove(f) }
func (m *mq) Upcoming(yield func(Frame) bool) { m.walk(yield, m.order...) }
func (m *mq) State(f Frame) string            { return fmt.Sprintf("Q%d refs=%d", m.of(f), m.refs[f]) }
