package session

import (
	"context"
	"time"

	"github.com/ebresdb/ebresdb/server/wire"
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

// Watch sees to it, until ctx ends, that nobody is held up by a client that has gone or stopped reading in
// the middle of a statement, or by autovacuum. One watcher spares each write a deadline.
func (c *Cluster) Watch(ctx context.Context) {
	var blocked map[*Session]blockedWrite
	for c.pause(ctx, "client_connection_check_interval") {
		before, interval := blocked, c.Settings.Duration("client_connection_check_interval")
		blocked = map[*Session]blockedWrite{}
		for _, s := range c.list() {
			seen := s.observe()
			if s.socket == nil || seen.state == starting { // its connection may yet be swapped for one with TLS
				continue
			}
			if time.Since(seen.changed) > interval {
				c.checkSlow(s, seen)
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

// checkSlow looks into a session whose state has not changed for a while.
func (c *Cluster) checkSlow(s *Session, seen status) {
	if wire.HungUp(s.socket) {
		c.expel(s, errVanished)
	} else if seen.tx != nil && seen.tx.Waiting() {
		for _, pid := range c.Store.Txns().Blockers(s.pid) {
			if blocker := c.find(pid); blocker != nil && blocker.socket == nil {
				blocker.cancel()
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
