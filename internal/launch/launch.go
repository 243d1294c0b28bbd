// Package launch runs `ebresdb serve` as a process of its own, for tests and benchmarks that crash or measure it.
//
// It is part of the engine's inside, not of the offered Go API.
package launch

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"sync"
	"syscall"
)

// Config says which server to run. It listens on a free port of loopback.
type Config struct {
	Binary, DataDir string
	Flags           []string
	Environment     []string // added to the caller's
}

// Process is a running `ebresdb serve`.
type Process struct {
	cmd     *exec.Cmd
	log     *processLog
	address string
	exited  chan struct{}
	err     error // set before exited is closed
}

// Start returns once the server listens. It is killed if ctx ends.
func Start(ctx context.Context, config Config) (*Process, error) {
	listening := make(chan string, 1)
	p := &Process{log: &processLog{listening: listening}, exited: make(chan struct{})}
	p.cmd = exec.CommandContext(ctx, config.Binary, "serve", "--data", config.DataDir, "--listen", "127.0.0.1:0")
	p.cmd.Args, p.cmd.Env, p.cmd.Stderr = append(p.cmd.Args, config.Flags...), append(os.Environ(), config.Environment...), p.log
	if err := p.cmd.Start(); err != nil {
		return nil, err
	}
	go func() {
		p.err = p.cmd.Wait()
		close(p.exited)
	}()
	select {
	case p.address = <-listening:
		return p, nil
	case <-p.exited:
		log := strings.TrimSpace(p.Log())
		return nil, fmt.Errorf("the server exited at start with %s: %s", p.cmd.ProcessState, log[strings.LastIndexByte(log, '\n')+1:])
	}
}

// Addr returns HOST:PORT.
func (p *Process) Addr() string { return p.address }

// URL connects as postgres to database postgres.
func (p *Process) URL() string {
	return "postgres://postgres@" + p.address + "/postgres?sslmode=disable"
}

// Pid returns the process's id.
func (p *Process) Pid() int { return p.cmd.Process.Pid }

// Log returns what the server has written to stderr.
func (p *Process) Log() string {
	p.log.mu.Lock()
	defer p.log.mu.Unlock()
	return p.log.text.String()
}

// Kill is kill -9. It returns once the process has gone.
func (p *Process) Kill() {
	_ = p.cmd.Process.Kill() // it may have gone already
	<-p.exited
}

// Stop sends SIGTERM, and returns an error unless the server then exits with status 0.
func (p *Process) Stop() error {
	if err := p.cmd.Process.Signal(syscall.SIGTERM); err != nil && !errors.Is(err, os.ErrProcessDone) {
		return err
	}
	<-p.exited
	return p.err
}

var listeningLine = regexp.MustCompile(`msg=listening address=(\S+)\s`)

type processLog struct {
	mu        sync.Mutex
	text      bytes.Buffer
	listening chan<- string // nil once the address has been sent
}

func (l *processLog) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.text.Write(p)
	if l.listening != nil {
		if match := listeningLine.FindSubmatch(l.text.Bytes()); match != nil {
			l.listening <- string(match[1])
			l.listening = nil
		}
	}
	return len(p), nil
}
