package policy

import (
	"fmt"
	"math"

	"github.com/ebresdb/ebresdb/bufmgr/internal/hazard"
	"github.com/ebresdb/ebresdb/bufmgr/internal/pagetable"
)

func init() {
	Register(Spec{
		Name:       "ebres-auto",
		Family:     "ours",
		Summary:    "Learns from smoothed request counts and hints how soon each page will be read and written, and evicts the one that saves the least I/O for its frame.",
		Citation:   "ebresdb's own, after the future work of the EBRES thesis; docs/ebres.md describes it",
		Complexity: "O(1)",
		Params: []Param{
			BoolParam("cluster", true, "write a dirty victim's cold, dirty neighbours with it"),
		},
		New: func(c Config, v Values) Policy { return newEBRESAuto(c, v.Bool("cluster")) },
	})
}

// A page's worth is the I/O cost that it is expected to save in the time the
// pool takes to turn over once. Pages wait on one list for each grade of worth,
// or on one of three lists for those that have no current grade.
const (
	gradesPerDoubling = 8
	grades            = 24 * gradesPerDoubling
	// A grade is the exponent and three more bits of a float32, counted from 2^-16.
	gradeShift = 20
	gradeBias  = (127 - 16) * gradesPerDoubling

	onProbation = grades     // new, or requested when close to eviction: graded soon
	inUse       = grades + 1 // requested when far from eviction: graded at leisure
	aheadOfScan = grades + 2 // read early: graded once the scan must have passed
	autoLists   = grades + 3
)

const (
	// The clock ticks at each miss, since misses are what frames are wanted for.
	// It also creeps on without them, so that a pool that fits still gathers heat.
	hitsPerTick = 128
	// Each tick looks at this many frames for grades that have expired.
	sweepLength = 16
	// One frame in this many is on probation.
	probationShare = 64
	// A scan reads at most this many turnovers ahead.
	maxScanLead = 1.0 / 16

	// A grade stands at least this long, in turnovers.
	minShelfLife = 1.0 / 8
	// A page in use is graded again after this long for each recent visit.
	gracePerVisit = 1.0 / 12
)

// ebresAuto is described in docs/ebres.md.
type ebresAuto struct {
	lists
	pages   []pageHistory
	expires []uint32 // the tick at which each frame is due to be graded
	hand    int
	lowest  int     // no list below it has a page
	price   float32 // the smoothed grade of victims
	hits    int     // since the last tick

	model  *hazard.Model
	ghosts heatGhosts
	runs   runDetector
	costs  struct{ read, write float32 }

	previous   uint8   // the file and operation of the last request
	dirtyPages []Frame // by hash of the page, and lossy; nil without clustering

	// withhold, if set, blanks some evidence, to measure what it is worth.
	withhold func(evidence) evidence
}

func newEBRESAuto(c Config, cluster bool) *ebresAuto {
	p := &ebresAuto{
		lists: newLists(c.Frames, autoLists), pages: make([]pageHistory, c.Frames), expires: make([]uint32, c.Frames),
		model: hazard.New(c.Frames), ghosts: newHeatGhosts(c.Frames),
	}
	costs := c.Costs.normalized()
	// Even if reads are free, clean pages should leave in a sensible order.
	p.costs.read, p.costs.write = float32(max(costs.Read, 0.001)), float32(costs.Write)
	if cluster {
		p.dirtyPages = make([]Frame, c.Frames)
	}
	return p
}

func hashPage(page PageID) uint64 { return pagetable.Hash(pagetable.Key(page)) }

// subject names a page to the model.
func subject(page PageID) uint32 { return uint32(hashPage(page) >> 32) }

