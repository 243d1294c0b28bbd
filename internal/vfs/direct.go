package vfs

import (
	"errors"
	"fmt"
	"path/filepath"
	"syscall"
)

// DirectMode says whether to bypass the system's cache.
type DirectMode uint8

// The modes of --direct-io.
const (
	DirectAuto DirectMode = iota // where the file system can
	DirectOn                     // or fail
	DirectOff
)

// ParseDirectMode reads auto, on or off. The empty string is auto.
func ParseDirectMode(text string) (DirectMode, error) {
	switch text {
	case "", "auto":
		return DirectAuto, nil
	case "on":
		return DirectOn, nil
	case "off":
		return DirectOff, nil
	}
	return 0, fmt.Errorf("direct I/O must be auto, on or off, not %q", text)
}

// Flag returns Direct if files in dir are to be opened so, and otherwise 0.
func (m DirectMode) Flag(fsys FS, dir string) (Flag, error) {
	if m == DirectOff {
		return 0, nil
	}
	probe := filepath.Join(dir, "direct-io-probe")
	f, err := fsys.Open(probe, Create|Direct)
	if err == nil {
		err = f.Close()
	}
	if err := RemoveIfPresent(fsys, probe); err != nil {
		return 0, err
	}
	switch {
	case err == nil:
		return Direct, nil
	case !errors.Is(err, syscall.EINVAL) && !errors.Is(err, errors.ErrUnsupported):
		return 0, err
	case m == DirectOn:
		return 0, fmt.Errorf("the file system of %s has no direct I/O", dir)
	}
	return 0, nil
}
