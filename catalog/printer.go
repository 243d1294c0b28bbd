package catalog

import "github.com/ebresdb/ebresdb/sql/types"

// Printer shows stored SQL to a user: with a schema only where search_path needs one and, if pretty,
// with fewer parentheses. That takes the binder, which lies above the catalog.
type Printer interface {
	// Expression prints the SQL of an Expression over t, which may be nil.
	Expression(env *types.Env, t *Table, sql string, pretty bool) (string, error)
	View(env *types.Env, v *View, pretty bool) (string, error)
}

var printer Printer

// RegisterPrinter is called from an init function of the package that stores SQL.
func RegisterPrinter(p Printer) { printer = p }

// Print returns the registered Printer.
func Print() Printer { return printer }
