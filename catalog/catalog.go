package catalog

import (
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/ebresdb/ebresdb/heap"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/storage"
	"github.com/ebresdb/ebresdb/txn"
)

// Catalog holds the descriptors of a whole cluster. It is safe for concurrent use.
type Catalog struct {
	store *storage.Store
	heap  *heap.Table // one row for each stored descriptor

	state       atomic.Pointer[state]
	nextOID     atomic.Uint32
	nextSession atomic.Uint32

	mu        sync.Mutex         // orders the forking and replacing of state, and guards the maps
	rows      map[uint32]txn.TID // where each stored descriptor lies in heap
	connected map[*Session]connection
}

// connection is what other sessions may know of a session.
type connection struct {
	database, role uint32
	terminate      func() // may be nil
}

// Open loads the catalog of a recovered store, or makes the first one, and removes the files that no
// committed object owns.
func Open(store *storage.Store) (*Catalog, error) {
	file, err := store.File(storage.CatalogFile)
	if err != nil {
		return nil, err
	}
	c := &Catalog{store: store, heap: heap.Open(file), rows: map[uint32]txn.TID{}, connected: map[*Session]connection{}}
	c.nextOID.Store(FirstUserOID)

	buffers := store.Pool().NewSession()
	defer buffers.Close()
	tx := store.Txns().NewTxn(0, buffers)
	defer tx.Close()
	if err := c.load(tx); err != nil {
		return nil, fmt.Errorf("loading the catalog: %w", err)
	}
	if len(c.rows) == 0 {
		if err := c.bootstrap(tx); err != nil {
			return nil, fmt.Errorf("making the catalog: %w", err)
		}
	}
	return c, c.adoptFiles()
}

// builtinState holds the objects that are part of the program, and so are not stored.
func builtinState() *state {
	st := newState()
	for oid, name := range map[uint32]string{SystemSchema: "pg_catalog", InformationSchema: "information_schema"} {
		schema := &Schema{Header{OID: oid, Name: name, Owner: PostgresRole}}
		schema.Grants = append(AccessList(schema), Grant{Grantor: PostgresRole, Privileges: Usage})
		st.add(schema)
	}
	st.add(&Role{Header: Header{OID: DatabaseOwnerRole, Name: "pg_database_owner"}, Inherit: true, ConnectionLimit: -1})
	for _, v := range virtuals {
		st.add(v)
	}
	return st
}

func (c *Catalog) bootstrap(tx *txn.Txn) error {
	s := &Session{catalog: c, tx: tx}
	tx.Begin(txn.ReadCommitted)
	for _, o := range []Object{
		&Role{
			Header: Header{OID: PostgresRole, Name: "postgres"}, ConnectionLimit: -1,
			Superuser: true, Login: true, Inherit: true, CreateRole: true, CreateDB: true, Replication: true, BypassRLS: true,
		},
		&Database{ConnectionLimit: -1, Header: Header{
			OID: PostgresDatabase, Name: "postgres", Owner: PostgresRole, Comment: "default administrative connection database",
		}},
		PublicSchema(firstPublicSchema, PostgresDatabase),
	} {
		if err := s.Put(o); err != nil {
			return err
		}
	}
	return s.Commit()
}

// PublicSchema returns the schema that a new database starts with.
func PublicSchema(oid, database uint32) *Schema {
	schema := &Schema{Header{OID: oid, Name: "public", Database: database, Owner: DatabaseOwnerRole, Comment: "standard public schema"}}
	schema.Grants = append(AccessList(schema), Grant{Grantor: DatabaseOwnerRole, Privileges: Usage})
	return schema
}

func (c *Catalog) fork(st *state) *state {
	c.mu.Lock()
	defer c.mu.Unlock()
	return st.fork()
}

// Role returns the committed role with that name, or nil.
func (c *Catalog) Role(roleName string) *Role {
	role, _ := c.state.Load().named(name{roleSpace, 0, roleName}).(*Role)
	return role
}

// Database returns the committed database with that name, or nil.
func (c *Catalog) Database(databaseName string) *Database {
	database, _ := c.state.Load().named(name{databaseSpace, 0, databaseName}).(*Database)
	return database
}

// Databases returns the committed databases.
func (c *Catalog) Databases() []*Database { return all[*Database](c.state.Load(), nil) }

