package wire

import (
	"bytes"
	"encoding/binary"

	"github.com/jackc/pgproto3/v2"
)

// The types of the messages that a client sends.
const (
	Bind         = 'B'
	Close        = 'C'
	CopyData     = 'd'
	CopyDone     = 'c'
	CopyFail     = 'f'
	Describe     = 'D'
	Execute      = 'E'
	Flush        = 'H'
	FunctionCall = 'F'
	Parse        = 'P'
	Password     = 'p'
	Query        = 'Q'
	Sync         = 'S'
	Terminate    = 'X'
)

// fields reads a body from left to right. Past the end it returns zeros and remembers the fault.
type fields struct {
	rest  []byte
	short bool
}

func (f *fields) bytes(n int) []byte {
	if n < 0 || n > len(f.rest) {
		f.rest, f.short = nil, true
		return nil
	}
	b := f.rest[:n:n]
	f.rest = f.rest[n:]
	return b
}

func (f *fields) cstring() []byte {
	s := f.bytes(bytes.IndexByte(f.rest, 0))
	f.bytes(1)
	return s
}

func (f *fields) count() int {
	if b := f.bytes(2); b != nil {
		return int(binary.BigEndian.Uint16(b))
	}
	return 0
}

func (f *fields) uint32() uint32 {
	if b := f.bytes(4); b != nil {
		return binary.BigEndian.Uint32(b)
	}
	return 0
}

func (f *fields) end() error {
	if f.short || len(f.rest) > 0 {
		return violation("invalid message format")
	}
	return nil
}

// Formats is a list of format codes as sent: none means text, and a single one applies to every value.
type Formats []byte

// Len returns the number of codes.
func (f Formats) Len() int { return len(f) / 2 }

// Binary reports whether value i is in binary format.
func (f Formats) Binary(i int) bool {
	if len(f) <= 2 {
		return len(f) == 2 && f[1] == 1
	}
	return f[2*i+1] == 1
}

// AllBinary asks for every value in binary format.
var AllBinary = Formats{0, 1}

func (f Formats) check() error {
	for i := range f.Len() {
		if code := binary.BigEndian.Uint16(f[2*i:]); code > 1 {
			return violation("unsupported format code: %d", code)
		}
	}
	return nil
}

// BindMessage is a decoded Bind. Decoding into the same one again reuses its memory.
type BindMessage struct {
	Portal, Statement           []byte
	ParamFormats, ResultFormats Formats
	Params                      [][]byte // nil is NULL
}

// Decode fills m from a message's body.
func (m *BindMessage) Decode(body []byte) error {
	f := fields{rest: body}
	m.Portal, m.Statement = f.cstring(), f.cstring()
	m.ParamFormats = f.bytes(2 * f.count())
	m.Params = m.Params[:0]
	for n := f.count(); n > 0 && !f.short; n-- {
		var value []byte
		if length := int32(f.uint32()); length != -1 {
			value = f.bytes(int(length))
		}
		m.Params = append(m.Params, value)
	}
	m.ResultFormats = f.bytes(2 * f.count())
	if err := f.end(); err != nil {
		return err
	}
	if n := m.ParamFormats.Len(); n > 1 && n != len(m.Params) {
		return violation("bind message has %d parameter formats but %d parameters", n, len(m.Params))
	}
	if err := m.ParamFormats.check(); err != nil {
		return err
	}
	return m.ResultFormats.check()
}

// ParseMessage is a decoded Parse. Decoding into the same one again reuses its memory.
type ParseMessage struct {
	Statement, Text []byte
	ParamOIDs       []uint32
}

// Decode fills m from a message's body.
func (m *ParseMessage) Decode(body []byte) error {
	f := fields{rest: body}
	m.Statement, m.Text = f.cstring(), f.cstring()
	m.ParamOIDs = m.ParamOIDs[:0]
	for n := f.count(); n > 0 && !f.short; n-- {
		m.ParamOIDs = append(m.ParamOIDs, f.uint32())
	}
	return f.end()
}

// DecodeText returns the one string of a Query or a CopyFail.
func DecodeText(body []byte) ([]byte, error) {
	f := fields{rest: body}
	text := f.cstring()
	return text, f.end()
}

// DecodeExecute returns the portal's name and the most rows wanted, 0 for all.
func DecodeExecute(body []byte) (portal []byte, limit int64, err error) {
	f := fields{rest: body}
	portal = f.cstring()
	limit = int64(max(0, int32(f.uint32())))
	return portal, limit, f.end()
}

// DecodeTarget returns what a Describe or a Close names: a portal, or else a statement.
func DecodeTarget(body []byte) (name []byte, isPortal bool, err error) {
	f := fields{rest: body}
	kind := f.bytes(1)
	name = f.cstring()
	if err := f.end(); err != nil {
		return nil, false, err
	}
	if kind[0] != 'P' && kind[0] != 'S' {
		return nil, false, violation("invalid message subtype %d", kind[0])
	}
	return name, kind[0] == 'P', nil
}

// Decode fills m through pgproto3, some of whose decoders panic on a negative length.
func Decode(m pgproto3.FrontendMessage, body []byte) (err error) {
	defer func() {
		if recover() != nil || err != nil {
			err = violation("invalid message format")
		}
	}()
	return m.Decode(body)
}
