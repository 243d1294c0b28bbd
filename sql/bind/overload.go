package bind

import (
	"slices"

	"github.com/ebresdb/ebresdb/sql/builtin"
	"github.com/ebresdb/ebresdb/sql/types"
)

// candidate is a function with one parameter type for each argument of a call.
type candidate struct {
	f      *builtin.Func
	params []*types.Type
}

// choose follows the steps of the chapter "Type Conversion" in PostgreSQL's manual. It
// returns no candidate if none fits and several if the call is ambiguous.
func choose(candidates []candidate, args []*types.Type) []candidate {
	if exact := exactMatch(candidates, args); exact != nil {
		return exact
	}
	candidates = slices.DeleteFunc(candidates, func(c candidate) bool { return !c.accepts(args) })
	candidates = keepBest(candidates, args, sameType)
	candidates = keepBest(candidates, args, func(arg, param *types.Type) bool {
		return sameType(arg, param) || param.Preferred && param.Category == arg.Category
	})
	if len(candidates) > 1 {
		candidates = byUnknownCategories(candidates, args)
	}
	if len(candidates) > 1 {
		candidates = byKnownType(candidates, args)
	}
	return candidates
}

func exactMatch(candidates []candidate, args []*types.Type) []candidate {
	for i, c := range candidates {
		if slices.EqualFunc(c.params, args, sameType) {
			return candidates[i : i+1]
		}
	}
	return nil
}

func (c candidate) accepts(args []*types.Type) bool {
	generic := false
	for i, param := range c.params {
		switch {
		case param == types.Any:
		case param.IsPolymorphic():
			generic = true
		case !castable(args[i], param, builtin.Implicit):
			return false
		}
	}
	if generic {
		_, consistent := deduce(c.params, args)
		return consistent
	}
	return true
}

// keepBest keeps the candidates in which the most arguments of known type are a good match.
func keepBest(candidates []candidate, args []*types.Type, good func(arg, param *types.Type) bool) []candidate {
	kept, best := candidates[:0], 0
	for _, c := range candidates {
		score := 0
		for i, arg := range args {
			if arg != types.Unknown && good(arg, c.params[i]) {
				score++
			}
		}
		if score > best {
			kept, best = kept[:0], score
		}
		if score == best {
			kept = append(kept, c)
		}
	}
	return kept
}

// byUnknownCategories takes each argument of unknown type to be a string if any candidate
// accepts one, or else of the one category that all accept, and prefers preferred types.
func byUnknownCategories(candidates []candidate, args []*types.Type) []candidate {
	kept := slices.Clone(candidates)
	for i, arg := range args {
		if arg != types.Unknown {
			continue
		}
		some := func(test func(*types.Type) bool) bool {
			return slices.ContainsFunc(candidates, func(c candidate) bool { return test(c.params[i]) })
		}
		category := candidates[0].params[i].Category
		if some(func(t *types.Type) bool { return t.Category == types.CategoryString }) {
			category = types.CategoryString
		} else if some(func(t *types.Type) bool { return t.Category != category }) {
			return candidates
		}
		preferred := some(func(t *types.Type) bool { return t.Category == category && t.Preferred })
		kept = slices.DeleteFunc(kept, func(c candidate) bool {
			return c.params[i].Category != category || preferred && !c.params[i].Preferred
		})
	}
	if len(kept) == 0 {
		return candidates
	}
	return kept
}

// byKnownType assumes, if all the arguments of known type agree, that the rest have that type too.
func byKnownType(candidates []candidate, args []*types.Type) []candidate {
	var known *types.Type
	for _, arg := range args {
		if arg == types.Unknown {
			continue
		}
		if known != nil && !sameType(known, arg) {
			return candidates
		}
		known = arg
	}
	if known == nil {
		return candidates
	}
	assumed := slices.Repeat([]*types.Type{known}, len(args))
	kept := slices.DeleteFunc(slices.Clone(candidates), func(c candidate) bool { return !c.accepts(assumed) })
	if len(kept) == 1 {
		return kept
	}
	return candidates
}

// generics is what a call's polymorphic types stand for. A field is nil if no argument says.
type generics struct {
	element, array *types.Type // of anyelement and its kin
	compatible     *types.Type // of anycompatible and its kin
}

func deduce(params, args []*types.Type) (g generics, consistent bool) {
	var compatible []*types.Type
	for i, param := range params {
		arg := args[i]
		switch {
		case !param.IsPolymorphic():
			continue
		case arg == types.Unknown:
			if param == types.AnyCompatible || param == types.AnyCompatibleArray {
				compatible = append(compatible, arg)
			}
			continue
		case param == types.AnyArray || param == types.AnyCompatibleArray:
			if arg.Elem == nil {
				return g, false
			}
			if param == types.AnyArray {
				g.array = arg
			}
			arg = arg.Elem
		}
		switch {
		case param == types.AnyCompatible || param == types.AnyCompatibleArray:
			compatible = append(compatible, arg)
		case g.element != nil && !sameType(g.element, arg):
			return g, false
		default:
			g.element = arg
		}
	}
	if slices.Contains(params, types.AnyNonArray) && g.element != nil && g.element.IsArray() ||
		slices.Contains(params, types.AnyEnum) && (g.element == nil || g.element.Category != types.CategoryEnum) {
		return g, false
	}
	if compatible != nil {
		g.compatible = convertibleType(compatible)
		return g, g.compatible != nil
	}
	return g, true
}

// resolve returns the type that a declared one stands for, or nil if that cannot be told.
func (g generics) resolve(declared *types.Type) *types.Type {
	switch declared {
	case types.AnyElement, types.AnyNonArray, types.AnyEnum:
		return g.element
	case types.AnyCompatible:
		return g.compatible
	case types.AnyArray:
		if g.array != nil || g.element == nil {
			return g.array
		}
		return g.element.Array
	case types.AnyCompatibleArray:
		if g.compatible == nil {
			return nil
		}
		return g.compatible.Array
	}
	return declared
}
