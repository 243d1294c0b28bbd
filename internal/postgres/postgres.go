// Package postgres runs a private PostgreSQL 15 on loopback, as the peer of tests and benchmarks.
//
// It is part of the engine's inside, not of the offered Go API.
package postgres

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
)

// binDirs are where Debian, Red Hat and Homebrew put PostgreSQL 15, none of them on PATH.
var binDirs = []string{"/usr/lib/postgresql/15/bin", "/usr/pgsql-15/bin", "/opt/homebrew/opt/postgresql@15/bin"}

const startLimit = 5 * time.Minute // long enough for crash recovery

// Program finds a program, preferring PostgreSQL 15's own to whatever PATH has.
func Program(name string) (string, error) {
	for _, dir := range binDirs {
		if path, err := exec.LookPath(filepath.Join(dir, name)); err == nil {
			return path, nil
		}
	}
	return exec.LookPath(name)
}

// Config says where and how the server runs.
type Config struct {
	// Dir is the directory under which a private one is made, and removed by Close. When the caller is
	// root, user postgres must be able to enter it. The default is the system's temporary directory.
	Dir string
	// Settings are name=value pairs.
	Settings []string
}

// Server is a running PostgreSQL with the C locale, UTC and trust authentication.
type Server struct {
	dir, port string
	settings  []string
	owner     *syscall.Credential // nil to run as the caller
	process   *os.Process
	exited    chan struct{}
}

// Start makes a new cluster and returns once it accepts connections.
func Start(config Config) (*Server, error) {
	dir, err := os.MkdirTemp(config.Dir, "postgres-")
	if err != nil {
		return nil, err
	}
	s := &Server{dir: dir, settings: config.Settings}
	if err := s.create(); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func (s *Server) create() (err error) {
	if s.owner, err = giveAway(s.dir); err != nil {
		return err
	}
	if s.port, err = freePort(); err != nil {
		return err
	}
	initdb, err := s.command("initdb", "-D", "data", "-U", "postgres", "-A", "trust", "-E", "UTF8", "--locale=C", "--no-sync")
	if err != nil {
		return err
	}
	if out, err := initdb.CombinedOutput(); err != nil {
		return fmt.Errorf("initdb: %w: %s", err, out)
	}
	return s.Restart()
}

func (s *Server) command(name string, args ...string) (*exec.Cmd, error) {
	path, err := Program(name)
	if err != nil {
		return nil, err
	}
	cmd := exec.Command(path, args...)
	cmd.Dir = s.dir
	cmd.SysProcAttr = &syscall.SysProcAttr{Credential: s.owner}
	return cmd, nil
}

// Restart starts the server again after Kill, and returns once recovery is over.
func (s *Server) Restart() error {
	args := []string{"-D", "data", "-h", "127.0.0.1", "-p", s.port, "-k", "", "-c", "timezone=UTC"}
	for _, setting := range s.settings {
		args = append(args, "-c", setting)
	}
	cmd, err := s.command("postgres", args...)
	if err != nil {
		return err
	}
	log, err := os.Create(filepath.Join(s.dir, "log"))
	if err != nil {
		return err
	}
	defer log.Close()
	cmd.Stderr = log
	if err := cmd.Start(); err != nil {
		return err
	}
	exited := make(chan struct{})
	s.process, s.exited = cmd.Process, exited
	go func() {
		_ = cmd.Wait() // Kill makes a failure status normal
		close(exited)
	}()
	return s.awaitReady(log.Name())
}

func (s *Server) awaitReady(logPath string) error {
	ctx, cancel := context.WithTimeout(context.Background(), startLimit)
	defer cancel()
	for {
		conn, err := pgconn.Connect(ctx, s.URL())
		if err == nil {
			return conn.Close(ctx)
		}
		select {
		case <-s.exited:
			log, _ := os.ReadFile(logPath)
			return fmt.Errorf("postgres exited at start: %s", log)
		case <-ctx.Done():
			return fmt.Errorf("postgres did not start: %w", err)
		case <-time.After(10 * time.Millisecond):
		}
	}
}

// Addr returns HOST:PORT.
func (s *Server) Addr() string { return net.JoinHostPort("127.0.0.1", s.port) }

// URL connects as the superuser to database postgres.
func (s *Server) URL() string { return "postgres://postgres@" + s.Addr() + "/postgres?sslmode=disable" }

// Pid returns the id of the postmaster, the parent of all the server's processes.
func (s *Server) Pid() int { return s.process.Pid }

// Kill ends every process at once and without a checkpoint, so that the next start must recover.
func (s *Server) Kill() error {
	if s.process == nil {
		return nil
	}
	if err := s.process.Signal(syscall.SIGQUIT); err != nil && !errors.Is(err, os.ErrProcessDone) {
		return err
	}
	<-s.exited
	return nil
}

// Close stops the server and removes its data.
func (s *Server) Close() error { return errors.Join(s.Kill(), os.RemoveAll(s.dir)) }

func freePort() (string, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	defer listener.Close()
	_, port, err := net.SplitHostPort(listener.Addr().String())
	return port, err
}
