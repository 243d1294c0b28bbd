package workload

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
)

// Params shape a pattern. Each pattern reads only some of them.
type Params struct {
	Requests int64   // in the result, not counting an injected scan
	Pages    int64   // that random requests choose from, and that a loop covers
	Skew     float64 // Zipf's exponent
	Writes   float64 // the share of random requests that write
	Seed     uint64

	Base   Requests // the ordinary work around a scan or a flood; nil means Zipf
	Length int64    // pages of a scan or a flood
	At     int64    // requests before the first scan; negative means half of them
	Every  int64    // requests between scans, or shifts; 0 means one scan
	Hints  bool     // scans, floods and loops say what they are
}

// MaxPages is the limit on Params.Pages and Params.Length.
const MaxPages = 1 << 40

// Check reports the first parameter that is out of range.
func (p Params) Check() error {
	switch {
	case p.Requests < 1:
		return errors.New("requests must be at least 1")
	case p.Pages < 1 || p.Pages > MaxPages:
		return fmt.Errorf("pages must be from 1 to %d", MaxPages)
	case p.Length < 1 || p.Length > MaxPages:
		return fmt.Errorf("length must be from 1 to %d", MaxPages)
	case !(p.Skew >= 0 && p.Skew <= 10):
		return errors.New("skew must be from 0 to 10")
	case !(p.Writes >= 0 && p.Writes <= 1):
		return errors.New("writes must be a share from 0 to 1")
	case p.Every < 0:
		return errors.New("every must not be negative")
	}
	return nil
}

// Pattern is a named way of making requests.
type Pattern struct {
	Name, Doc string
	Uses      []string // the parameters that matter besides Requests, in lower case
	Make      func(Params) (Requests, error)
}

// Patterns lists the patterns.
func Patterns() []Pattern {
	random := []string{"pages", "writes", "seed"}
	spliced := slices.Concat(random, []string{"skew", "base", "length", "hints"})
	return []Pattern{
		{"zipf", "independent requests with Zipf popularity", append(random, "skew"), simple(Params.zipf)},
		{"uniform", "independent requests, every page as likely", random, simple(Params.uniform)},
		{"shifting", "Zipf, with other pages popular in each of five phases", slices.Concat(random, []string{"skew", "every"}), simple(Params.shifting)},
		{"tpce", "independent requests, skewed in the manner of TPC-E's non-uniform function", random, simple(Params.tpce)},
		{"loop", "all pages in order, again and again", append(random, "hints"), simple(Params.loop)},
		{"scan", "the base with a scan of new pages injected (EBRES thesis, 5.4)", slices.Concat(spliced, []string{"at", "every"}), splice(splicer.injectScans)},
		{"acme-a", "10,000 requests of the base, then a sequential flood: defeats LRU", spliced, splice(splicer.flooded)},
		{"acme-b", "every page asked for once: favours no policy", nil, simple(Params.unique)},
		{"acme-c", "a few pages asked for very often, then the base: defeats LFU", spliced, splice(splicer.afterBurst)},
		{"acme-d", "3,000 requests of the base, then scans between stretches of it: defeats FIFO", spliced, splice(splicer.scanned)},
		{"acme-e", "acme-c, then acme-a", spliced, splice(splicer.burstThenFlood)},
	}
}

func simple(endless func(Params) Requests) func(Params) (Requests, error) {
	return func(p Params) (Requests, error) { return endless(p).Take(p.Requests), nil }
}

// random draws pages and writes from separate streams, so that traces with
// different shares of writes ask for the same pages.
func (p Params) random(pattern policy.Pattern, page func(i uint64, random *rand.Rand) uint64) Requests {
	return func(yield func(policy.Access, error) bool) {
		pages, writes := rand.New(rand.NewPCG(p.Seed, 1)), rand.New(rand.NewPCG(p.Seed, 2))
		generate(func(i uint64) policy.Access {
			return policy.Access{Page: policy.PageID{Page: page(i, pages)}, Write: writes.Float64() < p.Writes, Pattern: pattern}
		})(yield)
	}
}

