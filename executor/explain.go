package executor

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/bind"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/plan"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

// explained turns the statement into its EXPLAIN.
func (st *Statement) explained(options *ast.Explain) (*Statement, error) {
	if options.Format != "" && options.Format != "text" {
		return nil, sqlerr.Unsupported("EXPLAIN in format %s", options.Format)
	}
	st.explain, st.Command, st.ReturnsRows = options, "EXPLAIN", true
	st.Output = []logical.Output{{Name: "QUERY PLAN", Type: types.Text, Typmod: -1}}
	if !options.Analyze {
		st.Writes, st.mutation = false, ""
	}
	return st, nil
}

func (r *Rows) explain() error {
	e := &explainer{machine: r.m, options: r.m.statement.explain, shown: map[*plan.Subplan]bool{}}
	start := time.Now()
	if e.options.Analyze {
		if err := r.complete(); err != nil {
			return err
		}
	}
	elapsed := time.Since(start)
	e.node(r.m.statement.plan.Root, "", "")
	if e.options.Analyze && e.options.Summary {
		e.lines = append(e.lines, fmt.Sprintf("Execution Time: %.3f ms", milliseconds(elapsed)))
	}
	r.count = int64(len(e.lines))
	for _, line := range e.lines {
		if err := r.held.Append([]types.Value{types.NewText(line)}); err != nil {
			return err
		}
	}
	return nil
}

func milliseconds(d time.Duration) float64 { return d.Seconds() * 1000 }

type explainer struct {
	*machine
	options *ast.Explain
	lines   []string
	shown   map[*plan.Subplan]bool
}

// node prints n after lead, and what belongs to it after indent.
func (e *explainer) node(n *plan.Node, lead, indent string) {
	d := plan.Describe(n, func(expr logical.Expr) string { return bind.Deparse(e.Catalog, e.Frame.Env, expr, e.columnName) })
	subplans := e.subplans(d.Expressions)
	if d.Title == "" && len(subplans) == 0 {
		e.node(n.Inputs[0], lead, indent)
		return
	}
	profile := e.profiles[n]
	e.lines = append(e.lines, lead+cmp.Or(d.Title, "Result")+e.figures(n, profile))
	indent += "  "
	for _, detail := range append(d.Details, e.measurements(profile)...) {
		e.lines = append(e.lines, indent+detail)
	}
	branch := func(label string, roots ...*plan.Node) {
		e.lines = append(e.lines, indent+label)
		for _, root := range roots {
			e.node(root, indent+"  ->  ", indent+"      ")
		}
	}
	if with, ok := n.Op.(*plan.With); ok {
		for _, cte := range with.CTEs {
			if cte.Next != nil {
				branch("Recursive CTE "+cte.Name, cte.First, cte.Next)
			} else {
				branch("CTE "+cte.Name, cte.First)
			}
		}
	}
	for _, input := range n.Inputs {
		e.node(input, indent+"->  ", indent+"    ")
	}
	for _, sub := range subplans {
		if len(sub.Stored) > 0 {
			branch("Hashed SubPlan", sub.Root)
		} else {
			branch("SubPlan", sub.Root)
		}
	}
}

func (e *explainer) columnName(id logical.ColumnID) string {
	column := e.statement.plan.Columns[id]
	if column.Table == "" || len(e.statement.tables) < 2 && !e.options.Verbose {
		return types.QuoteIdent(column.Name)
	}
	return types.QuoteIdent(column.Table) + "." + types.QuoteIdent(column.Name)
}

func (e *explainer) subplans(exprs []logical.Expr) (found []*plan.Subplan) {
	for _, expr := range exprs {
		logical.Walk(expr, func(expr logical.Expr) bool {
			if subquery, ok := expr.(*logical.Subquery); ok {
				if sub := e.statement.plan.Subplans[subquery.Query]; !e.shown[sub] {
					e.shown[sub], found = true, append(found, sub)
				}
			}
			return true
		})
	}
	return found
}

func (e *explainer) figures(n *plan.Node, p *profile) (text string) {
	if e.options.Costs {
		text = fmt.Sprintf("  (cost=%.2f rows=%.0f)", n.Cost, max(n.Rows, 1))
	}
	switch runs := float64(p.runs); {
	case !e.options.Analyze:
		return text
	case runs == 0:
		return text + " (never executed)"
	case e.options.Timing:
		return text + fmt.Sprintf(" (actual time=%.3f rows=%.0f loops=%d)", milliseconds(p.elapsed)/runs, float64(p.rows)/runs, p.runs)
	default:
		return text + fmt.Sprintf(" (actual rows=%.0f loops=%d)", float64(p.rows)/runs, p.runs)
	}
}

func (e *explainer) measurements(p *profile) (details []string) {
	if requester, ok := p.operator.(interface{ pageHint() bufmgr.Hint }); ok {
		details = append(details, "Hint: "+describeHint(requester.pageHint()))
	}
	if holder, ok := p.operator.(interface{ spilled() bool }); ok && holder.spilled() {
		details = append(details, "Spilled to disk")
	}
	if e.options.Analyze && e.options.Buffers {
		var buffers strings.Builder
		fmt.Fprintf(&buffers, "Buffers: shared hit=%d read=%d", p.hits, p.reads)
		if p.dirtied > 0 || p.written > 0 {
			fmt.Fprintf(&buffers, " dirtied=%d written=%d", p.dirtied, p.written)
		}
		details = append(details, buffers.String())
	}
	return details
}
