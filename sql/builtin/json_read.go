package builtin

import (
	"slices"
	"strconv"

	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/sql/types/jsontree"
)

var jsonTypes = []*types.Type{types.JSON, types.JSONB}

func init() {
	for _, t := range jsonTypes {
		source := types.NewText
		if t == types.JSONB {
			source = types.NewJSONB
		}
		registerJSONReaders(t, "", t, func(n *jsontree.Node) value { return source(n.Source) })
		registerJSONReaders(t, "_text", types.Text, jsonAsText)
		function("$1_typeof($1) text", onJSON(func(doc *jsontree.Node, _ []value) (value, error) { return types.NewText(doc.Kind.String()), nil }), t)
		function("$1_array_length($1) int4", onJSON(func(doc *jsontree.Node, _ []value) (value, error) {
			return types.NewInt(int64(len(doc.Items))), expectJSON(doc, jsontree.Array)
		}), t)
		setFunction("$1_object_keys($1) text", jsonItems(jsontree.Object, func(n *jsontree.Node, out []value) { out[0] = types.NewText(n.Key) }), t)
	}
	registerJSONBTests()
	registerJSONCasts()
}

// onJSON adapts a function of a parsed document and the arguments after it.
func onJSON(f func(doc *jsontree.Node, args []value) (value, error)) CallFunc {
	return func(_ *env, args []value) (value, error) {
		doc, err := jsontree.Parse(args[0].Text())
		if err != nil {
			return null, err
		}
		return f(doc, args[1:])
	}
}

func expectJSON(doc *jsontree.Node, kind jsontree.Kind) error {
	if doc.Kind != kind {
		return errParameter("expected a JSON %s, but found a JSON %s", kind, doc.Kind)
	}
	return nil
}

func jsonAsText(n *jsontree.Node) value {
	switch n.Kind {
	case jsontree.Null:
		return null
	case jsontree.String:
		return types.NewText(n.Text)
	}
	return types.NewText(n.Source)
}

// registerJSONReaders registers what takes a part out of a document and gives it as result.
func registerJSONReaders(t *types.Type, suffix string, result *types.Type, convert func(*jsontree.Node) value) {
	part := func(find func(doc *jsontree.Node, args []value) *jsontree.Node) CallFunc {
		return onJSON(func(doc *jsontree.Node, args []value) (value, error) {
			if n := find(doc, args); n != nil {
				return convert(n), nil
			}
			return null, nil
		})
	}
	arrow := ">"
	if result == types.Text {
		arrow = ">>"
	}
	operator("-"+arrow+"($1, text) $2", part(func(doc *jsontree.Node, args []value) *jsontree.Node { return doc.Member(args[0].Text()) }), t, result)
	operator("-"+arrow+"($1, int4) $2", part(func(doc *jsontree.Node, args []value) *jsontree.Node {
		if t == types.JSONB && doc.IsScalar() {
			doc = asJSONArray(doc) // PostgreSQL stores a lone scalar in an array, and it shows here
		}
		return doc.Element(args[0].Int())
	}), t, result)
	operator("#"+arrow+"($1, text[]) $2", part(func(doc *jsontree.Node, args []value) *jsontree.Node { return followPath(doc, args[0].Elems()) }), t, result)
	function("$1_extract_path"+suffix+"($1, text...) $2", part(followPath), t, result)
	setFunction("$1_array_elements"+suffix+"($1) (value $2)", jsonItems(jsontree.Array, func(n *jsontree.Node, out []value) {
		out[0] = convert(n)
	}), t, result)
	setFunction("$1_each"+suffix+"($1) (key text, value $2)", jsonItems(jsontree.Object, func(n *jsontree.Node, out []value) {
		out[0], out[1] = types.NewText(n.Key), convert(n)
	}), t, result)
}

func asJSONArray(n *jsontree.Node) *jsontree.Node {
	if n.Kind == jsontree.Array {
		return n
	}
	return &jsontree.Node{Kind: jsontree.Array, Items: []jsontree.Node{*n}}
}

