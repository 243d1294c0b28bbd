package session

import (
	"strings"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/executor/ddl"
	"github.com/ebresdb/ebresdb/server/settings"
	"github.com/ebresdb/ebresdb/server/wire"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/txn"
)

// runUtility runs a statement that returns no rows and that the executor does not plan. It may close p.
func (s *Session) runUtility(p *portal) (out outcome, err error) {
	out.rows = wire.NoCount
	switch t := p.statement.tree.(type) {
	case nil:
	case *ast.Transaction:
		out.command, err = s.controlTransaction(t)
	case *ast.Set:
		out.command, err = s.set(t)
	case *ast.Copy:
		out.command = "COPY"
		out.rows, err = s.copy(t)
	case *ast.Prepare:
		out.command, err = "PREPARE", s.prepareStatement(t)
	case *ast.Deallocate:
		out.command, err = s.deallocate(t)
	case *ast.DeclareCursor:
		out.command, err = "DECLARE CURSOR", s.declare(t, p)
	case *ast.CloseCursor:
		out.command, err = s.closeCursor(t)
	case *ast.Discard:
		out.command, err = "DISCARD "+t.What, s.discard(t.What)
	case *ast.LockTables:
		out.command, err = "LOCK TABLE", s.lockTables(t)
	case *ast.SetConstraints:
		s.warnOutsideBlock("SET CONSTRAINTS")
		out.command, err = "SET CONSTRAINTS", s.exec.SetConstraints(t.Names, t.Deferred)
	case *ast.Checkpoint:
		out.command, err = "CHECKPOINT", s.checkpoint()
	case *ast.Unlisten:
		out.command = "UNLISTEN" // nobody can be listening, since LISTEN is refused
	case ast.DDL:
		out.command, err = s.runDDL(t)
	default:
		err = sqlerr.Unsupported("%T", t)
	}
	return out, err
}

func (s *Session) warnOutsideBlock(command string) {
	if !s.inBlock() {
		s.sendWarning(needsBlock(command))
	}
}

func (s *Session) runDDL(t ast.DDL) (tag string, err error) {
	command, must := ddl.OutsideBlock(t)
	if must {
		if err := s.alone(command); err != nil {
			return "", err
		}
	}
	defer func(workMem int) { s.exec.WorkMem = workMem }(s.exec.WorkMem)
	s.exec.WorkMem = max(s.exec.WorkMem, s.options.maintenanceMem)
	if vacuum, ok := t.(*ast.Vacuum); ok && must {
		tag, err = ddl.RunVacuum(&s.exec, vacuum, s.nextTransaction)
	} else {
		tag, err = ddl.Run(&s.exec, t)
	}
	if err == nil && must {
		err = s.commit()
	}
	return tag, err
}

func (s *Session) nextTransaction() error {
	err := s.commit()
	s.ensureTransaction()
	return err
}

// RequireSuperuser refuses an action that affects the whole server to any other role.
func (s *Session) RequireSuperuser(action string) error {
	if !s.isSuperuser() {
		return sqlerr.New(sqlerr.InsufficientPrivilege, "must be superuser to %s", action)
	}
	return nil
}

func (s *Session) checkpoint() error {
	if err := s.RequireSuperuser("do CHECKPOINT"); err != nil {
		return err
	}
	return s.cluster.Store.Checkpoint()
}

func (s *Session) set(t *ast.Set) (string, error) {
	lifetime := settings.UntilChanged
	switch {
	case t.Transaction:
		s.warnOutsideBlock("SET TRANSACTION")
	case t.Local:
		s.warnOutsideBlock("SET LOCAL")
		lifetime = settings.Local
	case t.Settings == nil:
		return "RESET", s.settings.ResetAll()
	}
	for _, setting := range t.Settings {
		if err := s.leaveRoleFor(setting.Name, lifetime); err != nil {
			return "", err
		}
		if err := s.settings.Set(setting.Name, setting.Values, lifetime); err != nil {
			return "", err
		}
	}
	if t.Reset {
		return "RESET", nil
	}
	return "SET", nil
}

