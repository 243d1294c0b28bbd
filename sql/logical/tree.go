package logical

// Inputs returns the places that hold the nodes directly below n. The queries of a With come first.
func Inputs(n Node) []*Node {
	switch n := n.(type) {
	case *Filter:
		return []*Node{&n.Input}
	case *Project:
		return []*Node{&n.Input}
	case *Join:
		return []*Node{&n.Left, &n.Right}
	case *Aggregate:
		return []*Node{&n.Input}
	case *Window:
		return []*Node{&n.Input}
	case *Sort:
		return []*Node{&n.Input}
	case *Unique:
		return []*Node{&n.Input}
	case *Limit:
		return []*Node{&n.Input}
	case *Lock:
		return []*Node{&n.Input}
	case *SetOp:
		return []*Node{&n.Left, &n.Right}
	case *Insert:
		return []*Node{&n.Input}
	case *Update:
		return []*Node{&n.Input}
	case *Delete:
		return []*Node{&n.Input}
	case *With:
		var inputs []*Node
		for _, cte := range n.CTEs {
			if inputs = append(inputs, &cte.Query); cte.Step != nil {
				inputs = append(inputs, &cte.Step)
			}
		}
		return append(inputs, &n.Input)
	}
	return nil
}

// Expressions returns the places that hold the expressions of n itself.
func Expressions(n Node) []*Expr {
	var s slots
	switch n := n.(type) {
	case *Values:
		for _, row := range n.Rows {
			s = s.all(row)
		}
	case *FunctionScan:
		for _, call := range n.Calls {
			s = s.all(call.Args)
		}
	case *Filter:
		s = s.one(&n.Condition)
	case *Project:
		s = s.defs(n.Defs)
	case *Join:
		s = s.one(&n.On)
	case *Aggregate:
		s = s.defs(n.Keys)
		for i, call := range n.Calls {
			s = s.all(call.Args).all(call.Direct).keys(call.Order).one(&n.Calls[i].Filter)
		}
	case *Window:
		s = s.all(n.Partition).keys(n.Order)
		for i := range n.Calls {
			call := &n.Calls[i]
			s = s.all(call.Args).one(&call.Filter).bound(&call.Frame.Start).bound(&call.Frame.End)
		}
	case *Sort:
		s = s.keys(n.Keys)
	case *Limit:
		s = s.one(&n.Count, &n.Offset).keys(n.Ties)
	case *Insert:
		if s = s.all(n.Values); n.OnConflict != nil {
			s = s.assignments(n.OnConflict.Set).one(&n.OnConflict.Where)
		}
	case *Update:
		s = s.assignments(n.Set)
	}
	return s
}

func (s slots) bound(b *FrameBound) slots { return s.one(&b.Offset, &b.Edge, &b.Key) }

func (s slots) defs(defs []Def) slots {
	for i := range defs {
		s = s.one(&defs[i].Expr)
	}
	return s
}

func (s slots) keys(keys []SortKey) slots {
	for i := range keys {
		s = s.one(&keys[i].Expr)
	}
	return s
}

func (s slots) assignments(set []Assignment) slots {
	for i := range set {
		s = s.one(&set[i].Value)
	}
	return s
}

// Defined returns the columns that n itself defines. Some may be NoColumn.
func Defined(n Node) []ColumnID {
	var columns []ColumnID
	switch n := n.(type) {
	case *Scan:
		return append(append(columns, n.Columns...), n.TID)
	case *VirtualScan:
		return n.Columns
	case *Values:
		return n.Columns
	case *CTEScan:
		return n.Columns
	case *SetOp:
		return n.Columns
	case *FunctionScan:
		for _, call := range n.Calls {
			columns = append(columns, call.Columns...)
		}
		return append(columns, n.Ordinality)
	case *Project:
		for _, def := range n.Defs {
			columns = append(columns, def.Column)
		}
	case *Aggregate:
		for _, key := range n.Keys {
			columns = append(columns, key.Column)
		}
		for _, call := range n.Calls {
			columns = append(columns, call.Column)
		}
		for _, grouping := range n.Groupings {
			columns = append(columns, grouping.Column)
		}
	case *Window:
		for _, call := range n.Calls {
			columns = append(columns, call.Column)
		}
	case *Insert:
		if n.OnConflict != nil {
			columns = append(columns, n.OnConflict.Excluded...)
		}
		return append(append(columns, n.Row...), n.TID)
	}
	return columns
}

// WalkNodes calls visit for n and every node below it, those of subqueries too.
func WalkNodes(n Node, visit func(Node)) {
	visit(n)
	for _, e := range Expressions(n) {
		Walk(*e, func(e Expr) bool {
			if subquery, ok := e.(*Subquery); ok {
				WalkNodes(subquery.Query, visit)
			}
			return true
		})
	}
	for _, input := range Inputs(n) {
		WalkNodes(*input, visit)
	}
}
