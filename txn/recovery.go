package txn

import (
	"encoding/binary"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// A log record is one of these bytes, then ids as varints.
const (
	reserveRecord = 1 // one id: all below it may have been given out
	commitRecord  = 2 // the ids that commit together
)

// A checkpoint's state is its version byte, the next id, and for each chunk of
// the aborted set its first id and its words, all in 8 little-endian bytes.
const (
	stateVersion    = 1
	stateHeaderSize = 1 + 8
	stateChunkSize  = 8 + 8*chunkWords
)

func (m *Manager) appendRecord(kind byte, xids []XID) (end uint64, err error) {
	m.record = append(m.record[:0], kind)
	for _, x := range xids {
		m.record = binary.AppendUvarint(m.record, uint64(x))
	}
	return m.log.Append(m.record)
}

// Checkpoint returns the state for NewRecovery, in which running ids count as
// aborted until a commit record says otherwise. Call it after fixing the redo
// point, and flush the log to its end before the checkpoint counts.
func (m *Manager) Checkpoint() []byte {
	m.mu.Lock()
	m.reserved = m.next // so that later ids are reserved after the redo point
	running := make([]XID, len(m.running))
	for i, r := range m.running {
		running[i] = r.xid
	}
	aborted, next := m.aborted, m.next
	m.mu.Unlock()

	state := binary.LittleEndian.AppendUint64([]byte{stateVersion}, uint64(next))
	aborted = aborted.with(running)
	for i, c := range aborted.chunks {
		if c == nil {
			continue
		}
		state = binary.LittleEndian.AppendUint64(state, (aborted.first+uint64(i))*chunkXIDs)
		for _, word := range c {
			state = binary.LittleEndian.AppendUint64(state, word)
		}
	}
	return state
}

// Recovery rebuilds a Manager from a checkpoint and the log after it.
type Recovery struct {
	next    XID
	aborted xidSet
}

func errDamaged(what string) error {
	return sqlerr.New(sqlerr.DataCorrupted, "damaged transaction %s", what)
}

// NewRecovery starts from what Checkpoint returned, or from nil for a new database.
func NewRecovery(state []byte) (*Recovery, error) {
	if len(state) == 0 {
		return &Recovery{next: 1}, nil
	}
	if state[0] != stateVersion {
		return nil, sqlerr.New(sqlerr.FeatureNotSupported,
			"the transaction state has format version %d, and this server reads version %d", state[0], stateVersion)
	}
	if len(state)%stateChunkSize != stateHeaderSize {
		return nil, errDamaged("state")
	}
	r := &Recovery{next: XID(binary.LittleEndian.Uint64(state[1:]))}
	for rest := state[stateHeaderSize:]; len(rest) > 0; rest = rest[stateChunkSize:] {
		start, c := XID(binary.LittleEndian.Uint64(rest)), new(chunk)
		if start >= r.next {
			return nil, errDamaged("state")
		}
		for i := range c {
			c[i] = binary.LittleEndian.Uint64(rest[8+8*i:])
		}
		*r.aborted.place(start) = c
	}
	return r, nil
}

// Replay applies one record that the Manager appended.
func (r *Recovery) Replay(record []byte) error {
	if len(record) < 2 {
		return errDamaged("record")
	}
	for kind, rest := record[0], record[1:]; len(rest) > 0; {
		value, size := binary.Uvarint(rest)
		switch x := XID(value); {
		case size > 0 && kind == commitRecord && x < r.next:
			r.aborted.remove(x)
		case size > 0 && kind == reserveRecord && x <= r.next+reserveBatch:
			for ; r.next < x; r.next++ {
				r.aborted.add(r.next)
			}
		default:
			return errDamaged("record")
		}
		rest = rest[size:]
	}
	return nil
}

// Finish returns the Manager, in which every id without a commit is aborted.
func (r *Recovery) Finish(log Log) *Manager {
	m := &Manager{
		log:     log,
		next:    r.next,
		aborted: r.aborted.trimmed(0),
		debts:   map[uint32]debt{},
		queues:  map[LockTag][]*Txn{},
	}
	if len(m.aborted.chunks) > 0 {
		m.inherited = debt{XID(m.aborted.first * chunkXIDs), r.next}
	}
	first := &view{seq: 1, xmin: r.next, xmax: r.next, aborted: m.aborted}
	m.logged.Store(first)
	m.durable.Store(first)
	m.sessions.Store(new([]*Txn))
	m.conflicts.byXID = map[XID]*serial{}
	return m
}
