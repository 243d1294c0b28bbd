package session

import (
	"crypto/tls"
	"log/slog"
	"maps"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/server/rowheat"
	"github.com/ebresdb/ebresdb/server/settings"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/storage"
)

// loginSlack is how many connections beyond max_connections may be logging in. It lets a full server take
// cancel requests and say that it is full.
const loginSlack = 256

// Cluster is what all sessions share. Its exported fields are set before the first session starts.
type Cluster struct {
	Store    *storage.Store
	Catalog  *catalog.Catalog
	Settings *settings.Server
	Rows     *rowheat.Recorder
	Log      *slog.Logger
	TLS      *tls.Config // nil refuses encryption
	Started  time.Time

	Counters Counters

	mu       sync.Mutex
	sessions map[int32]*Session // those logging in too
	lastPID  int32
	closed   bool
}

// Counters add up what sessions have done since the server started.
type Counters struct {
	Connections, RefusedLogins, Errors, Panics atomic.Int64
}

var (
	errShutdown   = sqlerr.New(sqlerr.AdminShutdown, "terminating connection due to administrator command")
	errServerFull = sqlerr.New(sqlerr.TooManyConnections, "sorry, too many clients already")
)

// RowRecorder implements rowheat.Host.
func (s *Session) RowRecorder() *rowheat.Recorder { return s.cluster.Rows }

// register gives a session its pid.
func (c *Cluster) register(s *Session) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	switch {
	case c.closed:
		return sqlerr.New(sqlerr.CannotConnectNow, "the database system is shutting down")
	case s.socket != nil && len(c.sessions) >= c.Settings.Int("max_connections")+loginSlack:
		return errServerFull
	case c.sessions == nil:
		c.sessions = map[int32]*Session{}
	}
	for s.pid == 0 || c.sessions[s.pid] != nil {
		c.lastPID = c.lastPID%math.MaxInt32 + 1
		s.pid = c.lastPID
	}
	c.sessions[s.pid] = s
	return nil
}

// admit counts a session that has proved who it is against the limits on connections.
func (c *Cluster) admit(s *Session, role *catalog.Role) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	var all, own int
	for _, other := range c.sessions {
		if other.admittedAs != 0 {
			all++
		}
		if other.admittedAs == role.OID {
			own++
		}
	}
	limit := c.Settings.Int("max_connections")
	switch {
	case all >= limit:
		return errServerFull
	case role.Superuser:
	case all >= limit-c.Settings.Int("superuser_reserved_connections"):
		return sqlerr.New(sqlerr.TooManyConnections, "remaining connection slots are reserved for superusers")
	case role.ConnectionLimit >= 0 && own >= role.ConnectionLimit:
		return sqlerr.New(sqlerr.TooManyConnections, "too many connections for role %q", role.Name)
	}
	s.admittedAs = role.OID
	return nil
}

func (c *Cluster) unregister(s *Session) {
	c.mu.Lock()
	defer c.mu.Unlock()
	delete(c.sessions, s.pid)
}

func (c *Cluster) find(pid int32) *Session {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.sessions[pid]
}

// list returns the sessions in the order of their pids.
func (c *Cluster) list() []*Session {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.SortedFunc(maps.Values(c.sessions), func(a, b *Session) int { return int(a.pid - b.pid) })
}

// Shutdown refuses new sessions and tells the others to end. It does not wait for them.
func (c *Cluster) Shutdown() {
	c.mu.Lock()
	c.closed = true
	c.mu.Unlock()
	for _, s := range c.list() {
		s.terminate(errShutdown)
	}
}

// States counts the clients' sessions by their state in pg_stat_activity.
func (c *Cluster) States() map[string]int {
	counts := map[string]int{}
	for _, s := range c.list() {
		if seen := s.observe(); seen.state != starting && s.socket != nil {
			counts[seen.state.String()]++
		}
	}
	return counts
}
