package server_test

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/ebresdb/ebresdb/server"
	. "github.com/ebresdb/ebresdb/server/servertest"
)

// tryLogin returns the code of the refusal, or "".
func tryLogin(t *testing.T, s *Server, options string) string {
	conn, err := pgx.Connect(t.Context(), "postgres://"+s.Addr()+"/postgres?sslmode=disable&"+options)
	if err == nil {
		t.Cleanup(func() { conn.Close(t.Context()) })
	}
	return Code(err)
}

func TestPasswords(t *testing.T) {
	var log strings.Builder
	s := InMemory(t, server.Config{Password: "hunter 1/@", Logger: slog.New(slog.NewTextHandler(&log, nil)), Settings: map[string]string{"log_connections": "on"}})
	conn := s.Connect(t)
	Exec(t, conn, `CREATE USER ann PASSWORD 'hunter2'; CREATE USER free; CREATE ROLE team PASSWORD 'hunter2';
		CREATE USER old PASSWORD 'hunter2' VALID UNTIL '2000-01-01'`)
	Expect(t, conn, "CREATE USER bob PASSWORD hunter3", "error 42601")
	for options, want := range map[string]string{
		"user=ann&password=hunter2": "", "user=free": "", "user=ann&password=hunter4": "28P01", "user=postgres": "28P01",
		"user=old&password=hunter2": "28P01", "user=team&password=hunter2": "28000",
	} {
		if got := tryLogin(t, s, options); got != want {
			t.Errorf("%s: got %q, want %q", options, got, want)
		}
	}
	if err := s.Close(); err != nil {
		t.Fatal(err)
	}
	if text := log.String(); strings.Contains(text, "hunter") || !strings.Contains(text, "login refused") || !strings.Contains(text, "user=ann") {
		t.Errorf("the log:\n%s", text)
	}
}

func selfSigned(t *testing.T) (path string) {
	key, _ := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	if err != nil {
		t.Fatal(err)
	}
	private, _ := x509.MarshalPKCS8PrivateKey(key)
	text := append(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate}), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private})...)
	path = filepath.Join(t.TempDir(), "server.pem")
	if err := os.WriteFile(path, text, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestTLSWithChannelBinding(t *testing.T) {
	path := selfSigned(t)
	s := InMemory(t, server.Config{Password: "secret", TLSCert: path, TLSKey: path})
	conn := Connect(t, "postgres://postgres:secret@"+s.Addr()+"/postgres?sslmode=verify-full&channel_binding=require&sslrootcert="+path)
	Expect(t, conn, "SHOW ssl", "on")
	Expect(t, conn, "SET idle_session_timeout = 1", "SET")
	expectFarewell(t, conn, "57P05")
}

func TestServerWideActionsNeedASuperuser(t *testing.T) {
	s := InMemory(t, server.Config{})
	admin := s.Connect(t)
	Exec(t, admin, "CREATE USER ann; CREATE TABLE t ()")
	ann := Connect(t, s.URL()+"&user=ann")
	for _, sql := range []string{"SET buffer_policy = lru", "RESET buffer_pool_size", "SELECT set_config('autovacuum', 'off', false)", "CHECKPOINT",
		"SELECT pg_stat_reset()", "SELECT pg_buffer_evict_all()", "TABLE pg_buffercache", "SET ROLE postgres", "SET SESSION AUTHORIZATION postgres",
		"COPY t FROM STDIN", "COPY t TO STDOUT", "BEGIN; LOCK t",
		"SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE usename = 'postgres'",
	} {
		Expect(t, ann, sql, "error 42501")
		Exec(t, ann, "ROLLBACK")
	}
	Expect(t, ann, "SET buffer_hints = off; SELECT DISTINCT query, state FROM pg_stat_activity WHERE usename = 'postgres'", "<insufficient privilege>|NULL")
}

func TestConnectionLimits(t *testing.T) {
	s := InMemory(t, server.Config{Settings: map[string]string{"max_connections": "4", "superuser_reserved_connections": "1"}})
	Exec(t, s.Connect(t), "CREATE USER ann CONNECTION LIMIT 1; CREATE USER bob")
	for i, c := range [][2]string{{"ann", ""}, {"ann", "53300"}, {"bob", ""}, {"bob", "53300"}, {"postgres", ""}, {"postgres", "53300"}} {
		if got := tryLogin(t, s, "user="+c[0]); got != c[1] {
			t.Errorf("login %d, of %s: got %q, want %q", i, c[0], got, c[1])
		}
	}
}
