package session

import (
	"slices"
	"time"

	"github.com/ebresdb/ebresdb/executor"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/bind"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

// maxParameters is what a Bind message can count.
const maxParameters = 65535

// prepared is a statement that is ready to be bound.
type prepared struct {
	text   string
	tree   ast.Statement // nil for an empty query
	params []*types.Type
	// query is the part of tree that the executor plans, if any: all of it, or the query of a DECLARE.
	query  ast.Statement
	plan   *executor.Statement // nil if it must be made again
	result *result             // of the plan; nil if it returns no rows
	lifted *bind.Lifted        // for a plan that is cached by shape, how literals become its parameters

	created time.Time
	fromSQL bool
}

// prepare plans a statement. declared may be short, and has nil for a type to be inferred.
func (s *Session) prepare(text string, tree ast.Statement, declared []*types.Type) (*prepared, error) {
	p := &prepared{text: text, tree: tree, params: declared, query: plannedPart(tree), created: s.env.StmtTime}
	if p.query != nil {
		plan, err := s.exec.Prepare(p.query, declared)
		if err != nil {
			return nil, err
		}
		p.adopt(plan)
	}
	if i := slices.Index(p.params, nil); i >= 0 {
		return nil, sqlerr.New(sqlerr.IndeterminateDatatype, "could not determine data type of parameter $%d", i+1)
	}
	if len(p.params) > maxParameters {
		return nil, sqlerr.New(sqlerr.TooManyArguments, "a statement can have at most %d parameters", maxParameters)
	}
	return p, nil
}

func plannedPart(tree ast.Statement) ast.Statement {
	switch t := tree.(type) {
	case *ast.Select, *ast.Insert, *ast.Update, *ast.Delete:
		return tree
	case *ast.DeclareCursor:
		return t.Query
	case *ast.Explain:
		if _, ofExecute := t.Statement.(*ast.Execute); !ofExecute {
			return tree
		}
	}
	return nil
}

func (p *prepared) adopt(plan *executor.Statement) {
	p.plan, p.params, p.result = plan, plan.Params, resultOf(plan)
}

// stillGood takes the plan's locks, and reports whether it can run.
func (p *prepared) stillGood() (bool, error) {
	if p.plan == nil {
		return p.query == nil, nil
	}
	return p.plan.Revalidate()
}

// refresh keeps invariant 3. The client has been told the types of parameters and results, so those stay.
func (s *Session) refresh(p *prepared) error {
	if good, err := p.stillGood(); good || err != nil {
		return err
	}
	declared := make([]*types.Type, len(p.params))
	for i, t := range p.params {
		if declared[i] = s.catalog.TypeByOID(t.OID); declared[i] == nil { // an enum may have new labels
			return sqlerr.New(sqlerr.UndefinedObject, "type %q does not exist", t.Name)
		}
	}
	plan, err := s.exec.Prepare(p.query, declared)
	if err != nil {
		return err
	}
	if p.query == p.tree && !p.result.sameTypes(resultOf(plan)) {
		err := sqlerr.New(sqlerr.FeatureNotSupported, "cached plan must not change result type")
		err.Routine = "RevalidateCachedQuery" // JDBC prepares again only if it sees this
		return err
	}
	p.adopt(plan)
	return nil
}

func (s *Session) findStatement(name string) (*prepared, error) {
	if p := s.statements[name]; p != nil {
		return p, nil
	}
	return nil, noSuchStatement(name)
}

func noSuchStatement(name string) error {
	if name == "" {
		return sqlerr.New(sqlerr.InvalidSQLStatementName, "unnamed prepared statement does not exist")
	}
	return sqlerr.New(sqlerr.InvalidSQLStatementName, "prepared statement %q does not exist", name)
}

func (s *Session) keepStatement(name string, p *prepared) error {
	if s.statements[name] != nil {
		return sqlerr.New(sqlerr.DuplicatePreparedStatement, "prepared statement %q already exists", name)
	}
	s.statements[name] = p
	return nil
}

func (s *Session) prepareStatement(t *ast.Prepare) error {
	declared := make([]*types.Type, len(t.Types))
	for i, name := range t.Types {
		declaredType, _, err := bind.Type(s.catalog, name)
		if err != nil {
			return err
		}
		if declaredType != types.Unknown {
			declared[i] = declaredType
		}
	}
	p, err := s.prepare(s.source, t.Statement, declared)
	if err != nil {
		return err
	}
	p.fromSQL = true
	return s.keepStatement(t.Name, p)
}

// arguments finds the statement that an EXECUTE names, and appends its arguments' values.
func (s *Session) arguments(t *ast.Execute, values []types.Value) (*prepared, []types.Value, error) {
	p, err := s.findStatement(t.Name)
	if err != nil {
		return nil, nil, err
	}
	if _, nested := p.tree.(*ast.Execute); nested {
		return nil, nil, sqlerr.Unsupported("EXECUTE of an EXECUTE")
	}
	if err := s.refresh(p); err != nil {
		return nil, nil, err
	}
	if len(p.params) > 0 && len(t.Args) != len(p.params) {
		return nil, nil, sqlerr.New(sqlerr.SyntaxError, "wrong number of parameters for prepared statement %q", t.Name).
			WithDetail("Expected %d parameters but got %d.", len(p.params), len(t.Args))
	}
	for i, paramType := range p.params {
		bound, err := bind.Expression(s.catalog, &s.env, t.Args[i], bind.ExprOptions{Kind: bind.Argument, Type: paramType, Typmod: -1})
		if err != nil {
			return nil, nil, err
		}
		value, err := s.exec.Eval(bound.Expr, bound.Slots)
		if err != nil {
			return nil, nil, err
		}
		values = append(values, value)
	}
	return p, values, nil
}

// resolveExecute returns what an EXECUTE, or the EXPLAIN of one, really runs. Other statements stand for themselves.
func (s *Session) resolveExecute(p *prepared, params []types.Value) (*prepared, []types.Value, error) {
	switch t := p.tree.(type) {
	case *ast.Execute:
		return s.arguments(t, params[:0])
	case *ast.Explain:
		execute, ok := t.Statement.(*ast.Execute)
		if !ok {
			break
		}
		target, values, err := s.arguments(execute, params[:0])
		if err != nil {
			return nil, nil, err
		}
		explain := *t
		explain.Statement = target.tree
		p, err = s.prepare(p.text, &explain, target.params)
		return p, values, err
	}
	return p, params, nil
}

func (s *Session) deallocate(t *ast.Deallocate) (string, error) {
	if t.Name == "" {
		clear(s.statements)
		return "DEALLOCATE ALL", nil
	}
	_, err := s.findStatement(t.Name)
	delete(s.statements, t.Name)
	return "DEALLOCATE", err
}

func (s *Session) dropCachedPlans() { s.byText, s.byShape = planCache{}, planCache{} }

// forgetPlans has every statement planned again at its next use.
func (s *Session) forgetPlans() {
	s.dropCachedPlans()
	for _, p := range s.statements {
		p.plan = nil
	}
	if s.unnamed != nil {
		s.unnamed.plan = nil
	}
}
