package bench

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
)

// ebresdb is our server, as a process of its own.
type ebresdb struct {
	ctx                   context.Context
	binary                string
	dir                   string
	poolMB                int
	settings, environment []string
	command               *exec.Cmd
	addr                  string
}

func startEbresdb(ctx context.Context, options Options, poolMB int, settings, environment []string) (*ebresdb, error) {
	dir, err := os.MkdirTemp(options.Dir, "ebresdb-bench-")
	if err != nil {
		return nil, err
	}
	e := &ebresdb{ctx: ctx, binary: options.Binary, dir: dir, poolMB: poolMB, settings: settings, environment: environment}
	if err := e.Restart(); err != nil {
		return nil, errors.Join(err, e.Close())
	}
	return e, nil
}

// Restart returns once the server says that it listens.
func (e *ebresdb) Restart() error {
	command := exec.CommandContext(e.ctx, e.binary, "serve", "--data", e.dir, "--listen", "127.0.0.1:0", "--pool", fmt.Sprintf("%dMB", e.poolMB))
	for _, setting := range e.settings {
		command.Args = append(command.Args, "--set", setting)
	}
	command.Env = append(os.Environ(), e.environment...)
	log, err := command.StderrPipe()
	if err == nil {
		err = command.Start()
	}
	if err != nil {
		return err
	}
	e.command = command
	var last string
	for lines := bufio.NewScanner(log); lines.Scan(); {
		last = lines.Text()
		if _, address, found := strings.Cut(last, "msg=listening address="); found {
			e.addr = strings.Fields(address)[0]
			go func() { _, _ = io.Copy(io.Discard, log) }()
			return nil
		}
	}
	return fmt.Errorf("ebresdb did not start: %s", last)
}

func (e *ebresdb) Addr() string { return e.addr }
func (e *ebresdb) URL() string  { return "postgres://postgres@" + e.addr + "/postgres?sslmode=disable" }
func (e *ebresdb) Pid() int     { return e.command.Process.Pid }

func (e *ebresdb) Kill() error {
	if e.command == nil {
		return nil
	}
	if err := e.command.Process.Kill(); err != nil && !errors.Is(err, os.ErrProcessDone) {
		return err
	}
	_ = e.command.Wait() // it reports the signal
	return nil
}

func (e *ebresdb) Close() error { return errors.Join(e.Kill(), os.RemoveAll(e.dir)) }
