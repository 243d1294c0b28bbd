package builtin

import (
	"slices"
	"strconv"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/sql/types/jsontree"
)

func init() {
	operator("||(jsonb, jsonb) jsonb", editJSONB(concatJSON))
	operator("-(jsonb, text) jsonb", editJSONB(deleteKeys))
	operator("-(jsonb, text[]) jsonb", editJSONB(func(doc *jsontree.Node, args []value) error { return deleteKeys(doc, args[0].Elems()) }))
	operator("-(jsonb, int4) jsonb", editJSONB(func(doc *jsontree.Node, args []value) error {
		if err := expectJSON(doc, jsontree.Array); err != nil {
			return err
		}
		return editAtPath(doc, []value{types.NewText(strconv.FormatInt(args[0].Int(), 10))}, deleteItem)
	}))
	operator("#-(jsonb, text[]) jsonb", editJSONB(func(doc *jsontree.Node, args []value) error {
		if !doc.IsScalar() && len(doc.Items) == 0 {
			return nil
		}
		return editAtPath(doc, args[0].Elems(), deleteItem)
	}))
	function("jsonb_set(jsonb_in jsonb, path text[], replacement jsonb, create_if_missing bool = true) jsonb", editJSONB(setItem))
	function("jsonb_insert(jsonb_in jsonb, path text[], replacement jsonb, insert_after bool = false) jsonb", editJSONB(insertItem))
	function("jsonb_strip_nulls(jsonb) jsonb", editJSONB(func(doc *jsontree.Node, _ []value) error { stripNulls(doc); return nil }))
	function("json_strip_nulls(json) json", onJSON(func(doc *jsontree.Node, _ []value) (value, error) {
		stripNulls(doc)
		return types.NewBytes(doc.Append(nil, jsontree.Compact)), nil
	}))
	function("jsonb_pretty(jsonb) text", onJSON(func(doc *jsontree.Node, _ []value) (value, error) {
		if err := types.CheckSize(int64(len(doc.Source)) + indentation(doc, 1)); err != nil {
			return null, err
		}
		return types.NewBytes(doc.Append(nil, jsontree.Pretty)), nil
	}))
}

// indentation is the most space that pretty printing adds to n.
func indentation(n *jsontree.Node, depth int64) int64 {
	size := 8 * depth
	for i := range n.Items {
		size += indentation(&n.Items[i], depth+1)
	}
	return size
}

// editJSONB adapts a function that changes a document in place. Reading the
// result afresh sorts its keys and checks the limits.
func editJSONB(edit func(doc *jsontree.Node, args []value) error) CallFunc {
	return onJSON(func(doc *jsontree.Node, args []value) (value, error) {
		if len(args) > 0 && args[0].Kind() == types.KindArray && len(dimsOf(args[0])) > 1 {
			return null, sqlerr.New(sqlerr.ArraySubscriptError, "wrong number of array subscripts")
		}
		if err := edit(doc, args); err != nil {
			return null, err
		}
		return finishJSON(types.JSONB, doc.Append(nil, jsontree.Compact))
	})
}

func concatJSON(doc *jsontree.Node, args []value) error {
	other, err := jsontree.Parse(args[0].Text())
	if err != nil {
		return err
	}
	if doc.Kind != jsontree.Object || other.Kind != jsontree.Object {
		*doc, other = *asJSONArray(doc), asJSONArray(other)
	}
	doc.Items = append(doc.Items, other.Items...)
	return nil
}

func deleteKeys(doc *jsontree.Node, keys []value) error {
	if doc.IsScalar() {
		return errParameter("cannot delete from scalar")
	}
	doc.Items = slices.DeleteFunc(doc.Items, func(item jsontree.Node) bool {
		return slices.ContainsFunc(keys, func(key value) bool { return namesKey(doc, item, key) })
	})
	return nil
}

func stripNulls(n *jsontree.Node) {
	if n.Kind == jsontree.Object {
		n.Items = slices.DeleteFunc(n.Items, func(member jsontree.Node) bool { return member.Kind == jsontree.Null })
	}
	for i := range n.Items {
		stripNulls(&n.Items[i])
	}
}

// place is where the last step of a path leads: to an item of parent, or to where one would go.
type place struct {
	parent *jsontree.Node
	key    string
	index  int
	exists bool
}

// editAtPath calls edit on the place that path names, if all steps before the last exist.
func editAtPath(n *jsontree.Node, path []value, edit func(place) error) error {
	if n.IsScalar() {
		return errParameter("cannot change a path in a scalar")
	}
	for i, step := range path {
		if step.IsNull() {
			return sqlerr.New(sqlerr.NullValueNotAllowed, "path element at position %d is null", i+1)
		}
		if n.IsScalar() {
			break
		}
		p, err := locate(n, step.Text())
		switch {
		case err != nil:
			return err
		case i == len(path)-1:
			return edit(p)
		case !p.exists:
			return nil
		}
		n = &n.Items[p.index]
	}
	return nil
}

func locate(n *jsontree.Node, step string) (place, error) {
	index := slices.IndexFunc(n.Items, func(member jsontree.Node) bool { return member.Key == step })
	if n.Kind == jsontree.Array {
		position, err := strconv.ParseInt(step, 10, 32)
		if err != nil {
			return place{}, sqlerr.New(sqlerr.InvalidTextRepresentation, `path element is not an integer: "%s"`, step)
		}
		if index = int(position); index < 0 {
			index += len(n.Items)
		}
	}
	return place{parent: n, key: step, index: min(max(index, 0), len(n.Items)), exists: index >= 0 && index < len(n.Items)}, nil
}

func deleteItem(p place) error {
	if p.exists {
		p.parent.Items = slices.Delete(p.parent.Items, p.index, p.index+1)
	}
	return nil
}

func (p place) insert(document value) error {
	item, err := jsontree.Parse(document.Text())
	if err == nil {
		item.Key = p.key
		p.parent.Items = slices.Insert(p.parent.Items, p.index, *item)
	}
	return err
}

func setItem(doc *jsontree.Node, args []value) error {
	path, replacement, create := args[0].Elems(), args[1], args[2].Bool()
	if !doc.IsScalar() && len(doc.Items) == 0 && !create {
		return nil
	}
	return editAtPath(doc, path, func(p place) error {
		if err := deleteItem(p); err != nil || !p.exists && !create {
			return err
		}
		return p.insert(replacement)
	})
}

func insertItem(doc *jsontree.Node, args []value) error {
	path, item, after := args[0].Elems(), args[1], args[2].Bool()
	return editAtPath(doc, path, func(p place) error {
		if p.exists && p.parent.Kind == jsontree.Object {
			return errParameter("cannot replace existing key").WithHint("Try using the function jsonb_set to replace key value.")
		}
		if p.exists && after {
			p.index++
		}
		return p.insert(item)
	})
}