func (p *ebresAuto) Admit(f Frame, a Access) {
	p.tick()
	h := &p.pages[f]
	*h = pageHistory{number: a.Page.Page, file: a.Page.File}
	if !p.ghosts.revive(h) {
		h.begin(p.model.Now(), p.runs.follow(a.Page))
	}
	if a.Ahead && a.Pattern != Random {
		// With a grade it would head the victims, and each search would have to pass over it.
		p.push(aheadOfScan, f)
		p.expires[f] = p.model.Now() + min(p.ticks(maxScanLead), maxPatience)
	} else {
		p.push(onProbation, f)
	}
	p.note(h, &a)
}

func (p *ebresAuto) Hit(f Frame, a Access) {
	p.note(&p.pages[f], &a)
	if p.of(f) < grades {
		p.ungrade(f)
	}
	if p.hits++; p.hits == hitsPerTick {
		p.tick()
	}
}

// note adds a request to a page's history, and tells the trials that await it.
func (p *ebresAuto) note(h *pageHistory, a *Access) {
	if gap := p.model.Since(h.visited); gap > visitLength {
		h.visit(p.model.Now(), gap, a.Pattern, p.runs.follow(a.Page))
	}
	if h.requests < 255 {
		h.requests++
	}
	h.requested, h.tag, h.pattern, h.kind, h.previous = p.model.Now(), a.Tag, a.Pattern, a.Kind, p.previous
	p.previous = uint8(a.Page.File << 1)
	if a.Write {
		p.previous++
		p.noteWrite(h)
	} else if h.flags&awaitsRequest != 0 {
		h.flags &^= awaitsRequest
		p.model.Observe(subject(a.Page), hazard.Request)
	}
}

func (p *ebresAuto) noteWrite(h *pageHistory) {
	if h.flags&writtenInVisit == 0 {
		h.flags |= writtenInVisit
		h.heat.written = warmed(h.heat.written)
	}
	if h.flags&awaited != 0 {
		h.flags &^= awaited
		p.model.Observe(subject(h.page()), hazard.Write)
	}
}

// ungrade takes a page whose outlook has changed off the list of its grade.
func (p *ebresAuto) ungrade(f Frame) {
	if p.of(f) <= int(p.price)+gradesPerDoubling {
		p.move(onProbation, f)
		return
	}
	p.move(inUse, f)
	p.expires[f] = p.model.Now() + p.ticks(gracePerVisit*hazard.Exp2(p.pages[f].heat.recent))
}

// ticks converts turnovers to ticks, up to one turnover: no grade stands longer.
func (p *ebresAuto) ticks(turnovers float32) uint32 {
	return uint32(min(int(turnovers*float32(len(p.pages))), len(p.pages)))
}

func (p *ebresAuto) Dirty(f Frame) {
	p.pages[f].flags |= isDirty
	p.noteWrite(&p.pages[f]) // the request may not have declared it
	if p.pages[f].pattern == Bulk {
		p.noteDirtyPage(f, 0)
	}
	if p.of(f) < grades {
		p.ungrade(f)
	}
}

func (p *ebresAuto) Clean(f Frame) {
	h := &p.pages[f]
	if h.flags &^= isDirty; p.of(f) < grades {
		p.file(f, int(h.cleanGrade), true)
	}
}

func (p *ebresAuto) tick() {
	p.hits = 0
	p.model.Tick()
	// A page is graded a little after its request, when those that come with it
	// are over. Four a tick keep up with the misses and the hits together.
	for i := 0; i < 4 && p.size(onProbation) > len(p.pages)/probationShare+1; i++ {
		p.grade(p.oldest(onProbation))
	}
	now, from := p.model.Now(), p.hand
	if f := p.oldest(aheadOfScan); f != none && int32(now-p.expires[f]) >= 0 {
		p.grade(f)
	}
	to := min(from+sweepLength, len(p.expires))
	for i, expiry := range p.expires[from:to] {
		if int32(now-expiry) > 0 {
			if f := Frame(from + i); p.of(f) >= 0 && p.of(f) != onProbation {
				p.grade(f)
			}
		}
	}
	if p.hand = to; to == len(p.expires) {
		p.hand = 0
	}
}

