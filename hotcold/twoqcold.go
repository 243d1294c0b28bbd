package hotcold

// twoQCold is 2QCold, as its paper's listing has it: recent is the FIFO A1in, frequent
// the LRU list Am, and recentOut the FIFO A1out, which unlike 2Q's takes from both.
// The limits are those of 2Q, to which the paper refers.
type twoQCold struct {
	queues
	inLimit, outLimit int
}

func newTwoQCold(size int) cache {
	return &twoQCold{newQueues(size), max(size/4, 1), max(size/2, 1)}
}

func (c *twoQCold) access(id uint64) bool {
	switch node, in := c.find(id); in {
	case recent:
		return true
	case frequent:
		c.move(node, frequent)
		return true
	case recentOut:
		c.move(node, cold)
		c.makeRoom()
		c.add(id, frequent)
	default:
		c.makeRoom()
		c.add(id, recent)
	}
	return false
}

func (c *twoQCold) makeRoom() {
	switch {
	case !c.full():
	case c.count[recent] >= c.inLimit:
		c.demote(recent, recentOut, c.outLimit)
	default:
		c.demote(frequent, recentOut, c.outLimit)
	}
}
