package types

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// oidForm is an unsigned 32-bit integer. As in PostgreSQL, negative input wraps round.
type oidForm struct{ intForm }

func (oidForm) parse(_ *Env, t *Type, s string) (Value, error) {
	n, err := strconv.ParseInt(trimSpace(s), 10, 64)
	switch {
	case errors.Is(err, strconv.ErrSyntax):
		return Null, errSyntax(t, s)
	case n < math.MinInt32 || n > math.MaxUint32:
		return Null, errInputRange(t, s)
	}
	return NewInt(int64(uint32(n))), nil
}

func (f oidForm) parseBinary(env *Env, t *Type, b []byte) (Value, error) {
	v, err := f.intForm.parseBinary(env, t, b)
	return NewInt(int64(uint32(v.num))), err
}

// IsReg reports whether the type is an OID that is written as its object's name.
func (t *Type) IsReg() bool {
	_, ok := t.form.(regForm)
	return ok
}

type regForm struct{ oidForm }

func (f regForm) parse(env *Env, t *Type, s string) (Value, error) {
	switch {
	case s == "-":
		return NewInt(0), nil
	case s != "" && strings.Trim(s, "0123456789") == "":
		return f.oidForm.parse(env, OID, s)
	case env == nil || env.Resolver == nil:
		return Null, sqlerr.New(sqlerr.UndefinedObject, `%s "%s" does not exist`, t, s)
	}
	oid, err := env.Resolver.ObjectOID(t, s)
	return NewInt(int64(oid)), err
}

func (f regForm) appendText(env *Env, t *Type, dst []byte, v Value) []byte {
	if v.num == 0 {
		return append(dst, '-')
	}
	if env != nil && env.Resolver != nil {
		if name, ok := env.Resolver.ObjectName(t, uint32(v.num)); ok {
			return append(dst, name...)
		}
	}
	if builtin := ByOID(uint32(v.num)); builtin != nil && t == RegType {
		return append(dst, builtin.SQLName...)
	}
	return f.oidForm.appendText(env, t, dst, v)
}

type tidForm struct{}

func (tidForm) parse(_ *Env, t *Type, s string) (Value, error) {
	inner, opened := strings.CutPrefix(trimSpace(s), "(")
	inner, closed := strings.CutSuffix(inner, ")")
	first, second, _ := strings.Cut(inner, ",")
	page, pageErr := strconv.ParseUint(trimLeadingSpace(first), 10, 32)
	slot, slotErr := strconv.ParseUint(trimLeadingSpace(second), 10, 16)
	if !opened || !closed || pageErr != nil || slotErr != nil {
		return Null, errSyntax(t, s)
	}
	return NewTID(uint32(page), uint16(slot)), nil
}

func (tidForm) appendText(_ *Env, _ *Type, dst []byte, v Value) []byte {
	page, slot := v.TID()
	return fmt.Appendf(dst, "(%d,%d)", page, slot)
}

func (tidForm) parseBinary(_ *Env, t *Type, b []byte) (Value, error) {
	if err := checkWidth(t, b, 6); err != nil {
		return Null, err
	}
	return NewTID(be.Uint32(b), be.Uint16(b[4:])), nil
}

func (tidForm) appendBinary(_ *Env, _ *Type, dst []byte, v Value) []byte {
	page, slot := v.TID()
	return be.AppendUint16(be.AppendUint32(dst, page), slot)
}
