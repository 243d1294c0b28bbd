package daemon

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"net"
	"strconv"

	"github.com/ebresdb/ebresdb/internal/vfs"
	"github.com/ebresdb/ebresdb/server/buffers"
	"github.com/ebresdb/ebresdb/server/settings"
	"github.com/ebresdb/ebresdb/storage"
)

// The defaults of a Config.
const (
	DefaultDataDir = "./ebresdb-data"
	DefaultListen  = "127.0.0.1:5433"
)

// Config has the fields of server.Config, which describes them.
type Config struct {
	DataDir         string
	Listen          string
	PoolSize        string
	Policy          string
	DirectIO        string
	Password        string
	TLSCert, TLSKey string
	Metrics         string
	Settings        map[string]string
	Logger          *slog.Logger
}

// Check finds the mistakes that show without touching a file or the network.
func (c Config) Check() error {
	_, _, err := c.withDefaults().parse()
	return err
}

func (c Config) withDefaults() Config {
	c.DataDir, c.Listen = cmp.Or(c.DataDir, DefaultDataDir), cmp.Or(c.Listen, DefaultListen)
	c.DirectIO = cmp.Or(c.DirectIO, "auto")
	c.Logger = cmp.Or(c.Logger, slog.New(slog.DiscardHandler))
	return c
}

func (c Config) parse() (all *settings.Server, store storage.Config, err error) {
	if (c.TLSCert == "") != (c.TLSKey == "") {
		return nil, store, errors.New("TLS needs both a certificate and its key")
	}
	for _, address := range []string{c.Listen, cmp.Or(c.Metrics, c.Listen)} {
		_, port, _ := net.SplitHostPort(address)
		if _, err := strconv.ParseUint(port, 10, 16); err != nil {
			return nil, store, fmt.Errorf("address %q is not HOST:PORT", address)
		}
	}
	start := map[string]string{}
	maps.Copy(start, c.Settings)
	for name, value := range map[string]string{"buffer_pool_size": c.PoolSize, "buffer_policy": c.Policy} {
		if _, given := start[name]; !given && value != "" {
			start[name] = value
		}
	}
	if all, err = settings.NewServer(start); err != nil {
		return nil, store, err
	}
	store = storage.Config{Dir: c.DataDir, Logger: c.Logger}
	if store.Frames, err = buffers.ParseSize(all.Get("buffer_pool_size")); err != nil {
		return nil, store, err
	}
	if store.Policy, err = buffers.ParsePolicy(all.Get("buffer_policy")); err != nil {
		return nil, store, err
	}
	store.DirectIO, err = vfs.ParseDirectMode(c.DirectIO)
	return all, store, err
}

func (c Config) loadTLS() (*tls.Config, error) {
	if c.TLSCert == "" {
		return nil, nil
	}
	certificate, err := tls.LoadX509KeyPair(c.TLSCert, c.TLSKey)
	if err != nil {
		return nil, fmt.Errorf("loading the TLS certificate: %w", err)
	}
	return &tls.Config{Certificates: []tls.Certificate{certificate}, MinVersion: tls.VersionTLS12}, nil
}
