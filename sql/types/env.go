package types

import (
	"math/rand/v2"
	"time"
	"unsafe"
)

// Env is what input, output and functions may know of a session. The zero Env
// is a session in UTC with no catalog. One goroutine uses it at a time.
type Env struct {
	Location *time.Location // the session's time zone; nil means UTC
	TxnTime  time.Time      // when the transaction began
	StmtTime time.Time      // when the statement began
	Arena    Arena
	Resolver Resolver
	Random   *rand.Rand // set by setseed
	// Interrupted, if set, returns the error with which a long function should stop.
	Interrupted func() error
	// Host is the session. Upper packages assert it to an interface of their own.
	Host any

	floatDigitsCut int // see SetExtraFloatDigits
}

// Resolver translates between the names and the OIDs of catalog objects. The
// type, such as RegClass, says which kind of object is meant.
type Resolver interface {
	ObjectOID(t *Type, name string) (uint32, error)
	ObjectName(t *Type, oid uint32) (string, bool)
}

// Zone returns the session's time zone.
func (e *Env) Zone() *time.Location {
	if e == nil || e.Location == nil {
		return time.UTC
	}
	return e.Location
}

// CheckInterrupt returns an error if the statement has been cancelled.
func (e *Env) CheckInterrupt() error {
	if e == nil || e.Interrupted == nil {
		return nil
	}
	return e.Interrupted()
}

// SetExtraFloatDigits applies the setting extra_float_digits. Above zero, as by
// default, floats are printed exactly; from zero down they are rounded.
func (e *Env) SetExtraFloatDigits(n int) { e.floatDigitsCut = max(1-n, 0) }

func (e *Env) arena() *Arena {
	if e == nil {
		return nil
	}
	return &e.Arena
}

// Arena makes many small strings with few allocations. Its chunks belong to the
// garbage collector and are never reused, so its strings stay valid for ever.
// The zero Arena is ready; a nil one allocates each string.
type Arena struct {
	chunk []byte
}

const arenaChunk = 8 << 10

// String returns a copy of b.
func (a *Arena) String(b []byte) string {
	if a == nil || len(b) == 0 || len(b) > arenaChunk/8 {
		return string(b)
	}
	if len(b) > cap(a.chunk)-len(a.chunk) {
		a.chunk = make([]byte, 0, arenaChunk)
	}
	start := len(a.chunk)
	a.chunk = append(a.chunk, b...)
	return unsafe.String(&a.chunk[start], len(b))
}

// padded returns s with blanks after it.
func (a *Arena) padded(s string, blanks int) string {
	const filler = "                                                                "
	var buf [256]byte
	b := append(buf[:0], s...)
	for ; blanks > 0; blanks -= len(filler) {
		b = append(b, filler[:min(blanks, len(filler))]...)
	}
	return a.String(b)
}
