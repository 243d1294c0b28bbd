package storage

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"path/filepath"

	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/internal/vfs"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/wal"
)

// FormatVersion covers the control file, the log and the pages of every kind.
const FormatVersion = 2

// The control file is three lines of text: this title, a control as JSON, and
// the CRC-32 of those two lines.
const (
	controlTitle    = "ebresdb data directory, format %d\n"
	controlChecksum = "crc32 %08x\n"
	controlName     = "control"
	newControlName  = "control.new"
)

// control is a checkpoint: all that recovery needs besides the log.
type control struct {
	ID           uint64
	SegmentSize  int64
	Log          wal.Span
	Files        bufmgr.FileTable
	Transactions []byte
}

func (c control) encode() ([]byte, error) {
	body, err := json.Marshal(c)
	text := fmt.Appendf(nil, controlTitle+"%s\n", FormatVersion, body)
	return fmt.Appendf(text, controlChecksum, crc32.ChecksumIEEE(text)), err
}

func decodeControl(text []byte, path string) (c control, err error) {
	damaged := func(how string) error { return sqlerr.New(sqlerr.DataCorrupted, "%s is damaged: %s", path, how) }
	lines := bytes.SplitAfterN(text, []byte("\n"), 3)
	var version int
	if _, err := fmt.Sscanf(string(lines[0]), controlTitle, &version); err != nil {
		return c, damaged("it does not start as a control file of ebresdb does")
	}
	if version > FormatVersion {
		return c, sqlerr.New(sqlerr.FeatureNotSupported,
			"%s has data format %d, which is newer than format %d of this ebresdb", path, version, FormatVersion)
	}
	if version < FormatVersion {
		return c, sqlerr.New(sqlerr.FeatureNotSupported,
			"%s has data format %d, which predates the first release and its format %d: move the data with pg_dump", path, version, FormatVersion)
	}
	if len(lines) < 3 || string(lines[2]) != fmt.Sprintf(controlChecksum, crc32.ChecksumIEEE(text[:len(text)-len(lines[2])])) {
		return c, damaged("its checksum is wrong")
	}
	if err := json.Unmarshal(lines[1], &c); err != nil {
		return c, damaged(err.Error())
	}
	if !validSegmentSize(c.SegmentSize) {
		return c, damaged("its segment size is invalid")
	}
	return c, nil
}

func validSegmentSize(size int64) bool { return size > 0 && size%vfs.BlockSize == 0 }

// errSync marks an error as that of a sync.
var errSync = errors.New("sync failed")

func syncError(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w: %w", errSync, err)
}

// write durably replaces the control file of dir.
func (c control) write(fsys vfs.FS, dir string) error {
	text, err := c.encode()
	if err != nil {
		return err
	}
	path := filepath.Join(dir, newControlName)
	f, err := createAfresh(fsys, path)
	if err != nil {
		return err
	}
	if _, err = f.WriteAt(text, 0); err == nil {
		err = syncError(f.Sync())
	}
	if err = errors.Join(err, f.Close()); err != nil {
		return err
	}
	if err := fsys.Rename(path, filepath.Join(dir, controlName)); err != nil {
		return err
	}
	return syncError(fsys.SyncDir(dir))
}

// createAfresh creates an empty file in place of any that has the name.
func createAfresh(fsys vfs.FS, path string) (vfs.File, error) {
	if err := vfs.RemoveIfPresent(fsys, path); err != nil {
		return nil, err
	}
	return fsys.Open(path, vfs.Create)
}
