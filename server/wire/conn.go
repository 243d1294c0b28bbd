// Package wire frames the messages of PostgreSQL's protocol, version 3.0. The messages of a statement's
// round trip are decoded and encoded here by hand, without allocating; pgproto3 does the rest. Invariants:
//
//  1. A message's length is checked before its body is read, and memory grows only as bytes arrive.
//  2. A body, and whatever was decoded from it, is valid until the next read.
//  3. Nothing is written before Flush, so that a round trip costs one write.
//
// It is part of the engine's inside, not of the offered Go API.
package wire

import (
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"sync/atomic"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// Limits on the length of a message's body.
const (
	// MaxMessage bounds a query or the parameters of a Bind. COPY data streams, and has no such bound.
	MaxMessage = 256 << 20
	// MaxSmallMessage bounds every other message, and all of them before login.
	MaxSmallMessage = 10000
)

const (
	headerSize = 5
	bufferSize = 8 << 10   // what a connection starts with
	batchSize  = 64 << 10  // how much a long result or a COPY moves with one system call
	keptSize   = 256 << 10 // a larger buffer is let go after use
)

// ErrGone wraps every failure to read or write: the connection is of no further use.
var ErrGone = errors.New("connection to client lost")

// Conn buffers one client's input and output. Only Progress may be called from another goroutine.
type Conn struct {
	// Out holds the messages that Flush will send.
	Out []byte

	socket   io.ReadWriter
	in       []byte // received; in[next:] is unread
	next     int
	copyLeft int // bytes of the current CopyData message that are still to come
	open     int // where in Out the length of a message under construction stands, or 0
	writeErr error
	progress atomic.Uint64
}

// NewConn wraps a socket.
func NewConn(socket io.ReadWriter) *Conn {
	return &Conn{socket: socket, in: make([]byte, 0, bufferSize)}
}

// Buffered returns the number of bytes received and not yet read.
func (c *Conn) Buffered() int { return len(c.in) - c.next }

// ReadStartup returns the body of a first packet, which has no type byte.
func (c *Conn) ReadStartup() ([]byte, error) {
	header, err := c.take(4)
	if err != nil {
		return nil, err
	}
	length := binary.BigEndian.Uint32(header)
	if length < 8 || length-4 > MaxSmallMessage {
		return nil, violation("invalid length of startup packet")
	}
	return c.take(int(length - 4))
}

// Read returns the next message. The body of a CopyData, which means nothing outside a COPY, is dropped.
// After an error the stream's framing is lost.
func (c *Conn) Read() (kind byte, body []byte, err error) {
	kind, length, err := c.readHeader()
	switch {
	case err != nil:
		return 0, nil, err
	case kind == CopyData:
		c.copyLeft = length
		return kind, nil, nil
	}
	limit := MaxSmallMessage
	if kind == Query || kind == Parse || kind == Bind || kind == FunctionCall || kind == CopyFail {
		limit = MaxMessage
	}
	if length > limit {
		return 0, nil, sqlerr.New(sqlerr.ProgramLimitExceeded, "message of %d bytes exceeds the limit of %d", length, limit)
	}
	body, err = c.take(length)
	return kind, body, err
}

// ReadPassword returns the body of the next message, which must belong to authentication.
func (c *Conn) ReadPassword() ([]byte, error) {
	kind, length, err := c.readHeader()
	switch {
	case err != nil:
		return nil, err
	case kind != Password:
		return nil, violation("expected SASL response, got message type %d", kind)
	case length > MaxSmallMessage:
		return nil, violation("invalid message length")
	}
	return c.take(length)
}

// ReadCopyData reads from the CopyData message that Read last returned. It returns 0 at the message's end.
func (c *Conn) ReadCopyData(p []byte) (int, error) {
	chunk, err := c.copyChunk(len(p))
	return copy(p, chunk), err
}

func (c *Conn) copyChunk(most int) ([]byte, error) {
	if c.copyLeft == 0 {
		return nil, nil
	}
	if c.Buffered() == 0 {
		if err := c.fill(1); err != nil {
			return nil, err
		}
	}
	n := min(most, c.copyLeft, c.Buffered())
	c.copyLeft -= n
	return c.take(n)
}

func (c *Conn) readHeader() (kind byte, length int, err error) {
	for c.copyLeft > 0 {
		if _, err := c.copyChunk(c.copyLeft); err != nil {
			return 0, 0, err
		}
	}
	header, err := c.take(headerSize)
	if err != nil {
		return 0, 0, err
	}
	length = int(int32(binary.BigEndian.Uint32(header[1:])))
	if length < 4 {
		return 0, 0, violation("invalid message length")
	}
	return header[0], length - 4, nil
}

func (c *Conn) take(n int) ([]byte, error) {
	if c.Buffered() < n {
		if err := c.fill(n); err != nil {
			return nil, err
		}
	}
	start := c.next
	c.next += n
	return c.in[start:c.next:c.next], nil
}

// fill reads until n bytes are buffered.
func (c *Conn) fill(n int) error {
	unread := c.in[c.next:]
	streaming := len(c.in) == cap(c.in) && cap(c.in) < batchSize
	if streaming || (cap(c.in) > keptSize && n <= batchSize) {
		c.in = make([]byte, 0, batchSize)
	}
	c.in, c.next = append(c.in[:0], unread...), 0
	for len(c.in) < n {
		if len(c.in) == cap(c.in) {
			c.in = slices.Grow(c.in, min(len(c.in), n-len(c.in)))
		}
		got, err := c.socket.Read(c.in[len(c.in):cap(c.in)])
		c.in = c.in[:len(c.in)+got]
		if err != nil && len(c.in) < n {
			return errors.Join(ErrGone, err)
		}
	}
	return nil
}

// Flush sends Out. Once it has failed it always fails, since a message may have been cut short.
func (c *Conn) Flush() error {
	for rest := c.Out; len(rest) > 0 && c.writeErr == nil; {
		c.progress.Add(1)
		n, err := c.socket.Write(rest[:min(len(rest), keptSize)])
		c.progress.Add(1)
		if err != nil {
			c.writeErr = errors.Join(ErrGone, err)
		}
		rest = rest[n:]
	}
	c.Out = c.Out[:0]
	if cap(c.Out) > keptSize {
		c.Out = nil
	}
	return c.writeErr
}

// Full reports that it is time to Flush, so that a long result does not gather in memory.
func (c *Conn) Full() bool { return len(c.Out) >= batchSize }

// Progress returns a number that changes with every write, and whether a write is under way.
// A watcher that sees the same write for too long knows that the client has stopped reading.
func (c *Conn) Progress() (step uint64, writing bool) {
	step = c.progress.Load()
	return step, step%2 == 1
}

func violation(format string, args ...any) error {
	return sqlerr.New(sqlerr.ProtocolViolation, format, args...)
}
