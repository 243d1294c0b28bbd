package ddl

import (
	"slices"
	"strconv"
	"strings"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// tuningPrefixes start the names of PostgreSQL's storage parameters that tune what ebresdb does otherwise.
// They are kept, so that a dump loads and gives them back, and each draws a notice.
var tuningPrefixes = []string{
	"autovacuum_", "toast.", "toast_tuple_target", "parallel_workers", "vacuum_", "log_autovacuum_", "deduplicate_items",
}

// withOptions returns a list of name=value entries with the given ones set or, with reset, removed.
func (r *runner) withOptions(list []string, options []ast.Option, reset bool) ([]string, error) {
	list = slices.Clone(list)
	for _, option := range options {
		list = slices.DeleteFunc(list, func(entry string) bool { return strings.HasPrefix(entry, option.Name+"=") })
		if option.Bare {
			option.Value = "true"
		}
		switch {
		case reset || option.Name == "oids" && option.Value == "false":
			continue
		case option.Name == "fillfactor":
			if percent, err := strconv.Atoi(option.Value); err != nil || percent < 10 || percent > 100 {
				return nil, sqlerr.New(sqlerr.InvalidParameterValue, `value %s out of bounds for option "fillfactor"`, option.Value).
					WithDetail(`Valid values are between "10" and "100".`)
			}
		case slices.ContainsFunc(tuningPrefixes, func(prefix string) bool { return strings.HasPrefix(option.Name, prefix) }):
			r.notice(`storage parameter "%s" is kept but has no effect`, option.Name)
		default:
			return nil, sqlerr.New(sqlerr.InvalidParameterValue, `unrecognized parameter "%s"`, option.Name)
		}
		list = append(list, option.Name+"="+option.Value)
	}
	return list, nil
}

func (r *runner) setTableOptions(t *catalog.Table, options []ast.Option, reset bool) (err error) {
	if t.Options, err = r.withOptions(t.Options, options, reset); err != nil {
		return err
	}
	t.Fillfactor = 0
	for _, entry := range t.Options {
		if percent, ok := strings.CutPrefix(entry, "fillfactor="); ok {
			t.Fillfactor, err = strconv.Atoi(percent)
		}
	}
	return err
}