// leaveRoleFor ends SET ROLE before the session's user changes.
func (s *Session) leaveRoleFor(setting string, lifetime settings.Lifetime) error {
	if !strings.EqualFold(setting, "session_authorization") {
		return nil
	}
	return s.settings.SetText("role", "none", lifetime)
}

func (s *Session) describeShow(t *ast.Show) (*result, error) {
	if t.Name == "all" {
		return textResult("name", "setting", "description"), nil
	}
	d, err := s.settings.Lookup(t.Name)
	if err != nil {
		return nil, err
	}
	return textResult(d.Name), nil
}

func (s *Session) show(t *ast.Show) (source, error) {
	if t.Name != "all" {
		value, err := s.showSetting(t.Name)
		return &listed{{value}}, err
	}
	var rows listed
	for _, d := range settings.All() {
		rows = append(rows, []types.Value{types.NewText(d.Name), types.NewText(d.Display(s.settings.Get(d))), types.NewText(d.Doc)})
	}
	return &rows, nil
}

func (s *Session) showSetting(name string) (types.Value, error) {
	d, err := s.settings.Lookup(name)
	if err != nil {
		return types.Null, err
	}
	return types.NewText(d.Display(s.settings.Get(d))), nil
}

func (s *Session) discard(what string) error {
	switch what {
	case "PLANS":
		s.forgetPlans()
	case "SEQUENCES":
		s.catalog.ForgetSequences()
	case "TEMP":
		return s.catalog.DropTemporary()
	default:
		return s.discardAll()
	}
	return nil
}

func (s *Session) discardAll() error {
	if err := s.alone("DISCARD ALL"); err != nil {
		return err
	}
	s.portals.closeAll()
	clear(s.statements)
	s.tx.UnlockAllSession()
	s.catalog.ForgetSequences()
	if _, err := s.set(&ast.Set{Settings: []ast.Setting{{Name: "session_authorization"}, {Name: "role"}}}); err != nil {
		return err
	}
	if err := s.settings.ResetAll(); err != nil {
		return err
	}
	if err := s.catalog.DropTemporary(); err != nil {
		return err
	}
	return s.commit()
}

func (s *Session) lockTables(t *ast.LockTables) error {
	if !s.inBlock() {
		return needsBlock("LOCK TABLE")
	}
	wait := txn.Wait
	if t.NoWait {
		wait = txn.NoWait
	}
	for _, name := range t.Tables {
		if err := s.lockTable(name, txn.LockMode(t.Mode), wait); err != nil {
			return err
		}
	}
	return nil
}

// lockTable checks privileges before it waits, and looks the name up again afterwards.
func (s *Session) lockTable(name ast.Name, mode txn.LockMode, wait txn.WaitPolicy) error {
	for locked := uint32(0); ; {
		relation, err := s.catalog.FindRelation(name.Schema, name.Name)
		if err != nil {
			return err
		}
		switch relation.(type) {
		case nil:
			return sqlerr.New(sqlerr.UndefinedTable, "relation %q does not exist", name)
		case *catalog.Index, *catalog.Sequence:
			return sqlerr.New(sqlerr.WrongObjectType, "cannot lock relation %q", name)
		}
		if relation.Head().OID == locked {
			return nil
		}
		if err := s.mayLock(relation, mode); err != nil {
			return err
		}
		locked = relation.Head().OID
		if err := s.tx.LockTable(locked, mode, wait); err != nil {
			return err
		}
	}
}

func (s *Session) mayLock(relation catalog.Relation, mode txn.LockMode) (err error) {
	enough := []catalog.Privilege{catalog.Update, catalog.Delete, catalog.Truncate}
	switch mode {
	case txn.AccessShare:
		enough = []catalog.Privilege{catalog.Select}
	case txn.RowExclusive:
		enough = append(enough, catalog.Insert)
	}
	for _, privilege := range enough {
		if err = s.catalog.Check(relation, privilege); err == nil {
			break
		}
	}
	return err
}
