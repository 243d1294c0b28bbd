// Package server runs an ebresdb server inside a Go program. Clients reach it over PostgreSQL's protocol.
//
//	s, err := server.Open(server.Config{DataDir: dir, Listen: "127.0.0.1:0"})
//	if err != nil {
//		return err
//	}
//	defer s.Close()
//	conn, err := pgx.Connect(ctx, s.URL())
//
// This package is part of the offered Go API. The packages beneath it are not.
package server

import (
	"log/slog"

	"github.com/ebresdb/ebresdb/server/daemon"
)

// Config describes a server. A zero field means the default of `ebresdb serve`.
type Config struct {
	// DataDir is made on first start. The default is ./ebresdb-data.
	DataDir string
	// Listen is HOST:PORT, by default 127.0.0.1:5433. Port 0 picks a free one. An address beyond
	// loopback is refused while role postgres has no password.
	Listen string
	// PoolSize is a count of 8 kB pages, or bytes with a unit. The default is 128MB.
	PoolSize string
	// Policy is a replacement policy with any parameters. The default is ebres-auto.
	Policy string
	// DirectIO is auto (the default), on or off.
	DirectIO string
	// Password, if set, becomes the password of role postgres.
	Password string
	// TLSCert and TLSKey name PEM files. With them the server offers TLS.
	TLSCert, TLSKey string
	// Metrics is a HOST:PORT on which to serve Prometheus metrics and profiles, without authentication.
	Metrics string
	// Settings gives settings their values at start, by name.
	Settings map[string]string
	// Logger receives the server's log. Without one, nothing is logged.
	Logger *slog.Logger
}

// Server is a running server. Its methods are safe for concurrent use.
type Server struct{ inner *daemon.Server }

// Open locks and recovers the data directory, and returns once the server accepts connections.
func Open(config Config) (*Server, error) {
	inner, err := daemon.Open(daemon.Config(config), nil)
	if err != nil {
		return nil, err
	}
	return &Server{inner}, nil
}

// Addr returns the HOST:PORT that the server listens on.
func (s *Server) Addr() string { return s.inner.Addr() }

// URL connects as postgres to database postgres. It holds Config.Password, if that was set.
func (s *Server) URL() string { return s.inner.URL() }

// Done is closed once the server has stopped: after Close, or by itself after a failed sync.
func (s *Server) Done() <-chan struct{} { return s.inner.Done() }

// Close rolls back open transactions, ends every session, writes a checkpoint and unlocks the directory.
// If the server has stopped by itself, Close says why. It can be called more than once.
func (s *Server) Close() error { return s.inner.Close() }
