package eval

import (
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/types"
)

// Operand is a compiled expression that costs no call when it is a column, a parameter or a constant.
type Operand struct {
	place   *types.Value
	compute Func
}

// Operand compiles e.
func (f *Frame) Operand(e logical.Expr) Operand {
	if place := f.place(e); place != nil {
		return Operand{place: place}
	}
	return Operand{compute: f.Compile(e)}
}

// Eval returns the operand's value.
func (o Operand) Eval() (types.Value, error) {
	if o.place != nil {
		return *o.place, nil
	}
	return o.compute()
}

// List is several expressions that are evaluated together.
type List struct {
	operands []Operand
	values   []types.Value
}

// List compiles the expressions.
func (f *Frame) List(exprs []logical.Expr) *List {
	list := &List{make([]Operand, len(exprs)), make([]types.Value, len(exprs))}
	for i, e := range exprs {
		list.operands[i] = f.Operand(e)
	}
	return list
}

// Eval returns the values, in a slice that the next call reuses.
func (l *List) Eval() (_ []types.Value, err error) {
	for i, operand := range l.operands {
		if operand.place != nil {
			l.values[i] = *operand.place
		} else if l.values[i], err = operand.compute(); err != nil {
			return nil, err
		}
	}
	return l.values, nil
}

// HasNull reports whether any of the values is NULL.
func HasNull(values []types.Value) bool {
	for i := range values {
		if values[i].IsNull() {
			return true
		}
	}
	return false
}

// Key makes a byte-comparable key of several expressions.
type Key struct {
	terms  *List
	orders []types.Order
	bytes  []byte
}

// Key compiles a key in ascending order.
func (f *Frame) Key(exprs []logical.Expr) *Key {
	return f.OrderedKey(exprs, make([]types.Order, len(exprs)))
}

// OrderedKey compiles a key with an order for each term.
func (f *Frame) OrderedKey(exprs []logical.Expr, orders []types.Order) *Key {
	return &Key{terms: f.List(exprs), orders: orders}
}

// SortKey compiles the terms of an ORDER BY.
func (f *Frame) SortKey(keys []logical.SortKey) *Key {
	exprs, orders := make([]logical.Expr, len(keys)), make([]types.Order, len(keys))
	for i, key := range keys {
		exprs[i], orders[i] = key.Expr, types.Order{Desc: key.Desc, NullsFirst: key.NullsFirst}
	}
	return f.OrderedKey(exprs, orders)
}

// Eval returns the key, in bytes that the next call reuses.
func (k *Key) Eval() ([]byte, error) {
	values, err := k.terms.Eval()
	k.bytes = k.bytes[:0]
	for i, v := range values {
		k.bytes = types.AppendKey(k.bytes, v, k.orders[i])
	}
	return k.bytes, err
}

// Values returns the terms of the key last evaluated.
func (k *Key) Values() []types.Value { return k.terms.values }

// HasNull reports whether a term of the key last evaluated was NULL, so that it equals no other.
func (k *Key) HasNull() bool { return HasNull(k.terms.values) }
