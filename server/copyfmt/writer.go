package copyfmt

import "encoding/binary"

// AppendHeader appends what comes before the first row of a COPY TO, if anything.
func (o *Options) AppendHeader(dst []byte) ([]byte, error) {
	if o.Format == Binary {
		return append(append(dst, signature...), 0, 0, 0, 0, 0, 0, 0, 0), nil
	}
	if !o.header {
		return dst, nil
	}
	names := make([][]byte, len(o.columns))
	for i, name := range o.columns {
		names[i] = []byte(name)
	}
	return o.appendLine(dst, names, make([]bool, len(names)))
}

// AppendRow appends one row, in which a nil field is NULL. Text and CSV are converted to the client's encoding.
func (o *Options) AppendRow(dst []byte, fields [][]byte) ([]byte, error) {
	if o.Format != Binary {
		return o.appendLine(dst, fields, o.forceQuote)
	}
	dst = binary.BigEndian.AppendUint16(dst, uint16(len(fields)))
	for _, field := range fields {
		if field == nil {
			dst = append(dst, 0xff, 0xff, 0xff, 0xff)
		} else {
			dst = append(binary.BigEndian.AppendUint32(dst, uint32(len(field))), field...)
		}
	}
	return dst, nil
}

// AppendTrailer appends what follows the last row, if anything.
func (o *Options) AppendTrailer(dst []byte) []byte {
	if o.Format == Binary {
		return append(dst, 0xff, 0xff)
	}
	return dst
}

func (o *Options) appendLine(dst []byte, fields [][]byte, forceQuote []bool) ([]byte, error) {
	start := len(dst)
	for i, field := range fields {
		if i > 0 {
			dst = append(dst, o.delimiter)
		}
		switch {
		case field == nil:
			dst = append(dst, o.null...)
		case o.Format == CSV:
			dst = o.appendCSV(dst, field, forceQuote[i])
		default:
			dst = o.appendText(dst, field)
		}
	}
	return o.Encoding.EncodeTail(append(dst, '\n'), start)
}
