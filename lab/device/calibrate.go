package device

import (
	"context"
	cryptorand "crypto/rand"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"time"
)

// batchPages are moved between two looks at the clock. Each batch of writes ends
// in a sync, or a device's volatile cache would make them seem free.
const batchPages = 256

// Calibration is the time that one random page takes, one request at a time.
type Calibration struct {
	Read, Write time.Duration
	Samples     int // pages read, and as many written
}

// ReadCost is the read's part of one read and one write. The write costs the rest.
func (c Calibration) ReadCost() float64 { return float64(c.Read) / float64(c.Read+c.Write) }

// Calibrate measures the device under dir for about the given time. Batches of
// reads and writes take turns, so that both meet the same noise, and the median
// batch counts.
func Calibrate(ctx context.Context, dir string, pages int64, duration time.Duration) (c Calibration, err error) {
	if info, err := os.Stat(dir); err != nil {
		return c, err
	} else if !info.IsDir() {
		return c, fmt.Errorf("%s is not a directory", dir)
	}
	f, err := Create(ctx, filepath.Join(dir, "ebresdb-calibrate-"+cryptorand.Text()), pages)
	if err != nil {
		return c, err
	}
	defer func() { err = errors.Join(err, f.Close()) }()

	var reads, writes []time.Duration
	for start := time.Now(); len(reads) == 0 || time.Since(start) < duration; {
		read, readErr := f.timeBatch(f.Read, func() error { return nil })
		write, writeErr := f.timeBatch(func(page int64) error { return f.Write(page, 1) }, f.Sync)
		if err := errors.Join(readErr, writeErr, ctx.Err()); err != nil {
			return c, err
		}
		reads, writes = append(reads, read), append(writes, write)
	}
	return Calibration{Read: median(reads), Write: median(writes), Samples: len(reads) * batchPages}, nil
}

// timeBatch returns the mean time of a page.
func (f *File) timeBatch(move func(page int64) error, finish func() error) (time.Duration, error) {
	start := time.Now()
	for range batchPages {
		if err := move(rand.Int64N(f.pages)); err != nil {
			return 0, err
		}
	}
	err := finish()
	return time.Since(start) / batchPages, err
}

func median(times []time.Duration) time.Duration {
	slices.Sort(times)
	return times[len(times)/2]
}
