package session

import (
	"encoding/binary"
	"slices"

	"github.com/ebresdb/ebresdb/executor"
	"github.com/ebresdb/ebresdb/server/wire"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

// result describes the rows of a statement.
type result struct {
	types  []*types.Type
	fields []wire.Field
}

func resultOf(plan *executor.Statement) *result {
	if !plan.ReturnsRows {
		return nil
	}
	r := &result{}
	for _, out := range plan.Output {
		r.types = append(r.types, out.Type)
		r.fields = append(r.fields, wire.Field{Name: out.Name, Table: out.TableOID, Column: out.Attribute,
			Type: out.Type.OID, TypeLen: out.Type.Len, Typmod: out.Typmod})
	}
	return r
}

func textResult(names ...string) *result {
	r := &result{}
	for _, name := range names {
		r.types = append(r.types, types.Text)
		r.fields = append(r.fields, wire.Field{Name: name, Type: types.Text.OID, TypeLen: -1, Typmod: -1})
	}
	return r
}

func (r *result) sameTypes(other *result) bool {
	if r == nil || other == nil {
		return r == other
	}
	return slices.EqualFunc(r.fields, other.fields, func(a, b wire.Field) bool {
		return a.Name == b.Name && a.Type == b.Type && a.Typmod == b.Typmod
	})
}

// describe returns the result that a statement would have if it ran now, or nil if it returns no rows.
func (s *Session) describe(p *prepared) (*result, error) {
	if p.query != nil && p.query == p.tree {
		return p.result, nil
	}
	switch t := p.tree.(type) {
	case *ast.Explain:
		return textResult("QUERY PLAN"), nil
	case *ast.Show:
		return s.describeShow(t)
	case *ast.Fetch:
		if cursor := s.portals.named[t.Cursor]; cursor != nil && !t.Move {
			return cursor.result, nil
		}
	case *ast.Execute:
		if target := s.statements[t.Name]; target != nil && target.query == target.tree {
			return target.result, nil
		}
	}
	return nil, nil
}

func (s *Session) sendDescription(r *result, formats wire.Formats) {
	if r == nil {
		s.conn.Signal(wire.NoData)
		return
	}
	fields := r.fields
	if s.options.encoding.Converts() {
		fields = slices.Clone(fields)
		for i := range fields {
			fields[i].Name = s.options.encoding.EncodeLossy(fields[i].Name)
		}
	}
	s.conn.RowDescription(fields, formats)
}

func (s *Session) sendRow(r *result, formats wire.Formats, row []types.Value) (err error) {
	s.conn.Begin('D')
	out := binary.BigEndian.AppendUint16(s.conn.Out, uint16(len(r.types)))
	for i, t := range r.types {
		out = append(out, 0xff, 0xff, 0xff, 0xff)
		if row[i].IsNull() {
			continue
		}
		start, isBinary := len(out), formats.Binary(i)
		out = s.appendValue(out, t, row[i], isBinary)
		if s.options.encoding.Converts() {
			if out, err = s.encodeValue(out, start, t, isBinary); err != nil {
				return err
			}
		}
		binary.BigEndian.PutUint32(out[start-4:], uint32(len(out)-start))
	}
	s.conn.Out = out
	s.conn.End()
	return nil
}

func (s *Session) appendValue(dst []byte, t *types.Type, v types.Value, isBinary bool) []byte {
	if isBinary {
		return t.AppendBinary(&s.env, dst, v)
	}
	return t.AppendText(&s.env, dst, v)
}

// encodeValue converts the value at out[start:] to the client's encoding.
func (s *Session) encodeValue(out []byte, start int, t *types.Type, isBinary bool) ([]byte, error) {
	if convert, err := s.isClientText(t, isBinary); !convert {
		return out, err
	}
	return s.options.encoding.EncodeTail(out, start)
}

// parseValue reads a parameter, or a binary field of COPY.
func (s *Session) parseValue(t *types.Type, raw []byte, isBinary bool) (types.Value, error) {
	if raw == nil {
		return types.Null, nil
	}
	if s.options.encoding.Converts() {
		convert, err := s.isClientText(t, isBinary)
		if convert {
			raw, err = s.options.encoding.Decode(raw)
		}
		if err != nil {
			return types.Null, err
		}
	}
	if isBinary {
		return t.ParseBinary(&s.env, raw)
	}
	return t.ParseBytes(&s.env, raw)
}

// isClientText reports whether a value travels as text in the client's encoding, as some binary forms do.
func (s *Session) isClientText(t *types.Type, isBinary bool) (bool, error) {
	if isBinary && (t == types.Record || t.Fields != nil || (t.IsArray() && isTextual(t.Elem))) {
		return false, sqlerr.Unsupported("type %s in binary format with client encoding %s", t, s.options.encoding)
	}
	return !isBinary || isTextual(t), nil
}

func isTextual(t *types.Type) bool {
	return t.Category == types.CategoryString || t.Category == types.CategoryEnum || t == types.JSON || t == types.JSONB
}
