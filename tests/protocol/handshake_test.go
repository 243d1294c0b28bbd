package protocol

import (
	"encoding/binary"
	"io"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/ebresdb/ebresdb/server"
	"github.com/ebresdb/ebresdb/server/servertest"
)

func TestEncryptionIsDeclinedAndEverySettingReported(t *testing.T) {
	c := dial(t, servertest.InMemory(t, server.Config{}).Addr())
	for _, request := range []pgproto3.FrontendMessage{&pgproto3.GSSEncRequest{}, &pgproto3.SSLRequest{}} {
		c.Send(request)
		answer := []byte{0}
		if err := c.Flush(); err != nil {
			t.Fatal(err)
		}
		if _, err := io.ReadFull(c.socket, answer); err != nil || answer[0] != 'N' {
			t.Fatalf("%T: got %q, %v", request, answer, err)
		}
	}
	c.Send(startup("datestyle", "ISO", "timezone", "europe/paris", "options", "-c application_name=a"))
	const want = "R S(application_name=a) S(client_encoding=UTF8) S(DateStyle=ISO, MDY) S(default_transaction_read_only=off) " +
		"S(in_hot_standby=off) S(integer_datetimes=on) S(IntervalStyle=postgres) S(is_superuser=on) S(server_encoding=UTF8) " +
		"S(server_version=15.0 (ebresdb)) S(session_authorization=postgres) S(standard_conforming_strings=on) S(TimeZone=Europe/Paris) K Z(I)"
	if got := c.replies(0); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestLogins(t *testing.T) {
	address := servertest.InMemory(t, server.Config{}).Addr()
	version := func(number uint32) *pgproto3.StartupMessage {
		m := startup()
		m.ProtocolVersion = number
		return m
	}
	for want, message := range map[string]*pgproto3.StartupMessage{
		"v R S(":               version(pgproto3.ProtocolVersion32),
		"E(0A000|FATAL) EOF":   version(2 << 16),
		"E(28000|FATAL) EOF":   startup("user", "absent"),
		"R E(3D000|FATAL) EOF": startup("database", "absent"),
		"R E(42704|FATAL) EOF": startup("absent", "1"),
		"R E(55P02|FATAL) EOF": startup("buffer_policy", "lru"),
	} {
		c := dial(t, address)
		c.Send(message)
		if got := c.replies(0); !strings.HasPrefix(got, want) {
			t.Errorf("%+v: got %s, want %s", message, got, want)
		}
	}
}

func TestBrokenFrames(t *testing.T) {
	address := servertest.InMemory(t, server.Config{}).Addr()
	frame := func(kind string, length uint32, body string) []byte {
		return append(binary.BigEndian.AppendUint32([]byte(kind), length), body...)
	}
	for _, c := range []struct {
		open func(*testing.T, string) *client
		data []byte
		want string
	}{
		{dial, frame("", 20000, ""), "E(08P01|FATAL) EOF"},
		{login, frame("Q", 1<<30, ""), "E(54000|FATAL) EOF"},
		{login, frame("Q", 0, ""), "E(08P01|FATAL) EOF"},
		{login, frame("?", 4, ""), "E(08P01|FATAL) EOF"},
		{login, frame("Q", 5, "x"), "E(08P01) Z(I)"},
		{login, frame("F", 4, ""), "E(0A000) Z(I)"},
		{login, frame("B", 14, "\x00\x00\x00\x00\x00\x01\xff\xff\xff\xfe"+"S\x00\x00\x00\x04"), "E(08P01) Z(I)"},
	} {
		conn := c.open(t, address)
		if _, err := conn.socket.Write(c.data); err != nil {
			t.Fatal(err)
		}
		if got := conn.replies(0); got != c.want {
			t.Errorf("%q: got %s, want %s", c.data, got, c.want)
		}
	}
}

func TestSilentClientIsDropped(t *testing.T) {
	s := servertest.InMemory(t, server.Config{Settings: map[string]string{"authentication_timeout": "10ms"}})
	if _, err := dial(t, s.Addr()).socket.Read([]byte{0}); err != io.EOF {
		t.Errorf("got %v", err)
	}
}
