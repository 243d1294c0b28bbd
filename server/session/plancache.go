package session

import "regexp"

// The bounds of a planCache. A plan's size goes roughly with that of its text.
const (
	maxCachedPlans = 128
	maxCachedText  = 128 << 10
	maxCachedEach  = 8 << 10
)

// planCache keeps the plans of statements that have no name. The zero value is empty.
type planCache struct {
	plans map[string]*prepared
	size  int // of all the texts
}

func (c *planCache) get(key []byte) *prepared { return c.plans[string(key)] }

// put evicts at random, which costs a hit nothing and which no cycle of statements defeats.
func (c *planCache) put(key []byte, p *prepared) {
	if max(len(key), len(p.text)) > maxCachedEach {
		return
	}
	if c.plans == nil {
		c.plans = map[string]*prepared{}
	}
	c.remove(string(key))
	for victim := range c.plans {
		if len(c.plans) < maxCachedPlans && c.size+len(p.text) <= maxCachedText {
			break
		}
		c.remove(victim)
	}
	c.plans[string(key)] = p
	c.size += len(p.text)
}

func (c *planCache) remove(key string) {
	if p := c.plans[key]; p != nil {
		c.size -= len(p.text)
		delete(c.plans, key)
	}
}

var clockLiteral = regexp.MustCompile(`(?i)['$][^'$]*\b(now|today|tomorrow|yesterday)\b[^'$(]*['$]`)

// readsClock reports whether a text may hold a literal such as 'now', whose value is fixed when it is planned.
func readsClock(text string) bool { return len(text) > maxCachedEach || clockLiteral.MatchString(text) }
