package plan

import (
	"github.com/ebresdb/ebresdb/sql/builtin"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/types"
)

// fold computes the immutable calls and casts of constants, so that statistics and partial indexes can be
// held against their values. One that fails is left for the executor, which may never get to it.
func (p *planner) fold(e logical.Expr) logical.Expr {
	return logical.Rewrite(e, func(e logical.Expr) logical.Expr {
		if v, ok := p.evaluate(e); ok && v.Size() <= largestFolded {
			return constant(e.Type(), v)
		}
		return e
	})
}

// largestFolded keeps a cached plan from holding on to a large value, in bytes.
const largestFolded = 8 << 10

func (p *planner) evaluate(e logical.Expr) (types.Value, bool) {
	switch e := e.(type) {
	case *logical.Cast:
		if arg, _ := constantOf(e.Arg); !arg.IsNull() && e.Convert != nil && !e.Stable {
			v, err := e.Convert(p.env, arg)
			return v, err == nil
		}
	case *logical.Call:
		if e.Func.Volatility != builtin.Immutable {
			break
		}
		args := make([]types.Value, len(e.Args))
		for i, arg := range e.Args {
			if args[i], _ = constantOf(arg); args[i].IsNull() {
				return types.Null, false
			}
		}
		v, err := e.Func.Call(p.env, args)
		return v, err == nil
	}
	return types.Null, false
}