// Tables returns the committed tables of all databases, temporary ones too.
func (c *Catalog) Tables() []*Table { return all[*Table](c.state.Load(), nil) }

// Store returns the store that the catalog lives in.
func (c *Catalog) Store() *storage.Store { return c.store }

// Connect opens a session of a role that has been authenticated. All of the session's transactions run
// on tx, which must have none open now.
func (c *Catalog) Connect(databaseName, roleName string, tx *txn.Txn) (*Session, error) {
	role := c.Role(roleName)
	if role == nil {
		return nil, sqlerr.New(sqlerr.InvalidAuthorizationSpecification, `role "%s" does not exist`, roleName)
	}
	s := &Session{
		catalog: c, tx: tx, searchPath: []string{"$user", "public"},
		tempSchema: fmt.Sprintf("pg_temp_%d", c.nextSession.Add(1)),
		loginRole:  role.OID, sessionRole: role.OID, currentRole: role.OID,
	}
	// DROP DATABASE and RENAME count the sessions while they hold the database's lock.
	tx.Begin(txn.ReadCommitted)
	defer tx.Rollback()
	database, err := s.lockDatabase(databaseName)
	if err != nil {
		return nil, err
	}
	s.database = database.OID
	if !s.Has(role.OID, database, Connect) {
		return nil, sqlerr.New(sqlerr.InsufficientPrivilege, `permission denied for database "%s"`, databaseName).
			WithDetail("User does not have CONNECT privilege.")
	}
	s.OnTerminate(nil)
	if limit := database.ConnectionLimit; limit >= 0 && !role.Superuser && c.Sessions(database.OID) > limit {
		c.disconnect(s)
		return nil, sqlerr.New(sqlerr.TooManyConnections, `too many connections for database "%s"`, databaseName)
	}
	return s, nil
}

func (s *Session) lockDatabase(databaseName string) (*Database, error) {
	for locked := uint32(0); ; {
		database := s.FindDatabase(databaseName)
		if database == nil {
			return nil, UndefinedDatabase(databaseName)
		}
		if database.OID == locked {
			return database, nil
		}
		locked = database.OID
		if err := s.Lock(locked, txn.AccessShare); err != nil {
			return nil, err
		}
	}
}

// UndefinedDatabase is error 3D000.
func UndefinedDatabase(databaseName string) *sqlerr.Error {
	return sqlerr.New(sqlerr.InvalidCatalogName, `database "%s" does not exist`, databaseName)
}

func (c *Catalog) disconnect(s *Session) {
	c.mu.Lock()
	defer c.mu.Unlock()
	delete(c.connected, s)
}

// OnTerminate says how DROP DATABASE WITH (FORCE) ends this session. The function runs on another goroutine.
func (s *Session) OnTerminate(terminate func()) {
	s.catalog.mu.Lock()
	defer s.catalog.mu.Unlock()
	s.catalog.connected[s] = connection{s.database, s.loginRole, terminate}
}

// connections returns the sessions that are connected to a database.
func (c *Catalog) connections(database uint32) []connection {
	c.mu.Lock()
	defer c.mu.Unlock()
	var found []connection
	for _, conn := range c.connected {
		if conn.database == database {
			found = append(found, conn)
		}
	}
	return found
}

// Sessions counts the sessions that are connected to a database.
func (c *Catalog) Sessions(database uint32) int { return len(c.connections(database)) }

// AwaitUnused returns error 55006 if the database has sessions. A client that has just hung up may not be
// noticed yet, so it gives them a few seconds to end. With force, it ends those of the user's own roles.
func (s *Session) AwaitUnused(database *Database, force bool) error {
	for _, conn := range s.catalog.connections(database.OID) {
		mayEnd := s.ActsAs(s.currentRole, conn.role) && (s.isSuperuser(s.currentRole) || !s.isSuperuser(conn.role))
		if force && mayEnd && conn.terminate != nil {
			conn.terminate()
		}
	}
	const patience, step = 5 * time.Second, 10 * time.Millisecond
	for waited := time.Duration(0); s.catalog.Sessions(database.OID) > 0; waited += step {
		if err := s.tx.Interrupted(); err != nil {
			return err
		}
		if waited >= patience {
			return sqlerr.New(sqlerr.ObjectInUse, `database "%s" is being accessed by other users`, database.Name)
		}
		time.Sleep(step)
	}
	return nil
}
