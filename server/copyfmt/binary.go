package copyfmt

import (
	"encoding/binary"
	"io"
)

const (
	signature = "PGCOPY\n\xff\r\n\x00"
	// The header goes on with 32 bits of flags, whose upper half a reader must understand, and the
	// length of an extension that it may skip.
	binaryHeaderSize = len(signature) + 8
)

func (r *Reader) readBinaryHeader() error {
	if !r.need(binaryHeaderSize) {
		return r.cutShort("COPY file signature not recognized")
	}
	header := r.unread()
	if string(header[:len(signature)]) != signature {
		return badFormat("COPY file signature not recognized")
	}
	if binary.BigEndian.Uint16(header[len(signature):]) != 0 {
		return badFormat("unrecognized critical flags in COPY file header")
	}
	extension := int(int32(binary.BigEndian.Uint32(header[len(signature)+4:])))
	if extension < 0 || !r.need(binaryHeaderSize+extension) {
		return r.cutShort("invalid COPY file header (wrong length)")
	}
	r.start += binaryHeaderSize + extension
	return nil
}

func (r *Reader) nextBinary() ([][]byte, error) {
	if r.line == 0 {
		if err := r.readBinaryHeader(); err != nil {
			return nil, err
		}
	}
	r.line++
	if !r.need(1) {
		return nil, r.err // the trailer is optional, and pgx sends none
	}
	if !r.need(2) {
		return nil, r.cutShort("unexpected EOF in COPY data")
	}
	switch count := int(int16(binary.BigEndian.Uint16(r.unread()))); {
	case count == -1 && r.need(3):
		return nil, badFormat("received copy data after EOF marker")
	case count == -1:
		r.start += 2
		return nil, r.err
	case count != len(r.columns):
		return nil, badFormat("row field count is %d, expected %d", count, len(r.columns))
	}
	if err := r.bufferBinaryRow(); err != nil {
		return nil, err
	}
	r.start += 2
	for range r.columns {
		var field []byte
		length := r.lengthAt(0)
		if length >= 0 {
			field = r.unread()[4 : 4+length]
		}
		r.fields = append(r.fields, field)
		r.start += 4 + len(field)
	}
	return r.fields, nil
}

// bufferBinaryRow comes before any field is sliced, since reading may move the buffer.
func (r *Reader) bufferBinaryRow() error {
	size := 2
	for range r.columns {
		if !r.need(size + 4) {
			return r.cutShort("unexpected EOF in COPY data")
		}
		length := r.lengthAt(size)
		if length < -1 {
			return badFormat("invalid field size")
		}
		size += 4 + max(length, 0)
	}
	if !r.need(size) {
		return r.cutShort("unexpected EOF in COPY data")
	}
	return nil
}

func (r *Reader) lengthAt(offset int) int {
	return int(int32(binary.BigEndian.Uint32(r.buffer[r.start+offset:])))
}

// cutShort blames the data, unless the source itself failed.
func (r *Reader) cutShort(message string) error {
	if r.err != nil && r.err != io.EOF {
		return r.err
	}
	return badFormat("%s", message)
}
