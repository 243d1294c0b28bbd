package session

import (
	"errors"
	"strconv"
	"time"
	"unicode/utf8"

	"github.com/ebresdb/ebresdb/server/wire"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// farewellLimit is how long a session that must end waits for its client to take the last messages.
const farewellLimit = time.Second

func (s *Session) sendError(severity string, err error) {
	known := sqlerr.From(err)
	s.cluster.Counters.Errors.Add(1)
	// Only the server's own troubles are logged. Other errors may quote a statement, and so a password.
	if class := known.Code[:2]; class == "XX" || class == "58" || (class == "53" && known.Code != sqlerr.TooManyConnections) {
		s.cluster.Log.Error("statement failed", "pid", s.pid, "code", known.Code, "error", known.Message)
	}
	s.send('E', severity, known)
}

// notice sends a warning if the code is of class 01, and otherwise a notice.
func (s *Session) notice(n *sqlerr.Error) {
	if n.Code[:2] == "01" {
		s.sendWarning(n)
	} else if !s.options.hideNotices && s.conn != nil {
		s.send('N', "NOTICE", n)
	}
}

func (s *Session) warn(code sqlerr.Code, format string, args ...any) {
	s.sendWarning(sqlerr.New(code, format, args...))
}

func (s *Session) sendWarning(w *sqlerr.Error) {
	if !s.options.hideWarnings && s.conn != nil {
		s.send('N', "WARNING", w)
	}
}

func (s *Session) send(kind byte, severity string, e *sqlerr.Error) {
	var position string
	if e.Position > 0 && e.Position <= len(s.source)+1 {
		position = strconv.Itoa(utf8.RuneCountInString(s.source[:e.Position-1]) + 1)
	}
	const codes = "SVCMDHPWstcnR"
	texts := [len(codes)]string{severity, severity, string(e.Code), e.Message, e.Detail, e.Hint, position, e.Where,
		e.Schema, e.Table, e.Column, e.Constraint, e.Routine}
	for i, text := range texts {
		texts[i] = s.options.encoding.EncodeLossy(text)
	}
	s.conn.Report(kind, codes, texts[:])
}

// sayWhy sends the error that ended the session, if there is anybody to hear it.
func (s *Session) sayWhy(err error) {
	if reason := s.activity.ending(); reason != nil {
		err = reason
	}
	if errors.Is(err, errGoodbye) || errors.Is(err, wire.ErrGone) {
		return
	}
	s.conn.Abandon()
	s.source = ""
	s.sendError("FATAL", err)
	if s.socket.SetWriteDeadline(time.Now().Add(farewellLimit)) == nil {
		_ = s.conn.Flush() // the connection closes either way
	}
}

func (s *Session) noteRefusal(err error) {
	if !errors.Is(err, errGoodbye) && !errors.Is(err, wire.ErrGone) {
		s.cluster.Counters.RefusedLogins.Add(1)
		s.cluster.Log.Warn("login refused", "client", s.socket.RemoteAddr().String(), "code", sqlerr.From(err).Code, "error", err)
	}
}

func (s *Session) logConnection(event string) {
	if s.cluster.Settings.On("log_connections") {
		seen := s.observe()
		s.cluster.Log.Info(event, "pid", s.pid, "client", s.socket.RemoteAddr().String(), "user", seen.user.Name, "database", seen.database.Name)
	}
}
