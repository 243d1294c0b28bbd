package wal

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
)

// A frame is a header, records, and zeros up to a multiple of frameAlign:
//
//	checksum uint32  CRC-32C of the rest of the frame, keyed by the log's id
//	length   uint32  of the whole frame
//	lsn      uint64  of the frame's first byte
//
// A record is its Kind, the length of its body as a uvarint, and the body.
const (
	frameHeaderSize = 16
	frameAlign      = 8
	maxFrameSize    = 2 << 20

	// MaxRecordSize is the longest body that Append takes.
	MaxRecordSize = 1 << 20
)

// Kind says which layer replays a record.
type Kind uint8

// The kinds of record. Zero is padding.
const (
	PageChange  Kind = iota + 1 // bufmgr: bytes of one or more pages
	PageAdded                   // bufmgr: a file gains an empty page
	FileLoaded                  // bufmgr: a file was filled and synced without the log
	FileCreated                 // bufmgr
	FileRemoved                 // bufmgr
	Transaction                 // txn
)

var (
	castagnoli   = crc32.MakeTable(crc32.Castagnoli)
	errBadRecord = errors.New("a record runs past the end of its frame")
)

func frameChecksum(frame []byte, id uint64) uint32 {
	return crc32.Update(uint32(id^id>>32), castagnoli, frame[4:])
}

func sealFrame(frame []byte, lsn, id uint64) {
	binary.LittleEndian.PutUint32(frame[4:], uint32(len(frame)))
	binary.LittleEndian.PutUint64(frame[8:], lsn)
	binary.LittleEndian.PutUint32(frame, frameChecksum(frame, id))
}

// frameLength returns the length that a header claims, or 0 if it is not the
// header of a frame at lsn.
func frameLength(header []byte, lsn uint64) int {
	length := binary.LittleEndian.Uint32(header[4:])
	if binary.LittleEndian.Uint64(header[8:]) != lsn ||
		length <= frameHeaderSize || length > maxFrameSize || length%frameAlign != 0 {
		return 0
	}
	return int(length)
}

func frameIntact(frame []byte, id uint64) bool {
	return binary.LittleEndian.Uint32(frame) == frameChecksum(frame, id)
}

func appendRecord(frame []byte, kind Kind, body []byte) []byte {
	frame = append(frame, byte(kind))
	frame = binary.AppendUvarint(frame, uint64(len(body)))
	return append(frame, body...)
}

// Record is one entry of the log, as Replay finds it.
type Record struct {
	Kind Kind
	Body []byte
	End  uint64 // what Append returned
}

// decodeRecords appends the records of the frame at lsn. They point into frame.
func decodeRecords(records []Record, frame []byte, lsn uint64) ([]Record, error) {
	for at := frameHeaderSize; at < len(frame) && frame[at] != 0; {
		length, n := binary.Uvarint(frame[at+1:])
		start := at + 1 + n
		if n <= 0 || length > uint64(len(frame)-start) {
			return records, errBadRecord
		}
		end := start + int(length)
		records = append(records, Record{Kind: Kind(frame[at]), Body: frame[start:end:end], End: lsn + uint64(end)})
		at = end
	}
	return records, nil
}