func (p Params) zipf() Requests {
	ranks, place := newZipf(uint64(p.Pages), p.Skew), scatter(uint64(p.Pages))
	return p.random(policy.Random, func(_ uint64, random *rand.Rand) uint64 { return place(ranks.draw(random) - 1) })
}

func (p Params) uniform() Requests {
	return p.random(policy.Random, func(_ uint64, random *rand.Rand) uint64 { return random.Uint64N(uint64(p.Pages)) })
}

func (p Params) loop() Requests {
	return p.random(p.hint(policy.Loop), func(i uint64, _ *rand.Rand) uint64 { return i % uint64(p.Pages) })
}

func (p Params) unique() Requests {
	return generate(func(i uint64) policy.Access { return policy.Access{Page: policy.PageID{Page: i}} })
}

func (p Params) hint(pattern policy.Pattern) policy.Pattern {
	if p.Hints {
		return pattern
	}
	return policy.Random
}

// splicer mixes a base with requests for files that the base never touches.
type splicer struct {
	Params
	baseLength          int64
	scanFile, burstFile uint32
}

func splice(mix func(splicer) Requests) func(Params) (Requests, error) {
	return func(p Params) (Requests, error) {
		if p.Base == nil {
			p.Base = p.zipf()
		}
		s := splicer{Params: p}
		s.Base = p.Base.Take(p.Requests)
		var lastFile uint32
		for a, err := range s.Base {
			if err != nil {
				return nil, err
			}
			s.baseLength, lastFile = s.baseLength+1, max(lastFile, a.Page.File)
		}
		if lastFile > math.MaxUint32-2 {
			return nil, errors.New("the base trace leaves no file number free")
		}
		if s.At > s.baseLength {
			return nil, fmt.Errorf("the scan cannot start at request %d: the base has only %d", s.At, s.baseLength)
		}
		s.scanFile, s.burstFile = lastFile+1, lastFile+2
		return mix(s), nil
	}
}

func (s splicer) injectScans() Requests {
	if s.At < 0 {
		s.At = s.baseLength / 2
	}
	return func(yield func(policy.Access, error) bool) {
		next := policy.Access{Page: policy.PageID{File: s.scanFile}, Pattern: s.hint(policy.Scan)}
		scanIfDue := func(position int64) bool {
			if position != s.At && (s.Every == 0 || position < s.At || (position-s.At)%s.Every != 0) {
				return true
			}
			for range s.Length {
				if !yield(next, nil) {
					return false
				}
				next.Page.Page++
			}
			return true
		}
		var position int64
		for a, err := range s.Base {
			if !scanIfDue(position) || !yield(a, err) {
				return
			}
			position++
		}
		if position == s.At {
			scanIfDue(position)
		}
	}
}

func (s splicer) flooded() Requests {
	flood := generate(func(i uint64) policy.Access {
		return policy.Access{Page: policy.PageID{File: s.scanFile, Page: i % uint64(s.Length)}, Pattern: s.hint(policy.Loop)}
	})
	return Concat(s.Base.Take(min(10_000, s.Requests/5)), flood).Take(s.Requests)
}

// afterBurst spends up to a fifth of the requests on pages that never come back.
func (s splicer) afterBurst() Requests {
	burst := generate(func(i uint64) policy.Access {
		const repeats = 10
		return policy.Access{Page: policy.PageID{File: s.burstFile, Page: i / repeats % uint64(s.Length)}}
	})
	return Concat(burst.Take(min(s.Requests/5, 100*s.Length)), s.Base).Take(s.Requests)
}

func (s splicer) scanned() Requests {
	s.At, s.Every = min(3000, s.Requests/5, s.baseLength), s.Length
	return s.injectScans().Take(s.Requests)
}

func (s splicer) burstThenFlood() Requests {
	first, second := s, s
	first.Requests = s.Requests / 2
	second.Requests -= first.Requests
	return Concat(first.afterBurst(), second.flooded())
}
