package session

import (
	"cmp"
	"maps"
	"net"
	"slices"
	"strings"
	"time"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/server/settings"
	"github.com/ebresdb/ebresdb/sql/types"
)

func init() {
	view("pg_settings", `name text, setting text, unit text, category text, short_desc text, extra_desc text, context text,
		vartype text, source text, min_val text, max_val text, enumvals _text, boot_val text, reset_val text, sourcefile text,
		sourceline int4, pending_restart bool`, (*Session).settingRows)
	view("pg_stat_activity", `datid oid, datname name, pid int4, leader_pid int4, usesysid oid, usename name, application_name text,
		client_addr text, client_hostname text, client_port int4, backend_start timestamptz, xact_start timestamptz,
		query_start timestamptz, state_change timestamptz, wait_event_type text, wait_event text, state text, backend_xid xid,
		backend_xmin xid, query_id int8, query text, backend_type text`, (*Session).activityRows)
	view("pg_prepared_statements", "name text, statement text, prepare_time timestamptz, parameter_types _regtype, from_sql bool",
		(*Session).statementRows)
	view("pg_cursors", "name text, statement text, is_holdable bool, is_binary bool, is_scrollable bool, creation_time timestamptz",
		(*Session).cursorRows)
}

func view(name, columns string, rows func(*Session) [][]types.Value) {
	catalog.RegisterVirtual(name, columns, func(_ *catalog.Session, env *types.Env) ([][]types.Value, error) {
		s, err := hostOf(env)
		if err != nil {
			return nil, err
		}
		return rows(s), nil
	})
}

var null = types.Null

func textOrNull(text string) types.Value {
	if text == "" {
		return null
	}
	return types.NewText(text)
}

func timeOrNull(t time.Time) types.Value {
	if t.IsZero() {
		return null
	}
	return types.NewTimestamp(t)
}

func (s *Session) settingRows() (rows [][]types.Value) {
	text := types.NewText
	for _, d := range settings.All() {
		value, reset, source := s.settings.Get(d), s.settings.ResetValue(d), "default"
		if value != reset {
			source = "session"
		} else if value != d.Default {
			source = "override"
		}
		var low, high, choices types.Value
		if d.Max > 0 {
			low, high = text(settings.FormatNumber(d.Min)), text(settings.FormatNumber(d.Max))
		}
		if d.Choices != nil {
			words := make([]types.Value, len(d.Choices))
			for i, choice := range d.Choices {
				words[i] = text(choice)
			}
			choices = types.NewArray(words)
		}
		rows = append(rows, []types.Value{text(d.Name), text(value), textOrNull(d.Unit), null, text(d.Doc), null, text(d.Scope.Context()),
			text(cmp.Or(string(d.Kind), "string")), text(source), low, high, choices, text(d.Default), text(reset), null, null, types.NewBool(false)})
	}
	return rows
}

func (s *Session) activityRows() (rows [][]types.Value) {
	for _, other := range s.cluster.list() {
		seen := other.observe()
		if seen.tx == nil {
			continue
		}
		kind := "client backend"
		if other.socket == nil {
			kind = "autovacuum worker"
		}
		row := []types.Value{types.NewInt(int64(seen.database.OID)), types.NewText(seen.database.Name), types.NewInt(int64(other.pid)),
			null, types.NewInt(int64(seen.user.OID)), types.NewText(seen.user.Name), types.NewText(seen.application)}
		details := other.details(seen)
		if !s.oversees(seen) {
			clear(details)
			details[len(details)-1] = types.NewText("<insufficient privilege>")
		}
		rows = append(rows, append(append(row, details...), types.NewText(kind)))
	}
	return rows
}

// details are the columns of pg_stat_activity from client_addr to query, which not everybody may see.
func (s *Session) details(seen status) []types.Value {
	var address, port, xid types.Value
	if s.socket != nil {
		if tcp, ok := s.socket.RemoteAddr().(*net.TCPAddr); ok {
			address, port = types.NewText(tcp.IP.String()), types.NewInt(int64(tcp.Port))
		}
	}
	if id := seen.tx.XID(); id != 0 {
		xid = types.NewInt(int64(uint32(id)))
	}
	var waitType, wait string
	switch {
	case seen.state != active:
		waitType, wait = "Client", "ClientRead"
	case seen.tx.Waiting():
		waitType, wait = "Lock", s.awaitedLock()
	}
	if seen.state == idle {
		seen.transactionStart = time.Time{}
	}
	return []types.Value{address, null, port, timeOrNull(seen.connected), timeOrNull(seen.transactionStart), timeOrNull(seen.queryStart),
		timeOrNull(seen.changed), textOrNull(waitType), textOrNull(wait), types.NewText(seen.state.String()), xid, null, null,
		types.NewText(strings.ToValidUTF8(strings.ReplaceAll(string(seen.query), "\x00", ""), ""))}
}

func (s *Session) awaitedLock() string {
	for _, lock := range s.cluster.Store.Txns().Locks() {
		if lock.Session == s.pid && !lock.Granted {
			return lock.Type
		}
	}
	return ""
}

func (s *Session) statementRows() (rows [][]types.Value) {
	for _, name := range slices.Sorted(maps.Keys(s.statements)) {
		p := s.statements[name]
		oids := make([]types.Value, len(p.params))
		for i, t := range p.params {
			oids[i] = types.NewInt(int64(t.OID))
		}
		rows = append(rows, []types.Value{types.NewText(name), types.NewText(p.text), types.NewTimestamp(p.created),
			types.NewArray(oids), types.NewBool(p.fromSQL)})
	}
	return rows
}

func (s *Session) cursorRows() (rows [][]types.Value) {
	for _, name := range slices.Sorted(maps.Keys(s.portals.named)) {
		if p := s.portals.named[name]; p.statement != nil {
			rows = append(rows, []types.Value{types.NewText(name), types.NewText(p.statement.text), types.NewBool(p.hold),
				types.NewBool(p.formats.Binary(0)), types.NewBool(p.scroll), types.NewTimestamp(p.created)})
		}
	}
	return rows
}
