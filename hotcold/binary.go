package hotcold

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"math/bits"
	"os"
	"sync"
)

// A binary log is the magic, a version byte, the width of an id in bytes, and then
// the ids, little-endian. Equal widths let a reader start anywhere.
const (
	magic      = "\x89EBRESLOG\r\n\x00\x1a\n"
	version    = 1
	headerSize = len(magic) + 2
	maxWidth   = 8
)

// Writer writes a binary log.
type Writer struct {
	out   *bufio.Writer
	maxID uint64
	width int
}

// NewWriter starts a binary log of ids up to maxID, each in as few bytes as that needs.
func NewWriter(w io.Writer, maxID uint64) *Writer {
	width := max((bits.Len64(maxID)+7)/8, 1)
	out := bufio.NewWriterSize(w, 1<<16)
	_, _ = out.Write(append([]byte(magic), version, byte(width))) // into the empty buffer
	return &Writer{out, maxID, width}
}

// Add appends an access.
func (w *Writer) Add(id uint64) error {
	if id > w.maxID {
		return fmt.Errorf("record id %d is above the log's limit of %d", id, w.maxID)
	}
	if w.out.Available() < maxWidth {
		if err := w.out.Flush(); err != nil {
			return err
		}
	}
	_, err := w.out.Write(binary.LittleEndian.AppendUint64(w.out.AvailableBuffer(), id)[:w.width])
	return err
}

// Flush writes what is buffered. Call it after the last Add.
func (w *Writer) Flush() error { return w.out.Flush() }

// File is a Log on disk.
type File struct {
	file   *os.File
	width  int
	length int64
}

// newFile checks the header of a binary log, which errors call name.
func newFile(file *os.File, name string) (*File, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	var header [headerSize]byte
	if _, err := file.ReadAt(header[:], 0); err != nil {
		return nil, fmt.Errorf("%s: cannot read the log's header: %w", name, err)
	}
	found, width, size := header[len(magic)], int64(header[len(magic)+1]), info.Size()-int64(headerSize)
	switch {
	case found != version:
		return nil, fmt.Errorf("%s: the log has format version %d, and this program reads version %d", name, found, version)
	case width < 1 || width > maxWidth:
		return nil, fmt.Errorf("%s: the log's header is damaged: ids of %d bytes", name, width)
	case size%width != 0:
		return nil, fmt.Errorf("%s: the log is cut off within access %d", name, size/width+1)
	}
	return &File{file, int(width), size / width}, nil
}

// Len returns the number of accesses.
func (f *File) Len() int64 { return f.length }

// Close releases the file.
func (f *File) Close() error { return f.file.Close() }

// readBuffer has room after a batch for loading its last id as a whole word.
type readBuffer [(batchSize + 1) * maxWidth]byte

var readBuffers = sync.Pool{New: func() any { return new(readBuffer) }}

// ReadAt implements Log.
func (f *File) ReadAt(ids []uint64, position int64) error {
	buffer := readBuffers.Get().(*readBuffer)
	defer readBuffers.Put(buffer)
	width, mask := f.width, ^uint64(0)>>(64-8*f.width)
	for len(ids) > 0 {
		batch := ids[:min(len(ids), batchSize)]
		if _, err := f.file.ReadAt(buffer[:len(batch)*width], int64(headerSize)+position*int64(width)); err != nil {
			return fmt.Errorf("read %s: %w", f.file.Name(), err)
		}
		for i := range batch {
			at := uint(i*width) % (batchSize * maxWidth) // changes nothing, but spares a bounds check
			batch[i] = binary.LittleEndian.Uint64(buffer[at:at+maxWidth]) & mask
		}
		ids, position = ids[len(batch):], position+int64(len(batch))
	}
	return nil
}
