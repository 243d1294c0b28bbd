package hotcold

type lru struct{ queues }

func newLRU(size int) cache { return &lru{newQueues(size)} }

func (c *lru) access(id uint64) bool {
	if node, in := c.find(id); in != cold {
		c.move(node, recent)
		return true
	}
	if c.full() {
		c.move(c.oldest(recent), cold)
	}
	c.add(id, recent)
	return false
}

// arc is Megiddo and Modha's Adaptive Replacement Cache (FAST 2003).
type arc struct {
	queues
	target float64 // for the length of recent
}

func newARC(size int) cache { return &arc{queues: newQueues(size)} }

func (c *arc) access(id uint64) bool {
	node, in := c.find(id)
	recentGhosts, frequentGhosts := float64(c.count[recentOut]), float64(c.count[frequentOut])
	switch in {
	case cold:
		c.admit(id)
		return false
	case recentOut:
		c.target = min(c.target+max(frequentGhosts/recentGhosts, 1), float64(c.size))
		c.makeRoom(in)
	case frequentOut:
		c.target = max(c.target-max(recentGhosts/frequentGhosts, 1), 0)
		c.makeRoom(in)
	}
	c.move(node, frequent)
	return in == recent || in == frequent
}

func (c *arc) admit(id uint64) {
	switch {
	case c.count[recent] == c.size:
		c.move(c.oldest(recent), cold)
	case c.count[recent]+c.count[recentOut] >= c.size:
		c.move(c.oldest(recentOut), cold)
	case len(c.index) >= 2*c.size:
		c.move(c.oldest(frequentOut), cold)
	}
	c.makeRoom(cold)
	c.add(id, recent)
}

func (c *arc) makeRoom(source queue) {
	switch length := float64(c.count[recent]); {
	case !c.full():
	case length > c.target || length > 0 && (source == frequentOut && length == c.target || c.count[frequent] == 0):
		c.move(c.oldest(recent), recentOut)
	default:
		c.move(c.oldest(frequent), frequentOut)
	}
}
