package policy

import (
	"fmt"
	"math"
)

// MaxFrames is the largest pool that a policy can be built for: 1 TB of pages.
const MaxFrames = 1 << 27

// Costs are the relative prices of moving one page.
type Costs struct {
	Read, Write float64
}

// DefaultCosts returns the costs of a flash device that writes four times as
// slowly as it reads.
func DefaultCosts() Costs { return Costs{Read: 0.2, Write: 0.8} }

// Config describes the pool that a policy runs in.
type Config struct {
	Frames int
	Costs  Costs   // the zero value means DefaultCosts
	Future *Future // needed by offline policies only
}

func (c Config) check() error {
	if c.Frames < 1 || c.Frames > MaxFrames {
		return fmt.Errorf("a pool has 1 to %d frames, not %d", MaxFrames, c.Frames)
	}
	for _, cost := range []float64{c.Costs.Read, c.Costs.Write} {
		if !(cost >= 0) || math.IsInf(cost, 0) {
			return fmt.Errorf("a cost must be finite and not negative, not %v", cost)
		}
	}
	return nil
}

// share returns a fraction of the pool, rounded down but at least one frame.
func (c Config) share(fraction float64) int {
	return max(1, int(float64(c.Frames)*fraction+1e-9))
}

// normalized returns costs in the same ratio that add up to one.
func (c Costs) normalized() Costs {
	larger := max(c.Read, c.Write) // dividing by it first keeps the sum finite
	read, write := c.Read/larger, c.Write/larger
	return Costs{Read: read / (read + write), Write: write / (read + write)}
}
