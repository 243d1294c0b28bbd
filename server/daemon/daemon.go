// Package daemon starts and stops a whole server: the data directory, the listeners and the background work.
//
// It is part of the engine's inside, not of the offered Go API.
package daemon

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"sync"
	"time"

	"github.com/ebresdb/ebresdb/catalog"
	_ "github.com/ebresdb/ebresdb/catalog/system" // registers pg_catalog and information_schema
	"github.com/ebresdb/ebresdb/internal/vfs"
	"github.com/ebresdb/ebresdb/server/buffers"
	_ "github.com/ebresdb/ebresdb/server/locks" // registers pg_locks and the advisory lock functions
	"github.com/ebresdb/ebresdb/server/metrics"
	"github.com/ebresdb/ebresdb/server/rowheat"
	"github.com/ebresdb/ebresdb/server/session"
	"github.com/ebresdb/ebresdb/server/settings"
	"github.com/ebresdb/ebresdb/storage"
)

// acceptPause is the wait after a failure to accept, which is usually a want of file descriptors.
const acceptPause = 100 * time.Millisecond

// Server is a running server.
type Server struct {
	config   Config
	cluster  *session.Cluster
	listener net.Listener
	metrics  *http.Server // nil unless asked for

	running sync.WaitGroup // every goroutine that uses the store
	stop    context.CancelFunc
	done    chan struct{}
	err     error // set before done is closed
}

// Open recovers the data directory and starts to serve. A nil fs is the operating system's.
func Open(config Config, fs vfs.FS) (*Server, error) {
	config = config.withDefaults()
	all, storeConfig, err := config.parse()
	if err != nil {
		return nil, err
	}
	cluster := &session.Cluster{Settings: all, Log: config.Logger, Started: time.Now()}
	if cluster.TLS, err = config.loadTLS(); err != nil {
		return nil, err
	}
	storeConfig.FS = fs
	if cluster.Store, err = storage.Open(storeConfig); err != nil {
		return nil, err
	}
	s := &Server{config: config, cluster: cluster, done: make(chan struct{})}
	for _, step := range []func() error{s.openCatalog, s.listen, s.bindSettings, s.serveMetrics} {
		if err := step(); err != nil {
			return nil, errors.Join(err, s.release())
		}
	}
	var ctx context.Context
	ctx, s.stop = context.WithCancel(context.Background())
	s.running.Go(s.accept)
	s.running.Go(func() { cluster.Watch(ctx) })
	s.running.Go(func() { cluster.Autovacuum(ctx) })
	go s.awaitEnd(ctx)
	config.Logger.Info("listening", "address", s.Addr(), "tls", cluster.TLS != nil)
	return s, nil
}

func (s *Server) openCatalog() (err error) {
	if s.cluster.Catalog, err = catalog.Open(s.cluster.Store); err != nil || s.config.Password == "" {
		return err
	}
	return s.cluster.SetPassword(s.config.Password)
}

func (s *Server) listen() error {
	address, err := net.ResolveTCPAddr("tcp", s.config.Listen)
	if err != nil {
		return err
	}
	if err := checkExposure(address, s.cluster.Catalog.BootstrapRole()); err != nil {
		return err
	}
	s.listener, err = net.Listen("tcp", address.String())
	return err
}

func checkExposure(address *net.TCPAddr, superuser *catalog.Role) error {
	if address.IP.IsLoopback() || superuser.Verifier != "" {
		return nil
	}
	return fmt.Errorf("refusing to listen on %s, beyond loopback, while role %s has no password: give one with --password-file",
		address, superuser.Name)
}

func (s *Server) bindSettings() error {
	all, store := s.cluster.Settings, s.cluster.Store
	s.cluster.Rows = rowheat.NewRecorder(s.cluster.Catalog)
	logBytes, interval := int64(all.Int("max_wal_size"))<<20, time.Duration(all.Int("checkpoint_timeout"))*time.Second
	follow := func(name string, obey func(string)) error {
		return all.Bind(name, settings.Binding{Set: func(value string) error {
			obey(value)
			store.SetCheckpointLimits(logBytes, interval)
			return nil
		}})
	}
	state := func(name, value string) error {
		return all.Bind(name, settings.Binding{Get: func() string { return value }})
	}
	ssl := "off"
	if s.cluster.TLS != nil {
		ssl = "on"
	}
	return errors.Join(
		buffers.Bind(all, store),
		s.cluster.Rows.Bind(all),
		follow("auto_checkpoint", func(v string) { store.SetAutoCheckpoint(v == "on") }),
		follow("max_wal_size", func(v string) { logBytes = int64(settings.Number(v)) << 20 }),
		follow("checkpoint_timeout", func(v string) { interval = time.Duration(settings.Number(v)) * time.Second }),
		state("ssl", ssl),
		state("port", strconv.Itoa(s.listener.Addr().(*net.TCPAddr).Port)),
	)
}

func (s *Server) serveMetrics() error {
	if s.config.Metrics == "" {
		return nil
	}
	listener, err := net.Listen("tcp", s.config.Metrics)
	if err != nil {
		return fmt.Errorf("metrics: %w", err)
	}
	s.metrics = &http.Server{Addr: listener.Addr().String(), Handler: metrics.Handler(s.cluster), ReadHeaderTimeout: 10 * time.Second}
	s.config.Logger.Info("serving metrics", "url", "http://"+s.metrics.Addr+"/metrics")
	go func() {
		if err := s.metrics.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			s.config.Logger.Error("metrics stopped", "error", err)
		}
	}()
	return nil
}

func (s *Server) accept() {
	for {
		socket, err := s.listener.Accept()
		switch {
		case errors.Is(err, net.ErrClosed):
			return
		case err != nil:
			s.config.Logger.Warn("cannot accept a connection", "error", err)
			time.Sleep(acceptPause)
		default:
			s.running.Go(func() { s.cluster.Serve(socket) })
		}
	}
}

func (s *Server) awaitEnd(ctx context.Context) {
	defer close(s.done)
	select {
	case <-ctx.Done():
		s.config.Logger.Info("shutting down")
	case <-s.cluster.Store.Failed():
		s.err = s.cluster.Store.Err()
		s.config.Logger.Error("stopping, since storage has failed", "error", s.err)
		s.stop()
	}
	if err := s.release(); s.err == nil {
		s.err = err
	}
	s.config.Logger.Info("stopped")
}

// release ends whatever has been started, the store last.
func (s *Server) release() (err error) {
	if s.listener != nil {
		err = s.listener.Close()
	}
	if s.metrics != nil {
		err = errors.Join(err, s.metrics.Close())
	}
	s.cluster.Shutdown()
	s.running.Wait()
	return errors.Join(err, s.cluster.Store.Close())
}

// Addr returns the HOST:PORT that the server listens on.
func (s *Server) Addr() string { return s.listener.Addr().String() }

// URL connects as postgres to database postgres, with the Config's password if it has one.
func (s *Server) URL() string {
	user := url.User("postgres")
	if s.config.Password != "" {
		user = url.UserPassword("postgres", s.config.Password)
	}
	return (&url.URL{Scheme: "postgres", User: user, Host: s.Addr(), Path: "/postgres", RawQuery: "sslmode=disable"}).String()
}

// Done is closed once the server has stopped.
func (s *Server) Done() <-chan struct{} { return s.done }

// Close stops the server if it still runs, and returns what went wrong in stopping it or made it stop.
func (s *Server) Close() error {
	s.stop()
	<-s.done
	return s.err
}