func followPath(n *jsontree.Node, path []value) *jsontree.Node {
	for _, step := range path {
		if n == nil || step.IsNull() {
			return nil
		}
		if index, err := strconv.ParseInt(step.Text(), 10, 32); err == nil && n.Kind == jsontree.Array {
			n = n.Element(index)
		} else {
			n = n.Member(step.Text())
		}
	}
	return n
}

func jsonItems(kind jsontree.Kind, fill func(n *jsontree.Node, out []value)) RowsFunc {
	return func(_ *env, args []value) (RowSource, error) {
		doc, err := jsontree.Parse(args[0].Text())
		if err != nil {
			return nil, err
		}
		return rowsOf(len(doc.Items), func(i int, out []value) error { fill(&doc.Items[i], out); return nil }), expectJSON(doc, kind)
	}
}

// namesKey reports whether an item of container is the member or the string that key names.
func namesKey(container *jsontree.Node, item jsontree.Node, key value) bool {
	if container.Kind == jsontree.Object {
		return !key.IsNull() && item.Key == key.Text()
	}
	return !key.IsNull() && item.Kind == jsontree.String && item.Text == key.Text()
}

func hasKey(doc *jsontree.Node, key value) bool {
	if doc.IsScalar() {
		doc = asJSONArray(doc)
	}
	return slices.ContainsFunc(doc.Items, func(item jsontree.Node) bool { return namesKey(doc, item, key) })
}

func registerJSONBTests() {
	contains := onJSON(func(doc *jsontree.Node, args []value) (value, error) {
		part, err := jsontree.Parse(args[0].Text())
		return types.NewBool(err == nil && doc.Contains(part)), err
	})
	for _, test := range []struct {
		symbol, name, arg string
		call              CallFunc
	}{
		{"@>", "jsonb_contains", "jsonb", contains},
		{"<@", "jsonb_contained", "jsonb", swapped(contains)},
		{"?", "jsonb_exists", "text", onJSON(func(doc *jsontree.Node, args []value) (value, error) { return types.NewBool(hasKey(doc, args[0])), nil })},
		{"?|", "jsonb_exists_any", "text[]", onJSON(func(doc *jsontree.Node, args []value) (value, error) {
			return types.NewBool(slices.ContainsFunc(args[0].Elems(), func(key value) bool { return hasKey(doc, key) })), nil
		})},
		{"?&", "jsonb_exists_all", "text[]", onJSON(func(doc *jsontree.Node, args []value) (value, error) {
			return types.NewBool(!slices.ContainsFunc(args[0].Elems(), func(key value) bool { return !key.IsNull() && !hasKey(doc, key) })), nil
		})},
	} {
		operator(test.symbol+"(jsonb, "+test.arg+") bool", test.call)
		function(test.name+"(jsonb, "+test.arg+") bool", test.call)
	}
}

func registerJSONCasts() {
	cast(types.JSON, types.JSONB, Assignment, throughText(types.JSON, types.JSONB).Call)
	cast(types.JSONB, types.JSON, Assignment, pure1(func(s string) string { return s }))
	scalar := func(to *types.Type, kind jsontree.Kind, convert func(*jsontree.Node) (value, error)) {
		cast(types.JSONB, to, Explicit, onJSON(func(doc *jsontree.Node, _ []value) (value, error) {
			if doc.Kind != kind {
				return null, errParameter("cannot cast jsonb %s to type %s", doc.Kind, to)
			}
			return convert(doc)
		}))
	}
	scalar(types.Bool, jsontree.Bool, func(n *jsontree.Node) (value, error) { return types.NewBool(n.Text == "true"), nil })
	for _, t := range []*types.Type{types.Numeric, types.Float4, types.Float8} {
		scalar(t, jsontree.Number, func(n *jsontree.Node) (value, error) { return t.Parse(nil, n.Text) })
	}
	for _, t := range integers {
		scalar(t, jsontree.Number, func(n *jsontree.Node) (value, error) { return numericToInt(n.Decimal(), t) })
	}
}
