package protocol

import (
	"fmt"
	"net"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgproto3"
)

// client speaks the protocol raw.
type client struct {
	*pgproto3.Frontend
	t      *testing.T
	socket net.Conn
}

func dial(t *testing.T, address string) *client {
	t.Helper()
	socket, err := net.Dial("tcp", address)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { socket.Close() })
	if err := socket.SetDeadline(time.Now().Add(time.Minute)); err != nil {
		t.Fatal(err)
	}
	return &client{pgproto3.NewFrontend(socket, socket), t, socket}
}

func startup(pairs ...string) *pgproto3.StartupMessage {
	m := &pgproto3.StartupMessage{ProtocolVersion: pgproto3.ProtocolVersion30, Parameters: map[string]string{"user": "postgres"}}
	for ; len(pairs) > 0; pairs = pairs[2:] {
		m.Parameters[pairs[0]] = pairs[1]
	}
	return m
}

func login(t *testing.T, address string) *client {
	t.Helper()
	c := dial(t, address)
	c.Send(startup())
	if got := c.replies(0); !strings.HasSuffix(got, "Z(I)") {
		t.Fatalf("login: %s", got)
	}
	return c
}

// replies sends what is queued, and shows count messages. If count is 0 it goes on until the server waits or hangs up.
func (c *client) replies(count int) string {
	if err := c.Flush(); err != nil {
		c.t.Fatal(err)
	}
	var shown []string
	for {
		message, err := c.Receive()
		if err != nil {
			return strings.Join(append(shown, "EOF"), " ")
		}
		text := show(message)
		shown = append(shown, text)
		if len(shown) == count || (count == 0 && (text[0] == 'Z' || text[0] == 'G')) {
			return strings.Join(shown, " ")
		}
	}
}

func escape(data []byte) string {
	if data == nil {
		return "NULL"
	}
	quoted := strconv.QuoteToASCII(string(data))
	return strings.ReplaceAll(quoted[1:len(quoted)-1], `\"`, `"`)
}

// show prints a message as its type byte and what matters of its body.
func show(message pgproto3.BackendMessage) string {
	var parts []string
	add := func(format string, args ...any) { parts = append(parts, fmt.Sprintf(format, args...)) }
	switch m := message.(type) {
	case *pgproto3.RowDescription:
		for _, f := range m.Fields {
			add("%s:%d%s%s", escape(f.Name), f.DataTypeOID, strings.TrimPrefix(fmt.Sprint("/", f.TypeModifier), "/-1"), strings.Repeat("b", int(f.Format)))
		}
	case *pgproto3.ParameterDescription:
		add("%v", m.ParameterOIDs)
	case *pgproto3.DataRow:
		for _, value := range m.Values {
			add("%s", escape(value))
		}
	case *pgproto3.CommandComplete:
		add("%s", m.CommandTag)
	case *pgproto3.ErrorResponse:
		add("%s", m.Code)
		if m.Severity != "ERROR" {
			add("%s", m.Severity)
		}
		if m.Code == "42601" && m.Position > 0 {
			add("at %d", m.Position)
		}
		if m.Routine == "RevalidateCachedQuery" {
			add("%s", m.Routine)
		}
	case *pgproto3.NoticeResponse:
		add("%s|%s", m.Code, m.Severity)
	case *pgproto3.ParameterStatus:
		add("%s=%s", m.Name, m.Value)
	case *pgproto3.CopyData:
		add("%s", escape(m.Data))
	case *pgproto3.ReadyForQuery:
		add("%c", m.TxStatus)
	}
	encoded, _ := message.Encode(nil)
	if parts == nil {
		return string(encoded[:1])
	}
	return fmt.Sprintf("%c(%s)", encoded[0], strings.Join(parts, "|"))
}
