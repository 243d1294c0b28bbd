package sweep

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/lab/device"
)

// disk lays a trace's pages out in a file, in order and without gaps, so that
// neighbours stay neighbours.
type disk struct {
	file  *device.File
	pages []policy.PageID
	err   error // the first failure
}

// place gives a prefetched page that the trace never asks for the place of the next that it does.
func (d *disk) place(page policy.PageID) int64 {
	i, _ := slices.BinarySearchFunc(d.pages, page, comparePages)
	return int64(min(i, len(d.pages)-1))
}

func (d *disk) Read(page policy.PageID) {
	if d.err == nil {
		d.err = d.file.Read(d.place(page))
	}
}

func (d *disk) Write(first policy.PageID, count int) {
	if d.err == nil {
		d.err = d.file.Write(d.place(first), int64(count))
	}
}

// onDevice runs one cell at a time, so that each has the device to itself.
func (r *replay) onDevice(ctx context.Context, cells []Result, path string, pages pageSet) (err error) {
	file, err := device.Create(ctx, path, pages.count)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	r.disk = &disk{file: file, pages: pages.sorted()}
	for i := range cells {
		if err := r.run(ctx, cells[i:i+1], true); err != nil {
			return err
		}
	}
	return nil
}

// settle writes what the pool has left dirty, as io_cost charges for that too.
func (d *disk) settle(run *runner) error {
	start := time.Now()
	run.pool.Flush()
	err := errors.Join(d.err, d.file.Sync())
	run.result.Elapsed += time.Since(start)
	return err
}
