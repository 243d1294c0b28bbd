package session

import (
	"context"
	"errors"
	"net"
	"syscall"
	"time"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

var (
	errStalled  = sqlerr.New(sqlerr.ConnectionFailure, "terminating connection because the client has stopped reading")
	errVanished = sqlerr.New(sqlerr.ConnectionFailure, "connection to client lost")
)

// blockedWrite is a write that the watcher has seen under way.
type blockedWrite struct {
	step  uint64
	since time.Time
}

// Watch ends, until ctx does, the sessions whose clients have gone or stopped reading in the middle of a
// statement, so that their locks and snapshots hold up nobody. One watcher spares each write a deadline.
func (c *Cluster) Watch(ctx context.Context) {
	var blocked map[*Session]blockedWrite
	for c.pause(ctx, "client_connection_check_interval") {
		before := blocked
		blocked = map[*Session]blockedWrite{}
		for _, s := range c.list() {
			if s.socket == nil {
				continue
			}
			seen := s.observe()
			if seen.state == starting { // its connection may yet be swapped for one with TLS
				continue
			}
			if seen.state == active && time.Since(seen.queryStart) > c.Settings.Duration("client_connection_check_interval") && hungUp(s.socket) {
				c.expel(s, errVanished)
			}
			if step, writing := s.conn.Progress(); writing {
				write := before[s]
				if write.step != step {
					write = blockedWrite{step, time.Now()}
				} else if c.waitedEnough(seen, write) {
					c.expel(s, errStalled)
				}
				blocked[s] = write
			}
		}
	}
}

// waitedEnough also holds once a blocked statement has been cancelled or has timed out: no error can reach its client.
func (c *Cluster) waitedEnough(seen status, write blockedWrite) bool {
	limit := c.Settings.Duration("client_stall_timeout")
	return (limit > 0 && time.Since(write.since) >= limit) || (seen.tx != nil && seen.tx.Interrupted() != nil)
}

func (c *Cluster) expel(s *Session, reason *sqlerr.Error) {
	if s.activity.ending() == nil {
		c.Log.Warn("session ended", "pid", s.pid, "reason", reason)
		s.terminate(reason)
	}
}

// pause sleeps for as long as a setting says, and reports whether ctx is still alive.
func (c *Cluster) pause(ctx context.Context, setting string) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(c.Settings.Duration(setting)):
		return true
	}
}

// hungUp peeks at a socket, without waiting, for its end or its failure.
func hungUp(socket net.Conn) (gone bool) {
	conn, ok := socket.(syscall.Conn)
	if !ok {
		return false
	}
	raw, err := conn.SyscallConn()
	if err != nil {
		return true
	}
	err = raw.Control(func(fd uintptr) {
		n, _, err := syscall.Recvfrom(int(fd), make([]byte, 1), syscall.MSG_PEEK|syscall.MSG_DONTWAIT)
		gone = n <= 0 && !errors.Is(err, syscall.EAGAIN) && !errors.Is(err, syscall.EINTR)
	})
	return gone || err != nil
}
