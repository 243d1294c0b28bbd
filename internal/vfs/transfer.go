package vfs

import "golang.org/x/sync/errgroup"

// maxThreads bounds the transfers in flight where each takes a thread.
const maxThreads = 8

// Transfer is one read or write of a batch, and its result.
type Transfer struct {
	File    File
	Offset  int64
	Buffers [][]byte // for consecutive offsets
	Write   bool

	N   int // less than asked for, without an error, at the end of the file
	Err error
}

// Run does the transfers side by side, and returns when all have ended. Where
// it can, it hands them to the kernel in one call, which costs a fraction of
// the CPU time that a call for each does.
func Run(batch []Transfer) {
	if len(batch) == 1 {
		batch[0].run()
		return
	}
	if runTogether(batch) {
		return
	}
	var threads errgroup.Group
	threads.SetLimit(maxThreads)
	for i := range batch {
		threads.Go(func() error {
			batch[i].run()
			return nil
		})
	}
	_ = threads.Wait() // each transfer has its own error
}

func (t *Transfer) run() {
	if !t.Write {
		t.N, t.Err = t.File.ReadVector(t.Buffers, t.Offset)
		return
	}
	t.N, t.Err = 0, nil
	for i := 0; i < len(t.Buffers) && t.Err == nil; i++ {
		var n int
		n, t.Err = t.File.WriteAt(t.Buffers[i], t.Offset+int64(t.N))
		t.N += n
	}
}

func totalLength(buffers [][]byte) (n int) {
	for _, buffer := range buffers {
		n += len(buffer)
	}
	return n
}
