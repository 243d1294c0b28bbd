package trace

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/internal/textio"
)

// An oracleGeneral record is little-endian: u32 time, u64 id, u32 size, and
// i64 position of the next request for that id, counted from 1, or -1.
const (
	oracleRecordSize = 24
	oracleIDAt       = 4
	oracleNextAt     = 16
)

// isOracleRecord judges a record by its next use, the only field with limits.
// The format has no magic number, so this is also what finds it.
func isOracleRecord(record []byte) bool {
	next := binary.LittleEndian.Uint64(record[oracleNextAt:])
	return next+1 < 1<<40 || next == math.MaxInt64
}

func looksLikeOracle(in *textio.Input) bool {
	record, _ := in.Peek(oracleRecordSize) // an error comes again on reading
	return len(record) == oracleRecordSize && isOracleRecord(record) &&
		[oracleRecordSize]byte(record) != [oracleRecordSize]byte{}
}

type oracleDecoder struct {
	in      *textio.Input
	records int64
}

func (d *oracleDecoder) decode(batch []policy.Access) (int, error) {
	data, err := d.in.Peek(min(len(batch), textio.BufferSize/oracleRecordSize) * oracleRecordSize)
	n := 0
	for ; len(data) >= oracleRecordSize; n, data = n+1, data[oracleRecordSize:] {
		if !isOracleRecord(data) {
			err = errors.New("not an oracleGeneral record: its next use is out of range")
			break
		}
		batch[n] = policy.Access{Page: policy.PageID{Page: binary.LittleEndian.Uint64(data[oracleIDAt:])}}
	}
	d.in.Discard(n * oracleRecordSize)
	d.records += int64(n)
	if err == io.EOF && len(data) > 0 {
		err = fmt.Errorf("the file is cut off after %d of the record's %d bytes", len(data), oracleRecordSize)
	}
	if err != nil && err != io.EOF {
		err = fmt.Errorf("%s: record %d (byte %d): %w", d.in.Name(), d.records+1, d.records*oracleRecordSize, err)
	}
	return n, err
}

// writeOracle writes a whole trace, as each record looks into the future.
func writeOracle(w io.Writer, ids []uint64) error {
	next := make([]int64, len(ids))
	following := map[uint64]int64{}
	for i, id := range slices.Backward(ids) {
		next[i] = cmp.Or(following[id], -1)
		following[id] = int64(i) + 1
	}
	record := make([]byte, 0, oracleRecordSize)
	for i, id := range ids {
		record = binary.LittleEndian.AppendUint32(record[:0], uint32(i))
		record = binary.LittleEndian.AppendUint64(record, id)
		record = binary.LittleEndian.AppendUint32(record, pageBytes)
		record = binary.LittleEndian.AppendUint64(record, uint64(next[i]))
		if _, err := w.Write(record); err != nil {
			return err
		}
	}
	return nil
}
