// Package hazard learns, while it runs, how soon things will happen to a
// subject from the signals that the subject shows now. It is the engine's
// inside: the ebres-auto policy uses it to forecast requests for pages.
//
// The future is cut into a few spans. Within each, an event comes at a constant
// rate, whose logarithm is the caller's guess plus one learned weight for each
// signal: a piecewise exponential survival model. Some forecasts are kept as
// trials, and what then happens corrects the weights behind them. Invariants:
//
//  1. A span of a trial is judged only once it has ended, even if the event came
//     early. Otherwise good news would arrive first, and a young model would
//     believe that everything comes back soon.
//  2. Memory is fixed at New, and stays under 2 MB. Signals share weights by hash.
//  3. The clock and the count of trials may wrap.
package hazard

// Event is something whose first occurrence is forecast.
type Event uint8

// The events.
const (
	Request Event = iota
	Write
	events
)

// Spans is the number of stretches of the future, each with a rate of its own.
const Spans = 3

// Signals are what a subject shows. Each is a label, and means nothing but what
// is learned of it in its position.
type Signals [8]uint32

const rowBits = 14

// row holds what is known of one value of one signal.
type row struct {
	weight [events][Spans + 1]float32 // padded, so that a row is one cache line
	// settled grows from 0 with the errors seen, and shortens the steps: a rare
	// signal learns fast and a common one precisely, as in AdaGrad.
	settled [events][Spans + 1]float32
}

// Model forecasts events. Rates and lengths of time are in the unit given to New.
type Model struct {
	rows    *[1 << rowBits]row
	now     uint32
	perTick float32
	bounds  [Spans + 1]uint32 // of the spans, in ticks from the forecast
	widths  [Spans]float32
	trials
}

// New returns a model that knows nothing, and looks four units of time ahead.
func New(ticksPerUnit int) *Model {
	m := &Model{rows: new([1 << rowBits]row), perTick: 1 / float32(ticksPerUnit)}
	for i, end := range [Spans]float32{0.25, 1.25, 4} {
		m.bounds[i+1] = max(m.bounds[i]+1, uint32(end*float32(ticksPerUnit)))
		m.widths[i] = float32(m.bounds[i+1]-m.bounds[i]) * m.perTick
	}
	m.init(m.bounds[Spans])
	return m
}

// Now returns the number of ticks so far.
func (m *Model) Now() uint32 { return m.now }

// Since returns the time that has passed since a tick.
func (m *Model) Since(tick uint32) float32 { return float32(m.now-tick) * m.perTick }

// End returns the number of ticks from a forecast to the end of a span.
func (m *Model) End(span int) uint32 { return m.bounds[span+1] }

// Query is a subject's signals, ready for a forecast.
type Query struct {
	rows  [len(Signals{})]uint16
	guess float32
}

// Set fills the query. guess is the binary logarithm of the rate to assume
// until something is learned.
func (q *Query) Set(signals *Signals, guess float32) {
	for i, label := range signals {
		q.rows[i] = uint16((uint64(label) | uint64(i+1)<<32) * 0x9e3779b97f4a7c15 >> (64 - rowBits))
	}
	q.guess = guess
}

func (m *Model) row(index uint16) *row { return &m.rows[index%(1<<rowBits)] }

// Forecast is the outlook for one event.
type Forecast struct {
	Rates [Spans]float32
	// Yield is the most events to be had for a unit of time spent waiting, by one
	// who stops at the event or gives up at the end of the best span.
	Yield float32
	// Chance is that of the event coming within any span.
	Chance float32
}

// Predict stores the outlook for an event in f.
func (m *Model) Predict(f *Forecast, q *Query, e Event) {
	near, middle, far := q.guess, q.guess, q.guess
	for _, index := range &q.rows {
		w := &m.row(index).weight[e%events]
		near, middle, far = near+w[0], middle+w[1], far+w[2]
	}
	f.Rates = [Spans]float32{rateOf(near), rateOf(middle), rateOf(far)}

	var waited, yield float32
	waiting := float32(1)
	for span, rate := range &f.Rates {
		x := rate * m.widths[span]
		waiting /= 1 + x + x*x/2 // near enough to e^x
		waited += waiting * m.widths[span] * (1 + x/2)
		yield = Larger(yield, (1-waiting)/waited)
	}
	f.Yield, f.Chance = yield, 1-waiting
}
