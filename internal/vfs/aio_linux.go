package vfs

import (
	"fmt"
	"sync/atomic"
	"unsafe"

	"golang.org/x/sys/unix"
)

// This file uses Linux's native asynchronous I/O: see io_submit(2). Unlike
// io_uring, it is allowed in default containers.

const (
	queueDepth = 128
	maxQueues  = 40

	commandReadVector  = 7
	commandWriteVector = 8
)

// request is the kernel's struct iocb.
type request struct {
	data    uint64
	_       [2]uint32
	command uint16
	_       int16
	fd      uint32
	vectors uint64
	count   uint64
	offset  int64
	_       [2]uint64
}

// completion is the kernel's struct io_event.
type completion struct {
	data   uint64
	_      uint64
	result int64
	_      int64
}

// queue is an I/O context, and the memory that the kernel reads and writes.
type queue struct {
	context     uintptr
	requests    [queueDepth]request
	pointers    [queueDepth]*request
	completions [queueDepth]completion
	vectors     []unix.Iovec
}

// Queues last as long as the process, because destroying one takes milliseconds.
var (
	idleQueues = make(chan *queue, maxQueues)
	queuesMade atomic.Int64
)

// takeQueue returns nil if there is none to be had.
func takeQueue() *queue {
	select {
	case q := <-idleQueues:
		return q
	default:
	}
	if queuesMade.Add(1) > maxQueues {
		return nil
	}
	q := new(queue)
	if _, _, errno := unix.Syscall(unix.SYS_IO_SETUP, queueDepth, uintptr(unsafe.Pointer(&q.context)), 0); errno != 0 {
		return nil
	}
	return q
}

// runTogether does a batch of direct transfers, or reports that it cannot.
func runTogether(batch []Transfer) bool {
	for i := range batch {
		if f, ok := batch[i].File.(*osFile); !ok || !f.direct {
			return false // the kernel would do cached ones one after another
		}
	}
	q := takeQueue()
	if q == nil {
		return false
	}
	for len(batch) > 0 {
		part := batch[:min(len(batch), queueDepth)]
		q.prepare(part)
		q.await(part, q.submit(len(part)))
		for i := range part {
			// The plain way names the error, or finds the end of the file.
			if t := &part[i]; t.N != totalLength(t.Buffers) {
				t.run()
			}
		}
		batch = batch[len(part):]
	}
	clear(q.vectors)
	idleQueues <- q
	return true
}

func (q *queue) prepare(batch []Transfer) {
	q.vectors = q.vectors[:0]
	for _, t := range batch {
		for _, buffer := range t.Buffers {
			vector := unix.Iovec{Base: unsafe.SliceData(buffer)}
			vector.SetLen(len(buffer))
			q.vectors = append(q.vectors, vector)
		}
	}
	first := 0
	for i := range batch {
		t, r := &batch[i], &q.requests[i]
		*r = request{
			data: uint64(i), command: commandReadVector, fd: uint32(t.File.(*osFile).fd), offset: t.Offset,
			vectors: uint64(uintptr(unsafe.Pointer(&q.vectors[first]))), count: uint64(len(t.Buffers)),
		}
		if t.Write {
			r.command = commandWriteVector
		}
		q.pointers[i], t.N, t.Err = r, 0, nil
		first += len(t.Buffers)
	}
}

// submit starts the first n requests, and returns how many the kernel took.
func (q *queue) submit(n int) int {
	started, _, errno := unix.Syscall(unix.SYS_IO_SUBMIT, q.context, uintptr(n), uintptr(unsafe.Pointer(&q.pointers)))
	if errno != 0 {
		return 0
	}
	return int(started)
}

func (q *queue) await(batch []Transfer, pending int) {
	for pending > 0 {
		n, _, errno := unix.Syscall6(unix.SYS_IO_GETEVENTS, q.context, uintptr(pending), uintptr(pending),
			uintptr(unsafe.Pointer(&q.completions)), 0, 0)
		if errno == unix.EINTR {
			continue
		} else if errno != 0 {
			// Only a bad argument does this, and the kernel still owns the buffers.
			panic(fmt.Sprintf("vfs: io_getevents: %v", errno))
		}
		for _, c := range q.completions[:n] {
			batch[c.data].N = int(c.result)
		}
		pending -= int(n)
	}
}
