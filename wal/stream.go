package wal

// Stream is the log as a layer with one kind of record sees it.
type Stream struct {
	log  *Log
	kind Kind
}

// Stream returns a view that appends records of one kind.
func (l *Log) Stream(kind Kind) Stream { return Stream{l, kind} }

// Append is Log.Append.
func (s Stream) Append(body []byte) (uint64, error) { return s.log.Append(s.kind, body) }

// Flush is Log.Flush.
func (s Stream) Flush(lsn uint64) error { return s.log.Flush(lsn) }
