package hotcold

// cache is a method that decides at each access, and calls its contents hot.
type cache interface {
	access(id uint64) (hit bool)
	hot() []uint64 // hottest first
	tracked() int
}

// queue names one of a cache's lists. A record in none of them is cold.
type queue uint8

const (
	cold queue = iota
	recent
	frequent
	recentOut // what recent has pushed out lately
	frequentOut
	queueCount
)

// queues is the lists of a cache, newest first, as rings in one array whose first
// entries are their heads.
type queues struct {
	size  int // of the hot set: recent and frequent together
	nodes []queueNode
	index map[uint64]int
	count [queueCount]int
	free  []int
}

type queueNode struct {
	id           uint64
	newer, older int
	queue        queue
}

func newQueues(size int) queues {
	q := queues{size: size, index: map[uint64]int{}}
	for head := range int(queueCount) {
		q.nodes = append(q.nodes, queueNode{newer: head, older: head})
	}
	return q
}

// find returns a record's node and queue; the node of a cold one is of no use.
func (q *queues) find(id uint64) (int, queue) {
	node := q.index[id]
	return node, q.nodes[node].queue
}

func (q *queues) full() bool          { return q.count[recent]+q.count[frequent] >= q.size }
func (q *queues) oldest(in queue) int { return q.nodes[in].newer }
func (q *queues) tracked() int        { return len(q.nodes) - int(queueCount) }

// add puts a cold record at the front of a queue.
func (q *queues) add(id uint64, to queue) {
	node := len(q.nodes)
	if n := len(q.free); n > 0 {
		node, q.free = q.free[n-1], q.free[:n-1]
	} else {
		q.nodes = append(q.nodes, queueNode{})
	}
	q.nodes[node].id, q.index[id] = id, node
	q.link(node, to)
}

// move puts a node at the front of a queue, or forgets it if that is cold.
func (q *queues) move(node int, to queue) {
	n := q.nodes[node]
	q.nodes[n.newer].older, q.nodes[n.older].newer = n.older, n.newer
	q.count[n.queue]--
	if to != cold {
		q.link(node, to)
		return
	}
	delete(q.index, n.id)
	q.free = append(q.free, node)
}

func (q *queues) link(node int, to queue) {
	head, n := &q.nodes[to], &q.nodes[node]
	n.queue, n.newer, n.older = to, int(to), head.older
	q.nodes[head.older].newer = node
	head.older = node
	q.count[to]++
}

// demote moves the oldest of one queue to another, whose own oldest go cold past limit.
func (q *queues) demote(from, to queue, limit int) {
	q.move(q.oldest(from), to)
	for q.count[to] > limit {
		q.move(q.oldest(to), cold)
	}
}

func (q *queues) hot() []uint64 {
	ids := make([]uint64, 0, q.count[recent]+q.count[frequent])
	for _, head := range []int{int(frequent), int(recent)} {
		for node := q.nodes[head].older; node != head; node = q.nodes[node].older {
			ids = append(ids, q.nodes[node].id)
		}
	}
	return ids
}

func (q *queues) lists() *queues { return q }
