package wire

import (
	"net"
	"syscall"
)

// HungUp reports, without waiting, whether the client has closed its end. Any goroutine may call it.
func HungUp(socket net.Conn) (gone bool) {
	conn, ok := socket.(syscall.Conn)
	if !ok {
		return false
	}
	raw, err := conn.SyscallConn()
	if err != nil {
		return true
	}
	err = raw.Control(func(fd uintptr) { gone = peerClosed(int(fd)) })
	return gone || err != nil
}
