package ast

// TransactionKind tells the transaction control statements apart.
type TransactionKind uint8

// The transaction control statements.
const (
	Begin TransactionKind = iota
	StartTransaction
	Commit
	Rollback
	Savepoint
	ReleaseSavepoint
	RollbackToSavepoint
)

// Transaction is a transaction control statement.
type Transaction struct {
	Kind      TransactionKind
	Modes     []Setting // of BEGIN, as the transaction_* settings
	Savepoint string
	Chain     bool
}

// Setting names a setting and lists its new value's items. With no Values it stands for the default.
type Setting struct {
	Name   string
	Values []string
}

// Set is SET or RESET. SET TRANSACTION and SET SESSION CHARACTERISTICS give several settings.
type Set struct {
	Settings    []Setting
	Local       bool
	Transaction bool // SET TRANSACTION
	Reset       bool // with no Settings, RESET ALL
}

// Show is SHOW. The name "all" stands for every setting.
type Show struct{ Name string }

// SetConstraints is SET CONSTRAINTS. No Names stands for ALL.
type SetConstraints struct {
	Names    []string
	Deferred bool
}

// CopyOption is an option of COPY or EXPLAIN. Old spellings arrive under their new names.
type CopyOption struct {
	Name     string
	Value    string
	HasValue bool
	Columns  []string
}

// Copy is COPY FROM STDIN or COPY TO STDOUT, of a Table or else of a Query.
type Copy struct {
	From    bool
	Table   Name
	Columns []string
	Query   Statement
	Where   Expr
	Options []CopyOption
}

// Explain is EXPLAIN.
type Explain struct {
	Statement                                         Statement
	Analyze, Buffers, Verbose, Costs, Timing, Summary bool
	Format                                            string // text, json, yaml or xml
}

// Prepare is PREPARE.
type Prepare struct {
	Name      string
	Types     []TypeName
	Statement Statement
}

// Execute is EXECUTE.
type Execute struct {
	Name string
	Args []Expr
}

// Deallocate is DEALLOCATE. An empty name stands for ALL.
type Deallocate struct{ Name string }

// DeclareCursor is DECLARE.
type DeclareCursor struct {
	Name                           string
	Query                          Statement
	Binary, Scroll, NoScroll, Hold bool
}

// FetchDirection says what a Fetch's Count means.
type FetchDirection uint8

// The directions of FETCH and MOVE.
const (
	FetchForward FetchDirection = iota
	FetchBackward
	FetchAbsolute
	FetchRelative
)

// Fetch is FETCH or MOVE. ALL is the largest Count.
type Fetch struct {
	Cursor    string
	Direction FetchDirection
	Count     int64
	Move      bool
}

// CloseCursor is CLOSE. An empty name stands for ALL.
type CloseCursor struct{ Name string }

// Discard is DISCARD. What is ALL, PLANS, SEQUENCES or TEMP.
type Discard struct{ What string }

// LockTables is LOCK. Mode is PostgreSQL's number for it, from 1 (ACCESS SHARE) to 8 (ACCESS EXCLUSIVE).
type LockTables struct {
	Tables []Name
	Mode   uint8
	NoWait bool
}

// Checkpoint is CHECKPOINT.
type Checkpoint struct{}

// Unlisten is UNLISTEN, which pools send when they reset a connection.
type Unlisten struct{}

func (*Transaction) statement()    {}
func (*Set) statement()            {}
func (*Show) statement()           {}
func (*SetConstraints) statement() {}
func (*Copy) statement()           {}
func (*Explain) statement()        {}
func (*Prepare) statement()        {}
func (*Execute) statement()        {}
func (*Deallocate) statement()     {}
func (*DeclareCursor) statement()  {}
func (*Fetch) statement()          {}
func (*CloseCursor) statement()    {}
func (*Discard) statement()        {}
func (*LockTables) statement()     {}
func (*Checkpoint) statement()     {}
func (*Unlisten) statement()       {}
