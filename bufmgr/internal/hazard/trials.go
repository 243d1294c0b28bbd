package hazard

import "math/bits"

const (
	maxTrials = 1 << 14

	learningRate = 0.17
	settlingRate = 0.2
	// A weight never settles for good, or it could not follow a change of workload.
	maxSettled = 0.95

	// Trials cost time, and the first ones teach the most. So the share of offers
	// taken starts at one, halves in youth trials, and sinks towards matureShare.
	youth       = 12000
	matureShare = 0.125
)

// trial is a forecast that waits for its outcome.
type trial struct {
	Query
	subject uint32
	start   uint32
	after   [events]uint32 // ticks until the event, counting from 1; 0 if it has not come
	older   uint16         // how many trials back the next of its chain is; 0 if none
	last    Event          // the last event that it is about
}

// trials is a ring of the open trials in order of their start, and hash chains
// that lead from a subject to its trials.
type trials struct {
	ring    []trial  // a power of two long
	chains  []uint32 // the number of the newest trial
	next    uint32
	judged  [Spans]uint32 // the first trial whose span has not ended
	started int64

	share    float32 // of the offers, that are taken
	maxShare float32 // that the ring has room for, at three offers a tick
}

func (t *trials) init(horizon uint32) {
	size := min(maxTrials, 4<<bits.Len32(horizon))
	t.ring, t.chains = make([]trial, size), make([]uint32, 2*size)
	t.maxShare = float32(size) / float32(horizon) / 3
	t.share = t.maxShare
}

func (t *trials) trial(number uint32) *trial   { return &t.ring[number&uint32(len(t.ring)-1)] }
func (t *trials) chain(subject uint32) *uint32 { return &t.chains[subject&uint32(len(t.chains)-1)] }
func (t *trials) open() uint32                 { return t.next - t.judged[Spans-1] }

// Trials returns the number of trials so far.
func (m *Model) Trials() int64 { return m.started }

// Offer proposes a forecast as a trial of the events up to last, and reports
// whether it was taken. If so, the caller must Observe the next of each.
// subject is a well-mixed hash.
func (m *Model) Offer(q *Query, subject uint32, last Event) bool {
	lot := (subject ^ m.now*0x9e3779b1) * 0x85ebca6b >> 8
	if float32(lot) >= m.share*(1<<24) || int(m.open()) == len(m.ring) {
		return false
	}
	head := m.chain(subject)
	older := m.next - *head
	if older > m.open() {
		older = 0
	}
	*m.trial(m.next) = trial{Query: *q, subject: subject, start: m.now, older: uint16(older), last: last}
	*head = m.next
	m.next++
	m.started++
	m.share = min(matureShare+(1-matureShare)*youth/(youth+float32(m.started)), m.maxShare)
	return true
}

// Observe reports an event of a subject. A Write is a Request too.
func (m *Model) Observe(subject uint32, e Event) {
	for back := m.next - *m.chain(subject); back-1 < m.open(); {
		t := m.trial(m.next - back)
		if t.subject == subject {
			if t.after[e] != 0 {
				return // and so have the older ones
			}
			if t.after[e] = m.now - t.start + 1; t.after[Request] == 0 {
				t.after[Request] = t.after[e]
			}
		}
		if t.older == 0 {
			return
		}
		back += uint32(t.older)
	}
}

// Tick advances the clock, and learns from the spans that end.
func (m *Model) Tick() {
	m.now++
	for span := range Spans {
		for ; m.judged[span] != m.next; m.judged[span]++ {
			t := m.trial(m.judged[span])
			if m.now-t.start < m.End(span) {
				break
			}
			for e := Request; e <= t.last; e++ {
				if t.after[e] == 0 || t.after[e] > m.bounds[span] {
					m.learn(t, e, span)
				}
			}
		}
	}
}

// learn takes a step up the likelihood of what a span of a trial saw.
func (m *Model) learn(t *trial, e Event, span int) {
	e, span = e%events, span&3
	logRate := t.guess
	for _, index := range &t.rows {
		logRate += m.row(index).weight[e][span]
	}
	seen, exposure := float32(0), m.widths[span]
	if t.after[e] != 0 {
		seen, exposure = 1, float32(t.after[e]-m.bounds[span])*m.perTick
	}
	surprise := seen - rateOf(logRate)*exposure
	if surprise < -2 {
		surprise = -2 // one wild forecast must not undo what others taught
	}
	step, settle := learningRate*surprise, settlingRate*surprise*surprise
	for _, index := range &t.rows {
		r := m.row(index)
		loose := 1 - r.settled[e][span]
		r.weight[e][span] += step * loose
		if loose > 1-maxSettled {
			r.settled[e][span] += settle * loose * loose * loose
		}
	}
}
