package ast

// Alter is ALTER of any kind of object.
type Alter struct {
	definition
	Kind     ObjectKind
	Name     Name
	Role     *RoleName // in place of Name, for most forms of ALTER ROLE
	IfExists bool
	Actions  []Action
}

func (a *Alter) Command() string { return "ALTER " + string(a.Kind) }

// Action is one of the changes that an Alter makes.
type Action interface{ action() }

type alteration struct{}

func (alteration) action() {}

// Actions on any object.
type (
	// Rename is RENAME TO.
	Rename struct {
		alteration
		To string
	}
	// SetSchema is SET SCHEMA.
	SetSchema struct {
		alteration
		Schema string
	}
	// SetOwner is OWNER TO.
	SetOwner struct {
		alteration
		Owner RoleName
	}
	// SetOptions sets or resets a relation's storage parameters, or sets a database's options.
	SetOptions struct {
		alteration
		Options []Option
		Reset   bool
	}
)

// Actions on a table.
type (
	// AddColumn is ADD COLUMN.
	AddColumn struct {
		alteration
		Column      *ColumnDefinition
		IfNotExists bool
	}
	// DropColumn is DROP COLUMN.
	DropColumn struct {
		alteration
		Column            string
		IfExists, Cascade bool
	}
	// RenameColumn is RENAME COLUMN, also of a view.
	RenameColumn struct {
		alteration
		Column, To string
	}
	// SetColumnType is ALTER COLUMN TYPE. Using may be nil.
	SetColumnType struct {
		alteration
		Column string
		Type   TypeName
		Using  Expr
	}
	// SetColumnDefault is SET DEFAULT, or DROP DEFAULT if Default is nil.
	SetColumnDefault struct {
		alteration
		Column  string
		Default Expr
	}
	// SetNotNull is SET NOT NULL or DROP NOT NULL.
	SetNotNull struct {
		alteration
		Column  string
		NotNull bool
	}
	// AddIdentity is ADD GENERATED ... AS IDENTITY.
	AddIdentity struct {
		alteration
		Column   string
		Identity *Identity
	}
	// SetIdentity changes an identity column. Always is nil unless SET GENERATED was given.
	SetIdentity struct {
		alteration
		Column  string
		Always  *bool
		Options SequenceOptions
	}
	// DropIdentity is DROP IDENTITY.
	DropIdentity struct {
		alteration
		Column   string
		IfExists bool
	}
	// DropExpression is DROP EXPRESSION.
	DropExpression struct {
		alteration
		Column   string
		IfExists bool
	}
	// AddConstraint is ADD CONSTRAINT.
	AddConstraint struct {
		alteration
		Constraint *Constraint
	}
	// DropConstraint is DROP CONSTRAINT.
	DropConstraint struct {
		alteration
		Name              string
		IfExists, Cascade bool
	}
	// RenameConstraint is RENAME CONSTRAINT.
	RenameConstraint struct {
		alteration
		Name, To string
	}
	// ValidateConstraint is VALIDATE CONSTRAINT.
	ValidateConstraint struct {
		alteration
		Name string
	}
	// SetDeferral is ALTER CONSTRAINT.
	SetDeferral struct {
		alteration
		Name                          string
		Deferrable, InitiallyDeferred bool
	}
)

// Actions on other objects.
type (
	// SetSequence changes a sequence's options.
	SetSequence struct {
		alteration
		Options SequenceOptions
	}
	// AddLabel is an enum's ADD VALUE. Without a Neighbour the label goes last.
	AddLabel struct {
		alteration
		Label, Neighbour   string
		After, IfNotExists bool
	}
	// RenameLabel is an enum's RENAME VALUE.
	RenameLabel struct {
		alteration
		Label, To string
	}
	// SetRoleOptions changes a role's attributes or, as ALTER GROUP, its members.
	SetRoleOptions struct {
		alteration
		Options RoleOptions
	}
	// SetSetting gives a role or a database its own default for a setting. Without Values it takes that
	// default away, and without a Name all of them.
	SetSetting struct {
		alteration
		Name   string
		Values []string
	}
)
