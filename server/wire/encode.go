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

// Begin starts a message whose body the caller appends to Out. End takes the mark that it returns.
func (c *Conn) Begin(kind byte) (mark int) {
	c.Out = append(c.Out, kind, 0, 0, 0, 0)
	return len(c.Out) - 4
}

// End fills in a message's length.
func (c *Conn) End(mark int) { binary.BigEndian.PutUint32(c.Out[mark:], uint32(len(c.Out)-mark)) }

// Abandon takes back a message that has begun.
func (c *Conn) Abandon(mark int) { c.Out = c.Out[:mark-1] }

// Ready queues ReadyForQuery with a transaction status of I, T or E.
func (c *Conn) Ready(status byte) { c.Out = append(c.Out, 'Z', 0, 0, 0, 5, status) }

// NoCount is the row count of a command whose tag has none.
const NoCount = -1

// Complete queues CommandComplete.
func (c *Conn) Complete(command string, rows int64) {
	mark := c.Begin('C')
	c.Out = append(c.Out, command...)
	if command == "INSERT" {
		c.Out = append(c.Out, " 0"...)
	}
	if rows != NoCount {
		c.Out = strconv.AppendInt(append(c.Out, ' '), rows, 10)
	}
	c.Out = append(c.Out, 0)
	c.End(mark)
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
	mark := c.Begin('T')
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
	c.End(mark)
}

// Report is one field of an ErrorResponse or a NoticeResponse.
type Report struct {
	Code byte
	Text string
}

// Report queues an ErrorResponse (kind E) or a NoticeResponse (kind N) with the fields that are not empty.
func (c *Conn) Report(kind byte, fields []Report) {
	mark := c.Begin(kind)
	for _, f := range fields {
		if f.Text != "" {
			// A message may quote a client's bytes, and a zero among them would end the field early.
			c.Out = append(append(append(c.Out, f.Code), strings.ReplaceAll(f.Text, "\x00", `\0`)...), 0)
		}
	}
	c.Out = append(c.Out, 0)
	c.End(mark)
}

// NegotiateVersion tells a client that asked for more that it gets protocol 3.0, without the named options.
func (c *Conn) NegotiateVersion(unknownOptions []string) {
	mark := c.Begin('v')
	c.Out = binary.BigEndian.AppendUint32(c.Out, pgproto3.ProtocolVersionNumber)
	c.Out = binary.BigEndian.AppendUint32(c.Out, uint32(len(unknownOptions)))
	for _, option := range unknownOptions {
		c.Out = append(append(c.Out, option...), 0)
	}
	c.End(mark)
}
