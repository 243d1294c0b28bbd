package device

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestCalibrateLeavesNothingBehind(t *testing.T) {
	dir := t.TempDir()
	c, err := Calibrate(t.Context(), dir, 200, 0)
	if err != nil && strings.Contains(err.Error(), "no direct I/O") {
		t.Skip(err)
	}
	if cost := c.ReadCost(); err != nil || c.Samples != batchPages || !(cost > 0 && cost < 1) {
		t.Errorf("got %+v, %v", c, err)
	}
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("%s was left", left[0].Name())
	}
}

func TestDataIsNeverOverwritten(t *testing.T) {
	path := filepath.Join(t.TempDir(), "thesis.tex")
	if err := os.WriteFile(path, []byte("years of work"), 0o600); err != nil {
		t.Fatal(err)
	}
	_, err := Create(t.Context(), path, 10)
	if content, _ := os.ReadFile(path); err == nil || string(content) != "years of work" {
		t.Errorf("got %v, and the file holds %d bytes", err, len(content))
	}
}
