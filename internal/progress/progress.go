// Package progress shows how far a long job is: a bar on a terminal, and a
// plain line now and then elsewhere. It is part of the engine's inside.
package progress

import (
	"fmt"
	"io"
	"os"
	"sync/atomic"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

const (
	barInterval  = 200 * time.Millisecond
	lineInterval = 5 * time.Second
)

// Bar is one job's progress. It is safe for concurrent use, and a nil *Bar
// shows nothing. Workers only add to a counter; a goroutine draws.
type Bar struct {
	total int64
	count atomic.Int64
	label atomic.Pointer[string]

	done     atomic.Bool
	stop     chan struct{}
	finished chan struct{}
}

// Start shows a job of total steps on w, or of an unknown number if total is
// not positive. A job that ends quickly shows nothing, as does a nil w.
func Start(w io.Writer, label string, total int64) *Bar {
	if w == nil {
		return nil
	}
	b := &Bar{total: total, stop: make(chan struct{}), finished: make(chan struct{})}
	b.Describe(label)
	if file, ok := w.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		go b.drawBar(w)
	} else {
		go b.printLines(w, lineInterval)
	}
	return b
}

// Add records n more steps.
func (b *Bar) Add(n int64) {
	if b != nil {
		b.count.Add(n)
	}
}

// Describe changes the label.
func (b *Bar) Describe(label string) {
	if b != nil {
		b.label.Store(&label)
	}
}

// Done clears the bar. Nothing is written after it returns.
func (b *Bar) Done() {
	if b != nil && !b.done.Swap(true) {
		close(b.stop)
		<-b.finished
	}
}

func (b *Bar) every(interval time.Duration, draw func(label string, count int64)) {
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			draw(*b.label.Load(), b.count.Load())
		case <-b.stop:
			return
		}
	}
}

func (b *Bar) drawBar(w io.Writer) {
	defer close(b.finished)
	total := b.total
	if total <= 0 {
		total = -1 // a spinner
	}
	bar := progressbar.NewOptions64(total, progressbar.OptionSetWriter(w),
		progressbar.OptionSetWidth(24), progressbar.OptionSetSpinnerChangeInterval(0))
	// Progress is a courtesy: a failure to draw it must not stop the job.
	b.every(barInterval, func(label string, count int64) {
		bar.Describe(label)
		_ = bar.Set64(count)
	})
	_ = bar.Clear()
}

func (b *Bar) printLines(w io.Writer, interval time.Duration) {
	defer close(b.finished)
	b.every(interval, func(label string, count int64) {
		if b.total > 0 {
			fmt.Fprintf(w, "%s: %d%%\n", label, min(100, count*100/b.total))
		} else if count > 0 {
			fmt.Fprintf(w, "%s: %d\n", label, count)
		} else {
			fmt.Fprintln(w, label)
		}
	})
}
