package sweep

import "github.com/ebresdb/ebresdb/bufmgr/policy"

const (
	firstWindow = 32
	maxWindows  = 1024
)

// timeline counts events in equal windows of a trace whose length is unknown.
// When it has too many windows, it merges them in pairs.
type timeline struct {
	doublings int
	windows   []int64 // complete ones

	requests int // in the open window
	events   int64
}

func (t *timeline) width() int { return firstWindow << t.doublings }

// count cuts a batch where windows end, and has events count each part.
func (t *timeline) count(batch []policy.Access, events func([]policy.Access) int64) {
	for len(batch) > 0 {
		n := min(len(batch), t.width()-t.requests)
		t.events += events(batch[:n])
		if batch, t.requests = batch[n:], t.requests+n; t.requests == t.width() {
			t.closeWindow()
		}
	}
}

func (t *timeline) closeWindow() {
	t.windows, t.requests, t.events = append(t.windows, t.events), 0, 0
	if len(t.windows) == maxWindows {
		for i := range maxWindows / 2 {
			t.windows[i] = t.windows[2*i] + t.windows[2*i+1]
		}
		t.windows, t.doublings = t.windows[:maxWindows/2], t.doublings+1
	}
}

// shares returns the events for each request, in each complete window.
func (t *timeline) shares() []float64 {
	shares := make([]float64, len(t.windows))
	for i, events := range t.windows {
		shares[i] = float64(events) / float64(t.width())
	}
	return shares
}
