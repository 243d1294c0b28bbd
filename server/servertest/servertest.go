// Package servertest starts servers for tests, in the test's own process or as the real binary.
//
// It is part of the engine's inside, not of the offered Go API.
package servertest

import (
	"cmp"
	"context"
	"log/slog"
	"os"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/ebresdb/ebresdb/internal/vfs"
	"github.com/ebresdb/ebresdb/server"
	"github.com/ebresdb/ebresdb/server/daemon"
)

// Options are a server's Config, and the file system beneath it: nil for the real one.
type Options struct {
	server.Config
	FS vfs.FS
}

// Server runs in the test's process.
type Server struct{ *daemon.Server }

// Open starts a server, by default on a free port with a 16MB pool. The caller closes it.
func Open(o Options) (*Server, error) {
	o.Listen, o.PoolSize = cmp.Or(o.Listen, "127.0.0.1:0"), cmp.Or(o.PoolSize, "16MB")
	inner, err := daemon.Open(daemon.Config(o.Config), o.FS)
	if err != nil {
		return nil, err
	}
	return &Server{inner}, nil
}

// Start is Open for the length of a test, by default in a new directory and with errors logged to stderr.
func Start(t testing.TB, o Options) *Server {
	t.Helper()
	if o.DataDir == "" && o.FS == nil {
		o.DataDir = t.TempDir()
	}
	o.Logger = cmp.Or(o.Logger, slog.New(slog.NewTextHandler(os.Stderr, &slog.HandlerOptions{Level: slog.LevelError})))
	s, err := Open(o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		select {
		case <-s.Done(): // the test has stopped it, and has judged the outcome
		default:
			if err := s.Close(); err != nil {
				t.Errorf("closing the server: %v", err)
			}
		}
	})
	return s
}

// InMemory starts a server whose files never reach a disk.
func InMemory(t testing.TB, config server.Config) *Server {
	t.Helper()
	return Start(t, Options{Config: config, FS: vfs.NewMem()})
}

// Connect opens a connection for the length of a test.
func (s *Server) Connect(t testing.TB) *pgx.Conn {
	t.Helper()
	return Connect(t, s.URL())
}

// Connect opens a connection to any server for the length of a test.
func Connect(t testing.TB, url string) *pgx.Conn {
	t.Helper()
	conn, err := pgx.Connect(t.Context(), url)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = conn.Close(context.Background()) }) // many tests end it from the server's side
	return conn
}
