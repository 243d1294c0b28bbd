package hotcold

// arCold is ARCold: ARC's four lists T1, T2, B1 and B2 with fixed sizes. The paper
// gives them 20%, 30%, 15% and 15% of the database; here T1 and T2 together are the
// hot set, in those proportions, and either may use the room that the other leaves.
type arCold struct {
	queues
	recentLimit, outLimit int
}

func newARCold(size int) cache {
	return &arCold{newQueues(size), max(size*2/5, 1), max(size*3/10, 1)}
}

func (c *arCold) access(id uint64) bool {
	switch node, in := c.find(id); in {
	case recent, frequent:
		c.move(node, frequent)
		return true
	case recentOut, frequentOut:
		c.move(node, cold)
		c.makeRoom(c.count[recent] > c.recentLimit || c.count[frequent] == 0)
		c.add(id, frequent)
	default:
		c.makeRoom(c.count[recent] >= c.recentLimit)
		c.add(id, recent)
	}
	return false
}

func (c *arCold) makeRoom(inRecent bool) {
	switch {
	case !c.full():
	case inRecent:
		c.demote(recent, recentOut, c.outLimit)
	default:
		c.demote(frequent, frequentOut, c.outLimit)
	}
}
