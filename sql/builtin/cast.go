package builtin

import (
	"math"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

// CastContext is the least explicit place in which a cast may be applied.
type CastContext uint8

// The contexts of a cast.
const (
	Implicit   CastContext = iota // anywhere
	Assignment                    // also when storing into a column
	Explicit                      // only when written out
)

// Cast converts one type to another. With no Func, the value stays as it is.
type Cast struct {
	Context CastContext
	Func    *Func
}

var casts = map[[2]uint32]Cast{}

// cast registers a cast, which only relabels if call is nil.
func cast(from, to *types.Type, context CastContext, call CallFunc) *Func {
	c := Cast{Context: context}
	if call != nil {
		c.Func = castFunc(from, to, call)
	}
	casts[[2]uint32{from.OID, to.OID}] = c
	return c.Func
}

func castFunc(from, to *types.Type, call CallFunc) *Func {
	return &Func{Name: to.Name, Args: []*types.Type{from}, Result: to, Strict: true, Call: call}
}

// FindCast returns the cast between two types, if there is one.
func FindCast(from, to *types.Type) (Cast, bool) {
	if c, ok := casts[[2]uint32{from.OID, to.OID}]; ok || from.OID == to.OID {
		return c, true
	}
	switch {
	case from == types.Unknown:
		return Cast{Context: Implicit, Func: throughText(from, to)}, true
	case from.IsArray() && to.IsArray() && to.Elem.Array.OID == to.OID:
		return arrayCast(from, to)
	case to.Category == types.CategoryString:
		return Cast{Context: Assignment, Func: throughText(from, to)}, true
	case from.Category == types.CategoryString:
		return Cast{Context: Explicit, Func: throughText(from, to)}, true
	}
	return Cast{}, false
}

// Widens reports whether every value of from is, unchanged, the same value of to.
func Widens(from, to *types.Type) bool {
	c, ok := FindCast(from, to)
	return ok && c.Func == nil && c.Context == Implicit
}

func throughText(from, to *types.Type) *Func {
	f := castFunc(from, to, func(e *env, args []value) (value, error) {
		text := from.Format(e, args[0])
		if err := types.CheckSize(int64(len(text))); err != nil {
			return null, err
		}
		return to.Parse(e, text)
	})
	if textDependsOnSession(from) || textDependsOnSession(to) {
		f.stable()
	}
	return f
}

func textDependsOnSession(t *types.Type) bool {
	switch t.Category {
	case types.CategoryDateTime, types.CategoryTimespan, types.CategoryEnum, types.CategoryArray, types.CategoryPseudo:
		return true
	}
	return t.IsReg()
}

func arrayCast(from, to *types.Type) (Cast, bool) {
	c, ok := FindCast(from.Elem, to.Elem)
	if elemCast := c.Func; elemCast != nil {
		c.Func = castFunc(from, to, func(e *env, args []value) (value, error) {
			return types.MapArray(args[0], func(elem value) (value, error) { return elemCast.Call(e, []value{elem}) })
		})
		c.Func.Volatility = elemCast.Volatility
	}
	return c, ok
}

// TypmodFunc returns the function that fits a value to a type modifier, or nil if there is none.
func TypmodFunc(t *types.Type, typmod int32, explicit bool) *Func {
	if typmod < 0 {
		return nil
	}
	return castFunc(t, t, func(e *env, args []value) (value, error) {
		return t.ApplyTypmod(e, args[0], typmod, explicit)
	})
}

func init() {
	registerStringCasts()
	registerOIDCasts()
	cast(types.Int4, types.Bool, Explicit, pure1(func(n int64) bool { return n != 0 }))
	cast(types.Bool, types.Int4, Explicit, pure1(func(b value) int64 { return b.Int() }))
}

func registerStringCasts() {
	pad := func(_ *env, args []value) (value, error) { return types.NewChar(args[0].Text()), nil }
	unpad := func(_ *env, args []value) (value, error) { return types.NewText(args[0].Unpadded()), nil }
	for _, t := range []*types.Type{types.Text, types.Varchar} {
		cast(t, types.Bpchar, Implicit, pad)
		cast(types.Bpchar, t, Implicit, unpad)
		cast(t, types.Name, Implicit, throughText(t, types.Name).Call)
		cast(t, types.Char, Assignment, throughText(t, types.Char).Call)
		cast(t, types.RegClass, Implicit, throughText(t, types.RegClass).Call).stable()
	}
	for _, t := range []*types.Type{types.Text, types.Varchar, types.Bpchar} {
		cast(types.Bool, t, Assignment, func(e *env, args []value) (value, error) {
			if args[0].Bool() {
				return t.Parse(e, "true")
			}
			return t.Parse(e, "false")
		})
	}
	cast(types.Text, types.Varchar, Implicit, nil)
	cast(types.Varchar, types.Text, Implicit, nil)
	cast(types.Name, types.Text, Implicit, nil)
	cast(types.NodeTree, types.Text, Implicit, nil)
	cast(types.Bpchar, types.Name, Implicit, try1(func(v value) (value, error) { return types.Name.Parse(nil, v.Unpadded()) }))
	cast(types.Bpchar, types.Char, Assignment, throughText(types.Bpchar, types.Char).Call)
	cast(types.Char, types.Text, Implicit, throughText(types.Char, types.Text).Call)
	cast(types.Char, types.Int4, Explicit, pure1(func(v value) int64 { return int64(int8(v.ByteChar())) }))
	cast(types.Int4, types.Char, Explicit, try1(func(n int64) (value, error) {
		if !types.Char.Holds(n) {
			return null, errOutOfRange(types.Char)
		}
		return types.NewByteChar(byte(n)), nil
	}))
}

func registerOIDCasts() {
	wrap := pure1(func(n int64) int64 { return int64(uint32(n)) })
	for _, t := range types.All() {
		if t != types.OID && !t.IsReg() {
			continue
		}
		cast(types.Int2, t, Implicit, wrap)
		cast(types.Int4, t, Implicit, wrap)
		cast(types.Int8, t, Implicit, try1(func(n int64) (int64, error) {
			if n < 0 || n > math.MaxUint32 {
				return 0, sqlerr.New(sqlerr.NumericValueOutOfRange, "OID out of range")
			}
			return n, nil
		}))
		cast(t, types.Int4, Assignment, pure1(func(n int64) int64 { return int64(int32(n)) }))
		cast(t, types.Int8, Assignment, nil)
		cast(t, types.OID, Implicit, nil)
		cast(types.OID, t, Implicit, nil)
	}
	cast(types.RegProc, types.RegProcedure, Implicit, nil)
	cast(types.RegProcedure, types.RegProc, Implicit, nil)
}
