package ddl

import (
	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/bind"
	"github.com/ebresdb/ebresdb/sql/types"
)

func init() { catalog.RegisterPrinter(printer{}) }

// printer shows the SQL that this package stored.
type printer struct{}

func style(pretty bool) bind.Style {
	if pretty {
		return bind.Pretty
	}
	return bind.Display
}

// Expression binds as for USING, which allows whatever any stored expression may hold.
func (printer) Expression(env *types.Env, t *catalog.Table, sql string, pretty bool) (string, error) {
	bound, err := bind.Stored(catalog.From(env), env, sql, over(t, bind.Using))
	if err != nil {
		return "", err
	}
	return bound.SQL(t, style(pretty)), nil
}

func (printer) View(env *types.Env, v *catalog.View, pretty bool) (string, error) {
	bound, err := bind.StoredView(catalog.From(env), env, v)
	if err != nil {
		return "", err
	}
	return bound.SQL(v.Columns, style(pretty)) + ";", nil
}
