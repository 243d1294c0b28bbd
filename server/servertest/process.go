package servertest

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/ebresdb/ebresdb/internal/launch"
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

// StartBinary runs `ebresdb serve` on a free port until the test ends, and returns once it listens.
func StartBinary(t testing.TB, dataDir string, flags ...string) *launch.Process {
	t.Helper()
	p, err := launch.Start(t.Context(), launch.Config{Binary: Binary(t), DataDir: dataDir, Flags: flags})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(p.Kill)
	return p
}
