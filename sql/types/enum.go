package types

import (
	"cmp"
	"slices"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// EnumLabel is one value of an enum. Rows and keys store its Order, which must
// therefore never change; a label added between two others takes their midpoint.
type EnumLabel struct {
	Name  string
	Order float64
}

// NewEnumType returns an enum type and, as its Array, the array of it.
func NewEnumType(oid, arrayOID uint32, name string, labels []EnumLabel) *Type {
	t := &Type{OID: oid, Name: name, SQLName: QuoteIdent(name), Category: CategoryEnum, Len: 4, Kind: KindFloat, form: enumForm{}}
	t.Labels = slices.SortedFunc(slices.Values(labels), func(a, b EnumLabel) int { return cmp.Compare(a.Order, b.Order) })
	t.addArray(arrayOID)
	return t
}

type enumForm struct{ textAsBinary }

func (enumForm) parse(_ *Env, t *Type, s string) (Value, error) {
	for _, label := range t.Labels {
		if label.Name == s {
			return NewFloat(label.Order), nil
		}
	}
	return Null, sqlerr.New(sqlerr.InvalidTextRepresentation, `invalid input value for enum %s: "%s"`, t, s)
}

func (enumForm) appendText(_ *Env, t *Type, dst []byte, v Value) []byte {
	i, found := slices.BinarySearchFunc(t.Labels, v.Float(), func(label EnumLabel, order float64) int {
		return cmp.Compare(label.Order, order)
	})
	if !found {
		return dst
	}
	return append(dst, t.Labels[i].Name...)
}
