package main

import (
	"fmt"
	"io"
	"log/slog"
	"os"
	"runtime"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ebresdb/ebresdb/server"
	"github.com/ebresdb/ebresdb/server/daemon"
)

func init() { register(newServeCommand) }

// spareProcessors keeps the cores busy during I/O. A thread that waits for the disk holds its place in Go's
// scheduler for much of that wait, so with one place for each core a few misses would stop every session.
const spareProcessors = 6

type serveFlags struct {
	config                            server.Config
	settings                          []string
	passwordFile, logFormat, logLevel string
}

func newServeCommand() *cobra.Command {
	var f serveFlags
	cmd := &cobra.Command{
		Use:     "serve",
		Short:   "Run the database server",
		Example: "  ebresdb serve --pool 1GB --policy arc\n  psql -h 127.0.0.1 -p 5433 -U postgres",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return f.serve(cmd) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.config.DataDir, "data", daemon.DefaultDataDir, "data directory, made on first start")
	flags.StringVar(&f.config.Listen, "listen", daemon.DefaultListen, "HOST:PORT to listen on; beyond loopback, role postgres needs a password")
	flags.StringVar(&f.config.PoolSize, "pool", "128MB", "size of the buffer pool, in 8 kB pages (1000) or bytes (64MB)")
	flags.StringVar(&f.config.Policy, "policy", "ebres-auto", "replacement policy, such as arc or 'ebres(alpha=0.25)'")
	flags.StringVar(&f.config.DirectIO, "direct-io", "auto", "bypass the kernel's page cache: auto, on or off")
	flags.StringArrayVarP(&f.settings, "set", "c", nil, "start with a setting, as NAME=VALUE; may be repeated")
	flags.StringVar(&f.passwordFile, "password-file", "", "file whose first line becomes the password of role postgres")
	flags.StringVar(&f.config.TLSCert, "tls-cert", "", "PEM file of the server's certificate chain")
	flags.StringVar(&f.config.TLSKey, "tls-key", "", "PEM file of the certificate's private key")
	flags.StringVar(&f.config.Metrics, "metrics", "", "HOST:PORT on which to serve /metrics and /debug/pprof/, without authentication")
	flags.StringVar(&f.logFormat, "log-format", "text", "format of the log on stderr: text or json")
	flags.StringVar(&f.logLevel, "log-level", "info", "lowest level logged: debug, info, warn or error")
	completeWith(cmd, "direct-io", "auto", "on", "off")
	completeWith(cmd, "log-format", "text", "json")
	completeWith(cmd, "log-level", "debug", "info", "warn", "error")
	return cmd
}

func (f *serveFlags) serve(cmd *cobra.Command) (err error) {
	config := f.config
	if config.Logger, err = f.logger(cmd.ErrOrStderr()); err != nil {
		return err
	}
	config.Settings = map[string]string{}
	for _, setting := range f.settings {
		name, value, ok := strings.Cut(setting, "=")
		if !ok {
			return usagef("--set takes NAME=VALUE, not %q", setting)
		}
		config.Settings[strings.ToLower(name)] = value
	}
	if err := daemon.Config(config).Check(); err != nil {
		return usagef("%w", err)
	}
	if config.Password, err = readPassword(f.passwordFile); err != nil {
		return err
	}
	if os.Getenv("GOMAXPROCS") == "" {
		runtime.GOMAXPROCS(runtime.GOMAXPROCS(0) + spareProcessors)
	}
	s, err := server.Open(config)
	if err != nil {
		return err
	}
	select {
	case <-cmd.Context().Done():
	case <-s.Done():
	}
	return s.Close()
}

func (f *serveFlags) logger(out io.Writer) (*slog.Logger, error) {
	var level slog.Level
	if level.UnmarshalText([]byte(f.logLevel)) != nil {
		return nil, usagef("--log-level takes debug, info, warn or error, not %q", f.logLevel)
	}
	switch options := (&slog.HandlerOptions{Level: level}); f.logFormat {
	case "text":
		return slog.New(slog.NewTextHandler(out, options)), nil
	case "json":
		return slog.New(slog.NewJSONHandler(out, options)), nil
	}
	return nil, usagef("--log-format takes text or json, not %q", f.logFormat)
}

func readPassword(path string) (string, error) {
	if path == "" {
		return "", nil
	}
	text, err := os.ReadFile(path)
	if err != nil {
		return "", err
	}
	line, _, _ := strings.Cut(strings.TrimPrefix(string(text), "\uFEFF"), "\n")
	if line = strings.TrimSuffix(line, "\r"); line == "" || strings.Contains(line, "\x00") {
		return "", fmt.Errorf("%s: the first line must hold the password, in UTF-8", path)
	}
	return line, nil
}
