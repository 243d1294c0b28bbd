package ddl

import (
	"errors"
	"math"
	"strconv"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/bind"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/txn"
)

func integerRange(t *types.Type) (low, high int64, ok bool) {
	switch t.OID {
	case types.Int2.OID:
		return math.MinInt16, math.MaxInt16, true
	case types.Int4.OID:
		return math.MinInt32, math.MaxInt32, true
	case types.Int8.OID:
		return math.MinInt64, math.MaxInt64, true
	}
	return 0, 0, false
}

func (r *runner) createSequence(stmt *ast.CreateSequence) error {
	header, err := r.newHeader(stmt.NewRelation)
	if err != nil {
		return err
	}
	q := &catalog.Sequence{Header: header}
	if free, err := r.claim(q, stmt.IfNotExists); !free {
		return err
	}
	return r.initSequence(q, types.Int8, stmt.Options)
}

// initSequence configures and stores a new sequence, which is of that type unless the options say otherwise.
func (r *runner) initSequence(q *catalog.Sequence, of *types.Type, options ast.SequenceOptions) error {
	q.Type, q.Increment, q.Cache = of, 1, 1
	defaults := []ast.Option{{Name: "minvalue", Bare: true}, {Name: "maxvalue", Bare: true}, {Name: "start", Bare: true}, {Name: "restart", Bare: true}}
	options.Values = append(defaults, options.Values...)
	if err := r.configure(q, options, catalog.Position{}); err != nil {
		return err
	}
	return r.Put(q)
}

func (r *runner) alterSequence(q *catalog.Sequence, options ast.SequenceOptions, newType *types.Type) error {
	q, err := catalog.Edit(r.Session, q, txn.AccessExclusive)
	if err != nil {
		return err
	}
	at, err := r.SequencePosition(q)
	if err != nil {
		return err
	}
	if newType != nil {
		retype(q, newType)
	}
	if err := r.configure(q, options, at); err != nil {
		return err
	}
	return r.Put(q)
}

// retype changes a sequence's type, and with it the bounds that were those of the old type.
func retype(q *catalog.Sequence, to *types.Type) {
	oldLow, oldHigh, _ := integerRange(q.Type)
	low, high, _ := integerRange(to)
	if q.Min == oldLow {
		q.Min = low
	}
	if q.Max == oldHigh {
		q.Max = high
	}
	q.Type = to
}

// configure applies options to q, which stands at the given position.
func (r *runner) configure(q *catalog.Sequence, options ast.SequenceOptions, at catalog.Position) error {
	if options.Type != nil {
		t, _, err := bind.Type(r.Session, *options.Type)
		if err != nil {
			return err
		}
		if _, _, ok := integerRange(t); !ok {
			return sqlerr.New(sqlerr.InvalidParameterValue, "sequence type must be smallint, integer, or bigint")
		}
		retype(q, t)
	}
	at, err := setNumbers(q, options.Values, at)
	if err != nil {
		return err
	}
	if err := checkNumbers(q, at); err != nil {
		return err
	}
	if options.OwnedBy != nil {
		if err := r.setOwnedBy(q, options.OwnedBy); err != nil {
			return err
		}
	}
	if q.File != 0 && len(options.Values) == 0 && options.Type == nil {
		return nil
	}
	return r.NewCounter(q, at)
}

// setNumbers applies the options in the order in which their defaults depend on one another.
func setNumbers(q *catalog.Sequence, options []ast.Option, at catalog.Position) (catalog.Position, error) {
	given := map[string]ast.Option{}
	for _, option := range options {
		given[option.Name] = option
	}
	var failure error
	set := func(name string, field *int64, ascending, descending int64) {
		option, ok := given[name]
		var err error
		switch {
		case !ok:
		case !option.Bare:
			*field, err = strconv.ParseInt(option.Value, 10, 64)
		case q.Increment > 0:
			*field = ascending
		default:
			*field = descending
		}
		if errors.Is(err, strconv.ErrRange) {
			failure = sqlerr.New(sqlerr.NumericValueOutOfRange, `value "%s" is out of range for type bigint`, option.Value)
		} else if err != nil {
			failure = sqlerr.New(sqlerr.InvalidTextRepresentation, `invalid input syntax for type bigint: "%s"`, option.Value)
		}
	}
	low, high, _ := integerRange(q.Type)
	set("increment", &q.Increment, 1, 1)
	set("cache", &q.Cache, 1, 1)
	set("minvalue", &q.Min, 1, low)
	set("maxvalue", &q.Max, high, -1)
	set("start", &q.Start, q.Min, q.Max)
	set("restart", &at.Last, q.Start, q.Start)
	if _, restarted := given["restart"]; restarted {
		at.Called = false
	}
	if cycle, ok := given["cycle"]; ok {
		q.Cycle = cycle.Value == "true"
	}
	return at, failure
}

func checkNumbers(q *catalog.Sequence, at catalog.Position) error {
	invalid := func(format string, args ...any) error {
		return sqlerr.New(sqlerr.InvalidParameterValue, format, args...)
	}
	switch low, high, _ := integerRange(q.Type); {
	case q.Increment == 0:
		return invalid("INCREMENT must not be zero")
	case q.Max < low || q.Max > high:
		return invalid("MAXVALUE (%d) is out of range for sequence data type %s", q.Max, q.Type.SQLName)
	case q.Min < low || q.Min > high:
		return invalid("MINVALUE (%d) is out of range for sequence data type %s", q.Min, q.Type.SQLName)
	case q.Min >= q.Max:
		return invalid("MINVALUE (%d) must be less than MAXVALUE (%d)", q.Min, q.Max)
	case q.Start < q.Min:
		return invalid("START value (%d) cannot be less than MINVALUE (%d)", q.Start, q.Min)
	case q.Start > q.Max:
		return invalid("START value (%d) cannot be greater than MAXVALUE (%d)", q.Start, q.Max)
	case at.Last < q.Min:
		return invalid("RESTART value (%d) cannot be less than MINVALUE (%d)", at.Last, q.Min)
	case at.Last > q.Max:
		return invalid("RESTART value (%d) cannot be greater than MAXVALUE (%d)", at.Last, q.Max)
	case q.Cache <= 0:
		return invalid("CACHE (%d) must be greater than zero", q.Cache)
	}
	return nil
}

func (r *runner) setOwnedBy(q *catalog.Sequence, words []string) error {
	switch {
	case q.Identity:
		return sqlerr.New(sqlerr.FeatureNotSupported, "cannot change ownership of identity sequence")
	case len(words) == 1 && words[0] == "none":
		q.OwnedBy = catalog.ColumnAddress{}
		return nil
	case len(words) == 1 || len(words) > 4:
		return sqlerr.New(sqlerr.SyntaxError, "invalid OWNED BY option").WithHint("Specify OWNED BY table.column or OWNED BY NONE.")
	}
	words = append(make([]string, 4-len(words)), words...)
	t, err := r.openTable(ast.Name{Database: words[0], Schema: words[1], Name: words[2]}, txn.AccessShare, 0)
	switch {
	case err != nil:
		return err
	case t.Owner != q.Owner:
		return sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, "sequence must have same owner as table it is linked to")
	case t.Schema != q.Schema:
		return sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, "sequence must be in same schema as table it is linked to")
	}
	q.OwnedBy.Table = t.OID
	q.OwnedBy.Column, err = position(t, words[3])
	return err
}
