package txn

// LockMode is one of PostgreSQL's table lock modes, with its number.
type LockMode uint8

const (
	AccessShare LockMode = iota + 1
	RowShare
	RowExclusive
	ShareUpdateExclusive
	Share
	ShareRowExclusive
	Exclusive
	AccessExclusive
)

// modeSet has one bit for each LockMode.
type modeSet uint16

func (m LockMode) bit() modeSet { return 1 << m }

// andAbove is the set of m and every higher mode.
func (m LockMode) andAbove() modeSet { return ^(m.bit() - 1) }

var lockModes = [...]struct {
	name      string
	conflicts modeSet
}{
	AccessShare:          {"AccessShareLock", AccessExclusive.andAbove()},
	RowShare:             {"RowShareLock", Exclusive.andAbove()},
	RowExclusive:         {"RowExclusiveLock", Share.andAbove()},
	ShareUpdateExclusive: {"ShareUpdateExclusiveLock", ShareUpdateExclusive.andAbove()},
	Share:                {"ShareLock", RowExclusive.andAbove() &^ Share.bit()},
	ShareRowExclusive:    {"ShareRowExclusiveLock", RowExclusive.andAbove()},
	Exclusive:            {"ExclusiveLock", RowShare.andAbove()},
	AccessExclusive:      {"AccessExclusiveLock", AccessShare.andAbove()},
}

func (m LockMode) String() string                    { return lockModes[m].name }
func (m LockMode) conflictsWith(others modeSet) bool { return lockModes[m].conflicts&others != 0 }

// Weak modes, which ordinary statements take, conflict only with strong ones.
func (m LockMode) weak() bool   { return m <= RowExclusive }
func (m LockMode) strong() bool { return m >= Share }

// LockKind keeps apart the spaces in which lock ids are chosen.
type LockKind uint8

const (
	RelationLock     LockKind = iota
	ObjectLock                // any other object of the catalog
	AdvisoryLock              // a user's bigint key
	AdvisoryPairLock          // a user's two integer keys
)

// String returns pg_locks' word for the kind.
func (k LockKind) String() string {
	return [...]string{"relation", "object", "advisory", "advisory"}[k]
}

// LockTag names something that can be locked.
type LockTag struct {
	Kind     LockKind
	Database uint32
	ID       uint64
}

// RowMode is the strength of a row lock.
type RowMode uint8

const (
	ForKeyShare RowMode = iota + 1
	ForShare
	ForNoKeyUpdate
	ForUpdate
)

func (m RowMode) String() string {
	return [...]string{"", "FOR KEY SHARE", "FOR SHARE", "FOR NO KEY UPDATE", "FOR UPDATE"}[m]
}

// ConflictsWith reports whether two transactions cannot hold these modes on one
// row. The conflict table is a triangle, which the sum describes.
func (m RowMode) ConflictsWith(other RowMode) bool { return m+other > ForUpdate }
