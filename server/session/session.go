package session

import (
	"errors"
	"fmt"
	"net"
	"os"
	"runtime/debug"
	"time"

	"github.com/jackc/pgproto3/v2"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/executor"
	"github.com/ebresdb/ebresdb/server/settings"
	"github.com/ebresdb/ebresdb/server/wire"
	"github.com/ebresdb/ebresdb/sql/parser"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/txn"
)

// Session is one client's connection, or a background worker, which has no socket.
type Session struct {
	cluster    *Cluster
	socket     net.Conn // beneath any TLS
	conn       *wire.Conn
	pid        int32
	secret     [4]byte
	admittedAs uint32 // the role that it counts against; under the cluster's lock
	activity   activity

	tx       *txn.Txn
	catalog  *catalog.Session
	exec     executor.Session
	env      types.Env
	settings *settings.Session
	options  options

	block
	statements map[string]*prepared // named ones, from Parse and PREPARE alike
	unnamed    *prepared
	byText     planCache
	byShape    planCache
	portals    portals

	lastMessage byte
	skipping    bool   // an extended-protocol message failed, and Sync has not come yet
	source      string // the text into which an error's position points
	timed       bool   // statement_timeout is running
	idleErr     error  // what it means if the read deadline passes

	// Scratch space.
	bind  wire.BindMessage
	parse wire.ParseMessage
	shape parser.Shape
}

// fatal marks an error after which the session cannot go on.
type fatal struct{ error }

func (f fatal) Unwrap() error { return f.error }

// errGoodbye ends a session in good order.
var errGoodbye = fatal{errors.New("the client has finished")}

// Serve runs a connection from its first byte, and closes it.
func (c *Cluster) Serve(socket net.Conn) {
	socket = wire.Quicken(socket)
	defer socket.Close()
	s := &Session{cluster: c, socket: socket, conn: wire.NewConn(socket), secret: newSecret()}
	s.activity.connected = time.Now()
	err := c.register(s)
	if err == nil {
		err = s.contain(s.run)
		s.disconnect()
		c.unregister(s)
	}
	s.sayWhy(err)
}

func (s *Session) run() error {
	if err := s.login(); err != nil {
		s.noteRefusal(err)
		return err
	}
	s.logConnection("session started")
	defer s.logConnection("session ended")
	for {
		// The guard against panics is set up once for a whole run of good messages.
		err := s.contain(s.serveUntilError)
		if errors.As(err, new(fatal)) || errors.Is(err, wire.ErrGone) || s.activity.ending() != nil {
			return err
		}
		if err := s.recoverFrom(err); err != nil {
			return err
		}
	}
}

func (s *Session) serveUntilError() error {
	for {
		kind, body, err := s.read()
		if err != nil {
			return err
		}
		if s.skipping && kind != wire.Sync && kind != wire.Terminate {
			continue
		}
		s.lastMessage = kind
		if err := s.handle(kind, body); err != nil {
			return err
		}
	}
}

func (s *Session) read() (kind byte, body []byte, err error) {
	if reason := s.activity.ending(); reason != nil {
		return 0, nil, reason
	}
	kind, body, err = s.conn.Read()
	switch {
	case err != nil && s.idleErr != nil && errors.Is(err, os.ErrDeadlineExceeded):
		return 0, nil, fatal{s.idleErr}
	case err != nil:
		return 0, nil, fatal{err}
	case s.idleErr != nil:
		s.idleErr = nil
		s.setReadDeadline(time.Time{})
	}
	return kind, body, nil
}

func (s *Session) handle(kind byte, body []byte) error {
	switch kind {
	case wire.Query:
		return s.query(body)
	case wire.Parse:
		return s.parseMessage(body)
	case wire.Bind:
		return s.bindMessage(body)
	case wire.Describe:
		return s.describeMessage(body)
	case wire.Execute:
		return s.executeMessage(body)
	case wire.Close:
		return s.closeMessage(body)
	case wire.Sync:
		return s.sync()
	case wire.Flush:
		return s.conn.Flush()
	case wire.CopyData, wire.CopyDone, wire.CopyFail:
		return nil // the rest of a COPY that failed
	case wire.FunctionCall:
		return sqlerr.Unsupported("the function call protocol")
	case wire.Terminate:
		return errGoodbye
	}
	return fatal{sqlerr.New(sqlerr.ProtocolViolation, "invalid frontend message type %d", kind)}
}

// recoverFrom tells the client of an error, and keeps invariant 2.
func (s *Session) recoverFrom(err error) error {
	s.conn.Abandon()
	s.stopTimeout()
	s.abort()
	s.activity.clearInterrupt()
	s.sendError("ERROR", err)
	switch s.lastMessage {
	case wire.Query, wire.Sync, wire.FunctionCall:
		return s.ready()
	}
	s.skipping = true
	return s.conn.Flush()
}

// ready ends a round trip.
func (s *Session) ready() error {
	s.settings.Report(s.reportSetting)
	status, state := s.status()
	s.activity.rest(state)
	s.conn.Ready(status)
	s.watchIdleness(state)
	return s.conn.Flush()
}

func (s *Session) reportSetting(name, value string) {
	s.conn.Send(&pgproto3.ParameterStatus{Name: name, Value: s.options.encoding.EncodeLossy(value)})
}

// contain turns a panic in work into an error.
func (s *Session) contain(work func() error) (err error) {
	defer func() {
		cause := recover()
		if cause == nil {
			return
		}
		s.cluster.Counters.Panics.Add(1)
		s.cluster.Log.Error("statement panicked", "pid", s.pid, "panic", cause, "stack", string(debug.Stack()))
		err = fmt.Errorf("internal error: %v", cause)
		if s.tx != nil {
			s.tx.Buffers.UnlatchAll()
		}
		// Whatever was running may be half updated, so no plan is used again.
		s.forgetPlans()
		unclosed := s.contain(func() error { s.portals.failRunning(); return nil })
		if unclosed != nil || (s.tx != nil && s.tx.Buffers.Pinned() > 0) {
			err = fatal{err} // only the session's end gives pins back
		}
	}()
	return work()
}

// connect attaches the session to the engine.
func (s *Session) connect(database, role string) (err error) {
	store := s.cluster.Store
	buffers := store.Pool().NewSession()
	s.tx = store.Txns().NewTxn(s.pid, buffers)
	if s.catalog, err = s.cluster.Catalog.Connect(database, role, s.tx); err != nil {
		return err
	}
	s.catalog.Notice = s.notice
	s.env = types.Env{Resolver: s.catalog, Interrupted: s.tx.Interrupted, Host: s}
	s.exec = executor.Session{Catalog: s.catalog, Txn: s.tx, Env: &s.env, Store: store}
	s.statements = map[string]*prepared{}
	s.activity.attach(s.tx, s.catalog.Database(), s.catalog.SessionUser())
	return s.bindSettings(role)
}

// disconnect rolls back, and frees all that the session holds.
func (s *Session) disconnect() {
	if s.tx == nil {
		return
	}
	s.stopTimeout()
	s.activity.detach()
	steps := []func() error{
		func() error { s.portals.closeAll(); s.exec.EndTransaction(); return nil },
		func() error { return s.catalog.Close() },
		func() error { s.tx.Close(); return nil },
		func() error { s.tx.Buffers.Close(); return nil },
	}
	if s.catalog == nil {
		steps = steps[2:]
	}
	for _, step := range steps { // a panic in one must not keep the locks that the next would free
		if err := s.contain(step); err != nil {
			s.cluster.Log.Error("closing a session", "pid", s.pid, "error", err)
		}
	}
}
