package servertest

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"syscall"
	"testing"
)

// build leaves the binary under the module's root, where the go command skips linking it again if it is current.
var build = sync.OnceValues(func() (string, error) {
	modFile, err := exec.Command("go", "env", "GOMOD").Output()
	if err != nil {
		return "", fmt.Errorf("go env: %w", err)
	}
	root := filepath.Dir(strings.TrimSpace(string(modFile)))
	dir := filepath.Join(root, ".cache")
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return "", err
	}
	lock, err := os.Open(dir) // test packages run side by side
	if err != nil {
		return "", err
	}
	defer lock.Close()
	if err := syscall.Flock(int(lock.Fd()), syscall.LOCK_EX); err != nil {
		return "", err
	}
	path := filepath.Join(dir, "ebresdb")
	cmd := exec.Command("go", "build", "-buildvcs=false", "-o", path, "./cmd/ebresdb")
	cmd.Dir = root
	if out, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("go build: %w\n%s", err, out)
	}
	return path, nil
})

// Binary returns the path of the ebresdb command, built from this tree.
func Binary(t testing.TB) string {
	t.Helper()
	path, err := build()
	if err != nil {
		t.Fatal(err)
	}
	return path
}

// Process is a running `ebresdb serve`.
type Process struct {
	cmd     *exec.Cmd
	log     *processLog
	address string
	exited  chan struct{}
	err     error // set before exited is closed
}

// StartBinary runs `ebresdb serve` on a free port until the test ends, and returns once it listens.
func StartBinary(t testing.TB, dataDir string, flags ...string) *Process {
	t.Helper()
	listening := make(chan string, 1)
	p := &Process{log: &processLog{listening: listening}, exited: make(chan struct{})}
	p.cmd = exec.Command(Binary(t), append([]string{"serve", "--data", dataDir, "--listen", "127.0.0.1:0"}, flags...)...)
	p.cmd.Stderr = p.log
	if err := p.cmd.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		p.err = p.cmd.Wait()
		close(p.exited)
	}()
	t.Cleanup(p.Kill)
	select {
	case p.address = <-listening:
	case <-p.exited:
		t.Fatalf("the server exited at start: %v\n%s", p.err, p.Log())
	}
	return p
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
