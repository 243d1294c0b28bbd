package wire

import (
	"encoding/binary"
	"strconv"
	"strings"

	"github.com/jackc/pgproto3/v2"
)

// Signal is a message with no body.
type Signal byte

// The signals that a server sends.
const (
	ParseComplete   Signal = '1'
	BindComplete    Signal = '2'
	CloseComplete   Signal = '3'
	NoData          Signal = 'n'
	EmptyQuery      Signal = 'I'
	PortalSuspended Signal = 's'
	CopyOutDone     Signal = 'c'
)

// Signal queues a message with no body.
func (c *Conn) Signal(s Signal) { c.Out = append(c.Out, byte(s), 0, 0, 0, 4) }

// Send queues any message.
func (c *Conn) Send(m pgproto3.BackendMessage) {
	out, err := m.Encode(c.Out)
	if err != nil {
		c.writeErr = err // the client would wait for this message for ever
		return
	}
	c.Out = out
}

// Begin starts a message whose body the caller appends to Out.
func (c *Conn) Begin(kind byte) {
	c.Out = append(c.Out, kind, 0, 0, 0, 0)
	c.open = len(c.Out) - 4
}

// End finishes the message that Begin started.
func (c *Conn) End() {
	binary.BigEndian.PutUint32(c.Out[c.open:], uint32(len(c.Out)-c.open))
	c.open = 0
}

// Abandon takes back a message that was begun and not ended, if there is one.
func (c *Conn) Abandon() {
	if c.open > 0 {
		c.Out, c.open = c.Out[:c.open-1], 0
	}
}

// Ready queues ReadyForQuery with a transaction status of I, T or E.
func (c *Conn) Ready(status byte) { c.Out = append(c.Out, 'Z', 0, 0, 0, 5, status) }

// NoCount is the row count of a command whose tag has none.
const NoCount = -1

// Complete queues CommandComplete.
func (c *Conn) Complete(command string, rows int64) {
	c.Begin('C')
	c.Out = append(c.Out, command...)
	if command == "INSERT" {
		c.Out = append(c.Out, " 0"...)
	}
	if rows != NoCount {
		c.Out = strconv.AppendInt(append(c.Out, ' '), rows, 10)
	}
	c.Out = append(c.Out, 0)
	c.End()
}

// Field describes one column of a result.
type Field struct {
	Name    string
	Table   uint32
	Column  int16
	Type    uint32
	TypeLen int16
	Typmod  int32
}

// RowDescription queues the description of a result.
func (c *Conn) RowDescription(fields []Field, formats Formats) {
	c.Begin('T')
	out := binary.BigEndian.AppendUint16(c.Out, uint16(len(fields)))
	for i, f := range fields {
		out = append(append(out, f.Name...), 0)
		out = binary.BigEndian.AppendUint32(out, f.Table)
		out = binary.BigEndian.AppendUint16(out, uint16(f.Column))
		out = binary.BigEndian.AppendUint32(out, f.Type)
		out = binary.BigEndian.AppendUint16(out, uint16(f.TypeLen))
		out = binary.BigEndian.AppendUint32(out, uint32(f.Typmod))
		out = append(out, 0, 0)
		if formats.Binary(i) {
			out[len(out)-1] = 1
		}
	}
	c.Out = out
	c.End()
}

// Report queues an ErrorResponse (kind E) or a NoticeResponse (kind N). Each text that is not empty
// becomes the field whose code stands at the same place in codes.
func (c *Conn) Report(kind byte, codes string, texts []string) {
	c.Begin(kind)
	for i, text := range texts {
		if text != "" {
			// A message may quote a client's bytes, and a zero among them would end the field early.
			c.Out = append(append(append(c.Out, codes[i]), strings.ReplaceAll(text, "\x00", `\0`)...), 0)
		}
	}
	c.Out = append(c.Out, 0)
	c.End()
}

// CopyResponse queues CopyInResponse (kind G) or CopyOutResponse (kind H).
func (c *Conn) CopyResponse(kind byte, isBinary bool, columns int) {
	var format byte
	if isBinary {
		format = 1
	}
	c.Begin(kind)
	c.Out = binary.BigEndian.AppendUint16(append(c.Out, format), uint16(columns))
	for range columns {
		c.Out = append(c.Out, 0, format)
	}
	c.End()
}

// NegotiateVersion tells a client that asked for more that it gets protocol 3.0, without the named options.
func (c *Conn) NegotiateVersion(unknownOptions []string) {
	c.Begin('v')
	c.Out = binary.BigEndian.AppendUint32(c.Out, pgproto3.ProtocolVersionNumber)
	c.Out = binary.BigEndian.AppendUint32(c.Out, uint32(len(unknownOptions)))
	for _, option := range unknownOptions {
		c.Out = append(append(c.Out, option...), 0)
	}
	c.End()
}
