//go:build !linux

package wire

import "net"

// Quicken returns conn: the cheaper round trip is Linux's alone.
func Quicken(conn net.Conn) net.Conn { return conn }
