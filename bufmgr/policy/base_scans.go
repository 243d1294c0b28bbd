package policy

// scanSpans tells large tables from small ones by the range of pages that scans
// have touched. Files share its slots, so it may forget one and learn it again.
type scanSpans struct {
	slots [256]scanSpan
	limit uint64
}

type scanSpan struct {
	file     uint32
	used     bool
	from, to uint64
}

// newScanSpans calls a table large above a quarter of the pool, as PostgreSQL does.
func newScanSpans(c Config) scanSpans { return scanSpans{limit: uint64(c.Frames / 4)} }

func (s *scanSpans) note(page PageID) {
	span := &s.slots[uint8(page.File)]
	if !span.used || span.file != page.File {
		*span = scanSpan{page.File, true, page.Page, page.Page}
	}
	span.from, span.to = min(span.from, page.Page), max(span.to, page.Page)
}

func (s *scanSpans) large(file uint32) bool {
	span := &s.slots[uint8(file)]
	return span.used && span.file == file && span.to-span.from >= s.limit
}
