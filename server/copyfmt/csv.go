package copyfmt

// splitCSV unquotes in place. Only an unquoted field can be NULL.
func (r *Reader) splitCSV(line []byte) error {
	for more := true; more && len(r.fields) <= len(r.columns); {
		field, sawQuote, quoted, i := line[:0], false, false, 0
		for ; i < len(line) && (quoted || line[i] != r.delimiter); i++ {
			switch c := line[i]; {
			case quoted && c == r.escape && i+1 < len(line) && (line[i+1] == r.escape || line[i+1] == r.quote):
				i++
				field = append(field, line[i])
			case c == r.quote:
				quoted, sawQuote = !quoted, true
			default:
				field = append(field, c)
			}
		}
		if quoted {
			return badFormat("unterminated CSV quoted field")
		}
		if !sawQuote && string(field) == r.null {
			field = nil
		}
		r.fields = append(r.fields, field)
		if more = i < len(line); more {
			line = line[i+1:]
		}
	}
	return nil
}

func (r *Reader) applyForced() {
	for i, field := range r.fields {
		switch {
		case field == nil && r.forceNotNull[i]:
			r.fields[i] = append([]byte{}, r.null...)
		case r.forceNull[i] && string(field) == r.null:
			r.fields[i] = nil
		}
	}
}

func (o *Options) appendCSV(dst, field []byte, force bool) []byte {
	if !force && !o.needsQuotes(field) {
		return append(dst, field...)
	}
	dst = append(dst, o.quote)
	for _, c := range field {
		if c == o.quote || c == o.escape {
			dst = append(dst, o.escape)
		}
		dst = append(dst, c)
	}
	return append(dst, o.quote)
}

func (o *Options) needsQuotes(field []byte) bool {
	if string(field) == o.null || (len(o.columns) == 1 && string(field) == `\.`) {
		return true
	}
	for _, c := range field {
		if c == o.delimiter || c == o.quote || c == '\n' || c == '\r' {
			return true
		}
	}
	return false
}
