package txn

import "slices"

// LockInfo is a row of pg_locks.
type LockInfo struct {
	Session int32
	Type    string  // relation, object, advisory, transactionid or tuple
	Tag     LockTag // for the first three
	XID     XID     // for transactionid
	File    uint32  // for tuple
	Row     TID
	Mode    string
	Granted bool
}

// tupleLockModes are the names under which PostgreSQL lists a wait for a row.
var tupleLockModes = [...]LockMode{
	ForKeyShare: AccessShare, ForShare: RowShare, ForNoKeyUpdate: Exclusive, ForUpdate: AccessExclusive,
}

// Locks lists every lock held or awaited. As in PostgreSQL, held row locks are left out.
func (m *Manager) Locks() []LockInfo {
	m.waitMu.Lock()
	defer m.waitMu.Unlock()
	var list []LockInfo
	for _, t := range *m.sessions.Load() {
		list = t.appendAwaited(t.appendHeld(list))
	}
	return list
}

func (t *Txn) tagInfo(g grant, granted bool) LockInfo {
	return LockInfo{Session: t.session, Type: g.tag.Kind.String(), Tag: g.tag, Mode: g.mode.String(), Granted: granted}
}

func (t *Txn) xidInfo(x XID, mode LockMode, granted bool) LockInfo {
	return LockInfo{Session: t.session, Type: "transactionid", XID: x, Mode: mode.String(), Granted: granted}
}

func (t *Txn) appendHeld(list []LockInfo) []LockInfo {
	if x := t.XID(); x != 0 {
		list = append(list, t.xidInfo(x, Exclusive, true))
	}
	t.locks.mu.Lock()
	defer t.locks.mu.Unlock()
	for tag, h := range t.locks.held {
		for mode := AccessShare; mode <= AccessExclusive; mode++ {
			if h.all()&mode.bit() != 0 {
				list = append(list, t.tagInfo(grant{tag, mode}, true))
			}
		}
	}
	return list
}

func (t *Txn) appendAwaited(list []LockInfo) []LockInfo {
	switch {
	case t.request.mode != 0:
		return append(list, t.tagInfo(t.request.grant, false))
	case t.waitsFor == nil:
		return list
	case t.row.Mode == 0 || t.waitsFor.XID() != 0:
		return append(list, t.xidInfo(t.waitsFor.XID(), Share, false))
	}
	mode := tupleLockModes[t.row.Mode].String()
	return append(list, LockInfo{Session: t.session, Type: "tuple", File: t.row.File, Row: t.row.Row, Mode: mode})
}

// Blockers returns the sessions that the given one waits for, ascending.
func (m *Manager) Blockers(session int32) []int32 {
	m.waitMu.Lock()
	defer m.waitMu.Unlock()
	var blockers []int32
	for _, t := range *m.sessions.Load() {
		if t.session == session {
			for e := range m.edges(t, m.holdersOf(t.request.tag)) {
				blockers = append(blockers, e.to.session)
			}
		}
	}
	slices.Sort(blockers)
	return slices.Compact(blockers)
}
