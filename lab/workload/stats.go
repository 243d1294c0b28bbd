package workload

import (
	"slices"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
)

// Stats describe a sequence of requests.
type Stats struct {
	Requests   int64
	Writes     int64
	Scans      int64 // requests hinted as part of a sequential scan
	Sequential int64 // requests for the page after the last one of the same file

	Files        int
	Pages        int
	WrittenPages int
	OncePages    int // asked for exactly once

	popularity []int64 // requests for each page, the most first
}

// Describe reads the requests once. Its memory grows with the distinct pages.
func Describe(requests Requests) (Stats, error) {
	type use struct {
		requests int64
		written  bool
	}
	var s Stats
	pages, lastOfFile := map[policy.PageID]use{}, map[uint32]uint64{}
	for a, err := range requests {
		if err != nil {
			return Stats{}, err
		}
		u := pages[a.Page]
		pages[a.Page] = use{u.requests + 1, u.written || a.Write}
		if s.Requests++; a.Write {
			s.Writes++
		}
		if a.Pattern.IsScan() {
			s.Scans++
		}
		if last, ok := lastOfFile[a.Page.File]; ok && a.Page.Page == last+1 {
			s.Sequential++
		}
		lastOfFile[a.Page.File] = a.Page.Page
	}
	s.Files, s.Pages = len(lastOfFile), len(pages)
	for _, u := range pages {
		if s.popularity = append(s.popularity, u.requests); u.written {
			s.WrittenPages++
		}
		if u.requests == 1 {
			s.OncePages++
		}
	}
	slices.Sort(s.popularity)
	slices.Reverse(s.popularity)
	return s, nil
}

// TopShare returns the share of requests that go to the most popular percent of
// the pages, rounded up to a whole page.
func (s Stats) TopShare(percent int) float64 {
	var requests int64
	for _, n := range s.popularity[:(s.Pages*percent+99)/100] {
		requests += n
	}
	return float64(requests) / float64(s.Requests)
}
