package ddl

import (
	"slices"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

func (r *runner) createEnum(stmt *ast.CreateEnum) error {
	header, err := r.newHeader(ast.NewRelation{Name: stmt.Name})
	if err != nil {
		return err
	}
	enum := &catalog.Enum{Header: header, ArrayOID: r.NewOID()}
	for i, label := range stmt.Labels {
		if err := checkLabel(enum, label); err != nil {
			return err
		}
		enum.Labels = append(enum.Labels, catalog.Label{OID: r.NewOID(), Name: label, Order: float64(i + 1)})
	}
	return r.Put(enum)
}

func labelIndex(enum *catalog.Enum, label string) int {
	return slices.IndexFunc(enum.Labels, func(l catalog.Label) bool { return l.Name == label })
}

func checkLabel(enum *catalog.Enum, label string) *sqlerr.Error {
	if len(label) > catalog.MaxNameLength {
		return sqlerr.New(sqlerr.InvalidName, `invalid enum label "%s"`, label).WithDetail("Labels must be %d bytes or less.", catalog.MaxNameLength)
	}
	if labelIndex(enum, label) >= 0 {
		return sqlerr.New(sqlerr.DuplicateObject, `enum label "%s" already exists`, label)
	}
	return nil
}

func unknownLabel(label string) error {
	return sqlerr.New(sqlerr.InvalidParameterValue, `"%s" is not an existing enum label`, label)
}

// changeEnum stores what change makes of an enum, and brings the tables and views that use it up to date.
func (r *runner) changeEnum(enum *catalog.Enum, change func(*catalog.Enum) error) error {
	return r.renaming([]catalog.Object{enum}, func() error { return modify(r, enum, change) })
}

func (r *runner) addLabel(enum *catalog.Enum, action *ast.AddLabel) error {
	if err := checkLabel(enum, action.Label); err != nil {
		return r.skipIf(action.IfNotExists && isDuplicate(err.Code), err)
	}
	at := len(enum.Labels)
	if action.Neighbour != "" {
		if at = labelIndex(enum, action.Neighbour); at < 0 {
			return unknownLabel(action.Neighbour)
		}
		if action.After {
			at++
		}
	}
	order, ok := orderAt(enum.Labels, at)
	if !ok {
		return sqlerr.New(sqlerr.ProgramLimitExceeded, `too many labels have been added at this place of enum "%s"`, enum.Name)
	}
	return r.changeEnum(enum, func(enum *catalog.Enum) error {
		enum.Labels = slices.Insert(enum.Labels, at, catalog.Label{OID: r.NewOID(), Name: action.Label, Order: order})
		return nil
	})
}

// orderAt returns the sort order for a label that is to be inserted at that index, if there is room.
func orderAt(labels []catalog.Label, at int) (order float64, ok bool) {
	switch {
	case len(labels) == 0:
		return 1, true
	case at == 0:
		return labels[0].Order - 1, true
	case at == len(labels):
		return labels[at-1].Order + 1, true
	}
	before, after := labels[at-1].Order, labels[at].Order
	order = (before + after) / 2
	return order, before < order && order < after
}

func (r *runner) renameLabel(enum *catalog.Enum, action *ast.RenameLabel) error {
	at := labelIndex(enum, action.Label)
	if at < 0 {
		return unknownLabel(action.Label)
	}
	if err := checkLabel(enum, action.To); err != nil {
		return err
	}
	return r.changeEnum(enum, func(enum *catalog.Enum) error {
		enum.Labels[at].Name = action.To
		return nil
	})
}
