// Package hotcold finds the hottest records in a log of record accesses.
//
// The four smoothing methods are those of Levandoski, Larson and Stoica, "Identifying
// Hot and Cold Data in Main-Memory Databases" (ICDE 2013). They cut the log into time
// slices, and estimate for each record the chance that a slice holds it:
//
//	estimate = alpha*(1 if the slice holds it, else 0) + (1-alpha)*previous estimate
//
// The other methods, but for plain counting, run a cache of K records over the log
// and call its final contents hot. A Tracker runs one on live accesses.
package hotcold

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"strings"
)

// The defaults of Options.
const (
	DefaultMethod = "backward"
	DefaultAlpha  = 0.05
	DefaultSlice  = 10_000
)

// MaxJobs is the limit on Options.Jobs.
const MaxJobs = 256

// Options say how to classify. A zero field takes its default, except Hot.
type Options struct {
	Method string  // one of Methods
	Hot    int     // how many records to find
	Alpha  float64 // the weight of the latest time slice
	Slice  int64   // accesses in a time slice, counted after sampling
	Sample float64 // the share of the accesses to look at; all by default
	Jobs   int     // goroutines of a parallel method; one for each core by default
}

// Record is a hot record. Its score is comparable only within one result: the estimate
// for the smoothing methods (a lower bound for the backward ones), the share of the
// accesses for frequency, and for a cache its place, from 1 down towards 0.
type Record struct {
	ID    uint64
	Score float64
}

// Result is a classification.
type Result struct {
	// Hot is the hottest records, hottest first: fewer than asked for only if the
	// log has no more.
	Hot []Record
	// Tracked is the most records that the method kept state for at once.
	Tracked int
}

// method either ranks a log by itself or makes a cache to run over it.
type method struct {
	name  string
	rank  func(context.Context, Log, Options) (Result, error)
	cache func(size int) cache
}

var methods = []method{
	{name: "forward", rank: forward},
	{name: "backward", rank: backward},
	{name: "forward-parallel", rank: forwardParallel},
	{name: "backward-parallel", rank: backwardParallel},
	{name: "2qcold", cache: newTwoQCold},
	{name: "arcold", cache: newARCold},
	{name: "lru", cache: newLRU},
	{name: "lru-2", cache: newLRU2},
	{name: "arc", cache: newARC},
	{name: "frequency", rank: frequency},
	{name: "belady", cache: newBelady},
}

// Methods returns the names of the methods.
func Methods() []string {
	names := make([]string, len(methods))
	for i, m := range methods {
		names[i] = m.name
	}
	return names
}

func (o Options) method() *method {
	if i := slices.Index(Methods(), strings.ToLower(cmp.Or(o.Method, DefaultMethod))); i >= 0 {
		return &methods[i]
	}
	return nil
}

// Check reports the first option that is out of range.
func (o Options) Check() error {
	switch {
	case o.method() == nil:
		return fmt.Errorf("unknown method %q: want %s", o.Method, strings.Join(Methods(), ", "))
	case o.Hot < 0:
		return fmt.Errorf("the number of hot records must not be negative, and is %d", o.Hot)
	case !(o.Alpha >= 0 && o.Alpha < 1):
		return fmt.Errorf("alpha must be between 0 and 1, and is %v", o.Alpha)
	case o.Slice < 0:
		return fmt.Errorf("a time slice must hold some accesses, not %d", o.Slice)
	case !(o.Sample >= 0 && o.Sample <= 1):
		return fmt.Errorf("the sample must be a share up to 1, and is %v", o.Sample)
	case o.Jobs < 0 || o.Jobs > MaxJobs:
		return fmt.Errorf("jobs must be from 1 to %d, and is %d", MaxJobs, o.Jobs)
	}
	return nil
}

// Classify returns the hot records of a log.
func Classify(ctx context.Context, log Log, o Options) (Result, error) {
	result, _, err := classify(ctx, log, Accesses(nil), o)
	return result, err
}

// classify also returns the method's cache, if it has one, ready to go on with future.
func classify(ctx context.Context, log, future Log, o Options) (Result, cache, error) {
	if err := o.Check(); err != nil {
		return Result{}, nil, err
	}
	if o.Sample > 0 && o.Sample < 1 {
		log = sample{log, o.Sample}
	}
	if o.Hot == 0 || log.Len() == 0 {
		return Result{}, nil, nil
	}
	o.Hot = int(min(int64(o.Hot), log.Len()+future.Len()))
	o.Alpha, o.Slice = cmp.Or(o.Alpha, DefaultAlpha), min(cmp.Or(o.Slice, DefaultSlice), log.Len())
	o.Jobs = cmp.Or(o.Jobs, min(runtime.GOMAXPROCS(0), MaxJobs))
	m := o.method()
	if m.rank != nil {
		result, err := m.rank(ctx, log, o)
		return result, nil, err
	}
	c := m.cache(o.Hot)
	if oracle, ok := c.(*belady); ok {
		if err := oracle.foresee(ctx, log, future); err != nil {
			return Result{}, nil, err
		}
	}
	if _, err := replay(ctx, log, c.access); err != nil {
		return Result{}, nil, err
	}
	return Result{byPlace(c.hot()), c.tracked()}, c, nil
}
