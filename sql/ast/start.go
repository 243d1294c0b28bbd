package ast

// Start returns where the text of e begins, or 0 if e is nil.
func Start(e Expr) Pos {
	if e == nil {
		return 0
	}
	own := e.Position()
	if infix, ok := e.(interface{ leftOperand() Expr }); ok {
		if left := Start(infix.leftOperand()); own == 0 || left != 0 && left < own {
			return left
		}
	}
	return own
}

func (e *Operator) leftOperand() Expr   { return e.Left }
func (e *Logic) leftOperand() Expr      { return e.Args[0] }
func (e *Is) leftOperand() Expr         { return e.Arg }
func (e *Distinct) leftOperand() Expr   { return e.Left }
func (e *Between) leftOperand() Expr    { return e.Arg }
func (e *In) leftOperand() Expr         { return e.Arg }
func (e *Quantified) leftOperand() Expr { return e.Left }
func (e *Subquery) leftOperand() Expr   { return e.Left }
func (e *Collate) leftOperand() Expr    { return e.Arg }
func (e *Cast) leftOperand() Expr       { return e.Arg }
