package bufmgr

import (
	"math"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
)

// Recorder is given every request, in order, by one goroutine. The batch is
// valid only during the call.
type Recorder func(batch []policy.Access)

// watching is what the observers were asked to do. Pool.adminMu guards it.
type watching struct {
	shadows   []shadowSpec
	sampling  float64 // 0 leaves it to the pool
	recording bool
}

// observers is the far end of the tap. Its goroutine owns all but the channels.
type observers struct {
	batches chan *tapBatch
	spare   chan *tapBatch
	done    chan struct{}

	shadows []*shadow
	record  Recorder
}

func startObservers() *observers {
	o := &observers{
		batches: make(chan *tapBatch, tapBacklog),
		spare:   make(chan *tapBatch, tapBacklog),
		done:    make(chan struct{}),
	}
	go o.run()
	return o
}

func (o *observers) newBatch() *tapBatch {
	select {
	case batch := <-o.spare:
		return batch
	default:
		return new(tapBatch)
	}
}

func (o *observers) run() {
	defer close(o.done)
	for batch := range o.batches {
		for _, s := range o.shadows {
			s.serve(batch)
		}
		if o.record != nil && len(batch.requests) > 0 {
			o.record(batch.requests)
		}
		if batch.then != nil {
			batch.then(o)
		}
		*batch = tapBatch{requests: batch.requests[:0], isNew: batch.isNew[:0]}
		select {
		case o.spare <- batch:
		default:
		}
	}
}

// observe has the observers call do after the requests so far, and waits for
// that. It then sets the tap to what p.watching needs. p.adminMu is held, and so
// is p.mu, which observe releases.
func (p *Pool) observe(do func(*observers)) {
	t, done := &p.tap, make(chan struct{})
	if !t.isOn() {
		t.observers = startObservers()
		t.filling = t.observers.newBatch()
	}
	t.then(func(o *observers) {
		do(o)
		close(done)
	})
	wait := done
	t.sampling = 0
	for _, spec := range p.watching.shadows {
		t.sampling = max(t.sampling, hashLimit(spec.rate(p.Frames(), p.watching.sampling)))
	}
	if p.watching.recording {
		t.sampling = math.MaxUint32
	} else if len(p.watching.shadows) == 0 {
		close(t.observers.batches)
		wait, *t = t.observers.done, tap{}
	}
	p.mu.Unlock()
	<-wait
}

// SetRecorder has record hear of the requests from now on, or nobody if it is
// nil. When it returns, the recorder before has had its last call.
func (p *Pool) SetRecorder(record Recorder) {
	p.adminMu.Lock()
	defer p.adminMu.Unlock()
	p.watching.recording = record != nil
	p.lock()
	p.observe(func(o *observers) { o.record = record })
}

func (p *Pool) stopObservers() {
	p.adminMu.Lock()
	defer p.adminMu.Unlock()
	p.watching = watching{}
	p.lock()
	p.observe(func(*observers) {})
}
