package system

import (
	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/types"
)

func init() {
	view("pg_tables", `schemaname name, tablename name, tableowner name, tablespace name, hasindexes bool=false, hasrules bool=false,
		hastriggers bool=false, rowsecurity bool=false`, each(func(c *caller, relation catalog.Relation, emit func(row)) {
		r := c.listing(relation, "table")
		if t, ok := relation.(*catalog.Table); ok {
			r["hasindexes"], r["hastriggers"] = flag(len(t.Indexes) > 0), flag(c.hasForeignKeys(t))
		}
		if relation.Kind() == "table" {
			emit(r)
		}
	}))

	view("pg_views", "schemaname name, viewname name, viewowner name, definition text", each(func(c *caller, relation catalog.Relation, emit func(row)) {
		if relation.Kind() == "view" {
			emit(c.listing(relation, "view").with(row{"definition": c.viewDefinition(relation, false)}))
		}
	}))

	view("pg_indexes", "schemaname name, tablename name, indexname name, tablespace name, indexdef text", each(func(c *caller, t *catalog.Table, emit func(row)) {
		for _, x := range t.Indexes {
			emit(row{"schemaname": text(c.SchemaName(t)), "tablename": text(t.Name), "indexname": text(x.Name), "indexdef": text(c.indexDefinition(t, x, false))})
		}
	}))

	view("pg_sequences", `schemaname name, sequencename name, sequenceowner name, data_type regtype, start_value int8, min_value int8,
		max_value int8, increment_by int8, cycle bool, cache_size int8, last_value int8`, each(func(c *caller, q *catalog.Sequence, emit func(row)) {
		if !c.IsForeign(q) {
			emit(c.listing(q, "sequence").with(row{
				"data_type": number(q.Type.OID), "start_value": number(q.Start), "min_value": number(q.Min), "max_value": number(q.Max),
				"increment_by": number(q.Increment), "cycle": flag(q.Cycle), "cache_size": number(q.Cache), "last_value": c.lastValue(q),
			}))
		}
	}))

	view("pg_stats", `schemaname name, tablename name, attname name, inherited bool=false, null_frac float4, avg_width int4,
		n_distinct float4, most_common_vals _text, most_common_freqs _float4, histogram_bounds _text, correlation float4,
		most_common_elems _text, most_common_elem_freqs _float4, elem_count_histogram _float4`, each(statisticsRows))
}

// listing starts a row of pg_tables or its kin, whose columns are named after the kind.
func (c *caller) listing(o catalog.Object, kind string) row {
	h := o.Head()
	return row{"schemaname": text(c.SchemaName(o)), kind + "name": text(h.Name), kind + "owner": text(c.RoleName(h.Owner))}
}

// lastValue is NULL for a sequence that has not been used, or that the user may not read.
func (c *caller) lastValue(q *catalog.Sequence) types.Value {
	if !c.mayAny(q, catalog.Select|catalog.Usage) {
		return types.Null
	}
	at, err := c.SequencePosition(q)
	c.fail(err)
	return choose(at.Called, number(at.Last), types.Null)
}

// mayAny reports whether the user has one of the privileges on o.
func (c *caller) mayAny(o catalog.Object, privileges catalog.Privilege) bool {
	held, _ := c.Privileges(c.User().OID, o)
	return held&privileges != 0
}

func single(f float64) types.Value { return types.NewFloat(float64(float32(f))) }

func statisticsRows(c *caller, t *catalog.Table, emit func(row)) {
	if t.Statistics == nil || !c.mayAny(t, catalog.Select) {
		return
	}
	for i, s := range t.Statistics.Columns {
		if column := t.Columns[i]; s.Analyzed && !column.Dropped {
			emit(row{
				"schemaname": text(c.SchemaName(t)), "tablename": text(t.Name), "attname": text(column.Name), "null_frac": single(s.NullFraction),
				"avg_width": number(s.Width), "n_distinct": single(s.Distinct), "most_common_vals": c.formatted(column.Type, s.Common),
				"most_common_freqs": array(s.Frequencies, single), "histogram_bounds": c.formatted(column.Type, s.Histogram), "correlation": single(s.Correlation),
			})
		}
	}
}
