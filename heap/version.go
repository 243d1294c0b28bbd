package heap

import (
	"encoding/binary"

	"github.com/ebresdb/ebresdb/txn"
)

// version is a stored row version: a header, then the row. Ids take seven bytes,
// which last two thousand years at a million transactions a second.
type version []byte

const (
	xminAt       = 0
	birthFlagsAt = 7
	xmaxAt       = 8
	endFlagsAt   = 15
	commandAt    = 16 // the command that made it, or that ended it once xmax is set
	nextAt       = 20 // the TID of the version that replaced it
	headerSize   = nextAt + txn.TIDSize

	xidMask = 1<<56 - 1
)

// birthFlags never change.
type birthFlags uint8

const (
	heapOnly birthFlags = 1 << iota // no index entry points to it
	external                        // the row is in chunks; see overflow.go
	chunk
)

// endFlags tell what xmax did.
type endFlags uint8

const (
	hotUpdated endFlags = 1 << iota // the next version is heap-only
	keyChanged                      // or deleted: xmax holds the row FOR UPDATE
	deleted
	packedCommand // the command is the number of a txn.Lifetime
)

func (v version) xmin() txn.XID { return txn.XID(binary.LittleEndian.Uint64(v[xminAt:]) & xidMask) }
func (v version) xmax() txn.XID { return txn.XID(binary.LittleEndian.Uint64(v[xmaxAt:]) & xidMask) }
func (v version) next() TID     { return txn.DecodeTID(v[nextAt:]) }
func (v version) body() []byte  { return v[headerSize:] }

func (v version) is(f birthFlags) bool { return birthFlags(v[birthFlagsAt])&f != 0 }
func (v version) was(f endFlags) bool  { return endFlags(v[endFlagsAt])&f != 0 }

// lifetime is meaningful only to the transaction that made or ended v, and only in
// the part that it did.
func (v version) lifetime(tx *txn.Txn) txn.Lifetime {
	command := txn.Command(binary.LittleEndian.Uint32(v[commandAt:]))
	if v.was(packedCommand) {
		return tx.UnpackLifetime(command)
	}
	return txn.Lifetime{Made: command, Ended: command}
}

// endMode is the row lock that xmax holds.
func (v version) endMode() txn.RowMode {
	if v.was(keyChanged) {
		return txn.ForUpdate
	}
	return txn.ForNoKeyUpdate
}

// draft is a version yet to be stored.
type draft struct {
	stamp txn.Stamp
	flags birthFlags
	body  []byte
}

func (d *draft) size() int { return headerSize + len(d.body) }

func (d *draft) writeTo(v version) {
	clear(v[:headerSize])
	binary.LittleEndian.PutUint64(v[xminAt:], uint64(d.stamp.XID))
	v[birthFlagsAt] = byte(d.flags)
	binary.LittleEndian.PutUint32(v[commandAt:], uint32(d.stamp.Command))
	copy(v.body(), d.body)
}

// end stamps v as replaced by next, or as deleted.
func (v version) end(tx *txn.Txn, stamp txn.Stamp, flags endFlags, next TID) {
	command := stamp.Command
	if tx.Owns(v.xmin()) {
		command = tx.PackLifetime(txn.Lifetime{Made: v.lifetime(tx).Made, Ended: command})
		flags |= packedCommand
	}
	binary.LittleEndian.PutUint64(v[xmaxAt:], uint64(stamp.XID))
	v[endFlagsAt] = byte(flags)
	binary.LittleEndian.PutUint32(v[commandAt:], uint32(command))
	next.Encode(v[nextAt:])
}

// revive takes away an xmax that aborted.
func (v version) revive() {
	kept := v[endFlagsAt] & byte(packedCommand)
	clear(v[xmaxAt:commandAt])
	v[endFlagsAt] = kept
}

// visible reports whether a snapshot of tx sees v.
func (v version) visible(tx *txn.Txn, snap *txn.Snapshot) bool {
	if xmin := v.xmin(); !snap.Sees(xmin) && (!tx.Owns(xmin) || v.lifetime(tx).Made >= snap.Command()) {
		return false
	}
	switch xmax := v.xmax(); {
	case xmax == 0:
		return true
	case tx.Owns(xmax):
		return v.lifetime(tx).Ended >= snap.Command()
	default:
		return !snap.Sees(xmax)
	}
}

// expired reports whether every snapshot sees that v has ended.
func (v version) expired(m *txn.Manager) bool {
	xmax := v.xmax()
	return xmax != 0 && m.BelowHorizon(xmax) && m.Status(xmax) == txn.Committed
}

// stillborn reports whether the transaction that made v aborted.
func (v version) stillborn(m *txn.Manager) bool { return m.Status(v.xmin()) == txn.Aborted }

// dead reports whether no snapshot can see v.
func (v version) dead(m *txn.Manager) bool { return v.expired(m) || v.stillborn(m) }
