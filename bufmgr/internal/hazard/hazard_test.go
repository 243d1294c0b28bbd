package hazard

import (
	"math"
	"math/rand/v2"
	"testing"
	"unsafe"
)

const unit = 200 // ticks

// teach offers a new subject with each label at every tick. Each is requested
// after an exponential wait with its label's rate, and every other one is written.
func teach(m *Model, r *rand.Rand, rates []float64, ticks int) {
	due := map[uint32][]uint32{}
	for range ticks {
		m.Tick()
		for label, rate := range rates {
			if subject := r.Uint32(); m.Offer(query(label), subject, Write) {
				at := m.Now() + uint32(r.ExpFloat64()/rate*unit)
				due[at] = append(due[at], subject)
			}
		}
		for _, subject := range due[m.Now()] {
			m.Observe(subject, Event(subject>>31))
		}
		delete(due, m.Now())
	}
}

func query(label int) *Query {
	var q Query
	n := uint32(label)
	q.Set(&Signals{n, n, n, n, n, n, n, n}, 0)
	return &q
}

func checkRates(t *testing.T, m *Model, rates []float64) {
	t.Helper()
	for label, want := range rates {
		var requests, writes Forecast
		m.Predict(&requests, query(label), Request)
		m.Predict(&writes, query(label), Write)
		if got := float64(requests.Rates[1]); got < want/1.5 || got > want*1.5 {
			t.Errorf("label %d: a rate of %.3g, want about %g", label, got, want)
		}
		if share := writes.Chance / requests.Chance; share < 0.3 || share > 0.7 {
			t.Errorf("label %d: %.2f of the requests are forecast to write, want half", label, share)
		}
	}
}

func TestLearnsRatesAndFollowsAChangeWhileCountersWrap(t *testing.T) {
	m, r := New(unit), rand.New(rand.NewPCG(1, 2))
	const late = math.MaxUint32 - 5000
	m.now, m.next, m.judged = late, late, [Spans]uint32{late, late, late}
	for _, rates := range [][]float64{{0.1, 1}, {1, 0.1}} {
		teach(m, r, rates, 20000)
		checkRates(t, m, rates)
	}
}

// Invariant 1.
func TestEarlyEventsTeachNothingUntilTheirSpanEnds(t *testing.T) {
	m := New(unit)
	var before, after Forecast
	m.Predict(&before, query(0), Request)
	for subject := range uint32(20) {
		m.Offer(query(0), subject, Request)
		m.Observe(subject, Request)
	}
	for m.Now() < m.End(0) {
		if m.Predict(&after, query(0), Request); after != before {
			t.Fatalf("the forecast changed at tick %d", m.Now())
		}
		m.Tick()
	}
	if m.Predict(&after, query(0), Request); after.Yield <= before.Yield {
		t.Errorf("the yield went from %g to %g", before.Yield, after.Yield)
	}
}

// Invariant 2.
func TestTheLargestModelIsUnderTwoMegabytes(t *testing.T) {
	m := New(1 << 27)
	if size := int(unsafe.Sizeof(*m.rows)) + len(m.ring)*int(unsafe.Sizeof(trial{})) + 4*len(m.chains); size > 2e6 {
		t.Errorf("%d bytes", size)
	}
}

func TestApproximations(t *testing.T) {
	for x := -19.0; x < 19; x += 0.037 {
		exact := math.Exp2(x)
		if got := float64(Exp2(float32(x))); math.Abs(got/exact-1) > 0.004 {
			t.Errorf("Exp2(%g) = %g", x, got)
		}
		if got := float64(Log2(float32(exact))); math.Abs(got-x) > 0.01 {
			t.Errorf("Log2(%g) = %g", exact, got)
		}
		if got, want := Larger(float32(x), 2), max(float32(x), 2); got != want {
			t.Errorf("Larger(%g, 2) = %g", x, got)
		}
	}
}
