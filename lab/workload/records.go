package workload

import (
	"cmp"
	"math/bits"
	"math/rand/v2"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
)

// shifting is Zipf with other pages popular in each phase. There are five phases
// unless Every gives their length.
func (p Params) shifting() Requests {
	pages, phase := uint64(p.Pages), uint64(cmp.Or(p.Every, (p.Requests+4)/5))
	ranks, place := newZipf(pages, p.Skew), scatter(pages)
	return p.random(policy.Random, func(i uint64, random *rand.Rand) uint64 {
		return place((ranks.draw(random) - 1 + place((i/phase)%pages)) % pages)
	})
}

// tpce is skewed in the manner of TPC-E's non-uniform function: a uniform number is
// ORed with a second one that is shifted left, so ids with many high bits set are popular.
func (p Params) tpce() Requests {
	pages := uint64(p.Pages)
	width := bits.Len64(pages - 1)
	shift := width / 3
	return p.random(policy.Random, func(_ uint64, random *rand.Rand) uint64 {
		return (random.Uint64N(pages) | random.Uint64N(1<<(width-shift))<<shift) % pages
	})
}
