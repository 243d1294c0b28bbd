// The race detector learns of the order that a socket imposes only from ordinary reads and writes.

//go:build !race

package wire

import (
	"io"
	"iter"
	"net"
	"sync/atomic"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// socket saves a system call in each round trip. A net.Conn begins every Read with a read(2), which just
// after a reply is bound to find nothing, and only then waits. It has to, since it forgets what the poller
// has seen whenever a Read begins. So socket stays inside one Read for good, as a coroutine, and waits first.
type socket struct {
	net.Conn
	raw  syscall.RawConn
	next func() (transfer, bool)
	stop func()

	into []byte
	// drained: the last read took all that there was. answered: a reply has gone out since.
	drained, answered bool

	from    []byte
	sent    transfer
	tryOnce func(fd uintptr) bool // tryWrite, bound once so that Write allocates nothing
}

type transfer struct {
	n   int
	err error
}

// Quicken returns conn, or an equivalent that is cheaper in a round trip. Read, Write and Close of the result
// belong to one goroutine. It may miss an end of input that came together with the last request: see HungUp.
func Quicken(conn net.Conn) net.Conn {
	tcp, ok := conn.(*net.TCPConn)
	if !ok {
		return conn
	}
	raw, err := tcp.SyscallConn()
	if err != nil {
		return conn
	}
	s := &socket{Conn: conn, raw: raw}
	s.next, s.stop = iter.Pull(s.reads)
	s.tryOnce = s.tryWrite
	return s
}

// move reads or writes without telling the scheduler, which a socket that never blocks has no need to.
func move(call, fd uintptr, p []byte) transfer {
	for {
		n, _, errno := syscall.RawSyscall(call, fd, uintptr(unsafe.Pointer(unsafe.SliceData(p))), uintptr(len(p)))
		if errno == 0 {
			return transfer{n: int(n)}
		}
		if errno != syscall.EINTR {
			return transfer{err: errno}
		}
	}
}

// The runtime's monitor, which preempts long statements and polls the network behind them, sleeps until the
// next timer when nothing runs. Only an ordinary system call wakes it sooner, and move makes none. So the
// first read in each monitorPeriod sets a timer and then makes one.
const monitorPeriod = 10 * time.Millisecond

var monitorAlert atomic.Bool

func alertMonitor() {
	if !monitorAlert.Load() && !monitorAlert.Swap(true) {
		time.AfterFunc(monitorPeriod, func() { monitorAlert.Store(false) })
		_, _, _ = syscall.Syscall(syscall.SYS_GETPID, 0, 0, 0)
	}
}

func (s *socket) reads(yield func(transfer) bool) {
	stopped := false
	// Returning false waits until input has arrived since the last time.
	attempt := func(fd uintptr) bool {
		for !stopped {
			got := move(syscall.SYS_READ, fd, s.into)
			if got.err == syscall.EAGAIN {
				return false
			}
			if got == (transfer{}) {
				got.err = io.EOF
			}
			s.drained, s.answered = got.err == nil && got.n < len(s.into), false
			if stopped = !yield(got); !stopped && s.drained && s.answered {
				return false
			}
		}
		return true
	}
	for !stopped {
		if err := s.raw.Read(attempt); !stopped {
			stopped = !yield(transfer{err: err})
		}
	}
}

func (s *socket) Read(p []byte) (int, error) {
	s.into = p
	got, open := s.next()
	alertMonitor()
	if !open {
		return 0, net.ErrClosed
	}
	return got.n, got.err
}

func (s *socket) tryWrite(fd uintptr) bool {
	for s.sent.n < len(s.from) && s.sent.err == nil {
		put := move(syscall.SYS_WRITE, fd, s.from[s.sent.n:])
		if put.err == syscall.EAGAIN {
			return false
		}
		s.sent = transfer{s.sent.n + put.n, put.err}
	}
	return true
}

func (s *socket) Write(p []byte) (int, error) {
	s.from, s.sent, s.answered = p, transfer{}, true
	if err := s.raw.Write(s.tryOnce); err != nil {
		return s.sent.n, err
	}
	s.from = nil
	return s.sent.n, s.sent.err
}

func (s *socket) SyscallConn() (syscall.RawConn, error) { return s.raw, nil }

func (s *socket) Close() error {
	s.stop()
	return s.Conn.Close()
}

// peerClosed sees the end even behind unread input, such as a Terminate or the last record of TLS.
func peerClosed(fd int) bool {
	ready, err := unix.Poll([]unix.PollFd{{Fd: int32(fd), Events: unix.POLLRDHUP}}, 0)
	return err == nil && ready > 0
}