// grade forecasts a page's requests and writes, and files it by its worth.
func (p *ebresAuto) grade(f Frame) {
	h := &p.pages[f]
	var e evidence
	e.gather(h, p.model)
	if p.withhold != nil {
		e = p.withhold(e)
	}
	var query hazard.Query
	e.ask(&query)

	// A request saves a read. A write saves a write too if the page is still
	// dirty, as the two changes then reach the device together.
	var requests, writes hazard.Forecast
	last, awaits := hazard.Request, awaitsRequest
	p.model.Predict(&requests, &query, hazard.Request)
	worth := p.costs.read * requests.Yield
	grade := gradeOf(worth)
	h.cleanGrade = uint8(grade)
	if h.flags&isDirty != 0 {
		last, awaits = hazard.Write, awaited
		p.model.Predict(&writes, &query, hazard.Write)
		grade = gradeOf(worth + p.costs.write*writes.Yield)
		p.noteDirtyPage(f, writes.Chance)
	}
	// Of equal pages in a sequence, the last one read is needed last.
	p.file(f, grade, e.sequential())
	p.expires[f] = p.model.Now() + p.shelfLife(e.age, &requests, &writes)
	if p.model.Offer(&query, subject(h.page()), last) {
		h.flags |= awaits
	}
}

func gradeOf(worth float32) int {
	return min(max(int(int32(math.Float32bits(worth))>>gradeShift)-gradeBias, 0), grades-1)
}

func worthOf(grade int) float32 { return math.Float32frombits(uint32(grade+gradeBias) << gradeShift) }

func (p *ebresAuto) file(f Frame, grade int, leaveFirst bool) {
	if p.remove(f); leaveFirst {
		p.pushOldest(grade, f)
	} else {
		p.push(grade, f)
	}
	p.lowest = min(p.lowest, grade)
}

// shelfLife returns the ticks for which a grade stands: until the page's age has
// doubled, or for as long as it is forecast to be worth well more than a victim.
func (p *ebresAuto) shelfLife(age float32, requests, writes *hazard.Forecast) uint32 {
	life, safe := p.ticks(hazard.Larger(age, minShelfLife)), 2*worthOf(int(p.price))
	for span := range 2 { // the second ends after a turnover
		if p.costs.read*requests.Rates[span]+p.costs.write*writes.Rates[span] < safe {
			break
		}
		life = max(life, min(p.model.End(span), uint32(len(p.pages))))
	}
	return life
}

func (p *ebresAuto) Victim(_ Access, evictable func(Frame) bool) (Frame, bool) {
	for p.lowest < grades && p.size(p.lowest) == 0 {
		p.lowest++
	}
	for list := p.lowest; list < autoLists; list++ {
		if f, ok := p.first(evictable, list); ok {
			return f, true
		}
	}
	return none, false
}

func (p *ebresAuto) Upcoming(yield func(Frame) bool) {
	for list := p.lowest; list < autoLists && p.walk(yield, list); list++ {
	}
}

func (p *ebresAuto) Evict(f Frame) {
	if grade := p.of(f); grade < grades {
		p.price += (float32(grade) - p.price) / 64
	}
	p.ghosts.bury(&p.pages[f], p.model)
	p.Drop(f)
}

func (p *ebresAuto) Drop(f Frame) {
	p.pages[f].flags = 0
	p.remove(f)
}

func (p *ebresAuto) State(f Frame) string {
	h := &p.pages[f]
	heat := hazard.Exp2(h.heat.cooled(p.model.Since(h.visited)).recent)
	if grade := p.of(f); grade < grades {
		return fmt.Sprintf("heat=%.2g worth=%.2g", heat, worthOf(grade))
	}
	return fmt.Sprintf("heat=%.2g ungraded", heat)
}

func (p *ebresAuto) Status() string {
	return fmt.Sprintf("victims are worth %.2g; %d trials", worthOf(int(p.price)), p.model.Trials())
}
