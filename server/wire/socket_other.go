//go:build !linux || race

package wire

import (
	"net"
	"syscall"
)

// Quicken returns conn: the cheaper round trip is Linux's alone.
func Quicken(conn net.Conn) net.Conn { return conn }

func peerClosed(fd int) bool {
	n, _, err := syscall.Recvfrom(fd, make([]byte, 1), syscall.MSG_PEEK|syscall.MSG_DONTWAIT)
	return n <= 0 && err != syscall.EAGAIN && err != syscall.EINTR
}
