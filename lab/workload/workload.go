// Package workload makes and describes sequences of page requests: the
// synthetic patterns of the papers, and traces read from files. It is part of
// the engine's inside.
package workload

import (
	"cmp"
	"context"
	"io"
	"iter"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/bufmgr/trace"
)

// Requests is a sequence that ends at its first error. It starts afresh each
// time that it is ranged over.
type Requests iter.Seq2[policy.Access, error]

// FromFile is the requests of a trace file.
func FromFile(ctx context.Context, path string, options trace.Options) Requests {
	return func(yield func(policy.Access, error) bool) {
		r, err := trace.Open(path, options)
		if err != nil {
			yield(policy.Access{}, err)
			return
		}
		defer r.Close()
		FromReader(ctx, r)(yield)
	}
}

// FromReader is the requests that r has left, so it can be ranged over only once.
func FromReader(ctx context.Context, r *trace.Reader) Requests {
	return func(yield func(policy.Access, error) bool) {
		batch := make([]policy.Access, 1024)
		for {
			n, err := r.Read(batch)
			if err == io.EOF {
				return
			}
			if err = cmp.Or(err, ctx.Err()); err != nil {
				yield(policy.Access{}, err)
				return
			}
			for _, a := range batch[:n] {
				if !yield(a, nil) {
					return
				}
			}
		}
	}
}

// Take is the first n requests, or all if there are fewer.
func (r Requests) Take(n int64) Requests {
	return func(yield func(policy.Access, error) bool) {
		left := n
		if left <= 0 {
			return
		}
		for a, err := range r {
			if left--; !yield(a, err) || left == 0 {
				return
			}
		}
	}
}

// Concat is one part after another.
func Concat(parts ...Requests) Requests {
	return func(yield func(policy.Access, error) bool) {
		for _, part := range parts {
			for a, err := range part {
				if !yield(a, err) || err != nil {
					return
				}
			}
		}
	}
}

// generate is the endless sequence at(0), at(1), ...
func generate(at func(i uint64) policy.Access) Requests {
	return func(yield func(policy.Access, error) bool) {
		for i := uint64(0); yield(at(i), nil); i++ {
		}
	}
}
