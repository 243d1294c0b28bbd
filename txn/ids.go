package txn

import "fmt"

// XID names a transaction, or the part of one after a savepoint. Zero is none.
type XID uint64

// Command numbers the statements of a transaction.
type Command uint32

// TID is the address of a row version: its page and its slot there. Slots start
// at 1, so zero is no row.
type TID uint64

// TIDSize is the size of a stored TID.
const TIDSize = 6

// MakeTID returns the address of a slot.
func MakeTID(page uint32, slot uint16) TID { return TID(page)<<16 | TID(slot) }

// DecodeTID reads what Encode wrote.
func DecodeTID(b []byte) TID {
	_ = b[TIDSize-1]
	return TID(b[0])<<40 | TID(b[1])<<32 | TID(b[2])<<24 | TID(b[3])<<16 | TID(b[4])<<8 | TID(b[5])
}

// Encode stores t in bytes that sort as TIDs do.
func (t TID) Encode(b []byte) {
	_ = b[TIDSize-1]
	b[0], b[1], b[2], b[3], b[4], b[5] = byte(t>>40), byte(t>>32), byte(t>>24), byte(t>>16), byte(t>>8), byte(t)
}

func (t TID) Page() uint32   { return uint32(t >> 16) }
func (t TID) Slot() uint16   { return uint16(t) }
func (t TID) String() string { return fmt.Sprintf("(%d,%d)", t.Page(), t.Slot()) }

// Status is the fate of an XID so far.
type Status uint8

const (
	Running Status = iota
	Committed
	Aborted
)

// Liveness is what a unique check needs to know of a row, whatever the snapshot.
type Liveness uint8

const (
	RowLive    Liveness = iota
	RowPending          // another transaction is inserting or deleting it
	RowDeleted          // but some snapshot may still see it
	RowDead             // to every snapshot
)
