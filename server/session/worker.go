package session

import (
	"context"
	"maps"
	"time"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/executor"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/txn"
)

// inWorker runs one transaction as the bootstrap superuser, in a session that has no client.
func (c *Cluster) inWorker(database, description string, work func(*Session) error) error {
	s := &Session{cluster: c}
	s.activity.connected = time.Now()
	if err := c.register(s); err != nil {
		return err
	}
	defer c.unregister(s)
	defer s.disconnect()
	return s.contain(func() error {
		if err := s.connect(database, c.Catalog.BootstrapRole().Name); err != nil {
			return err
		}
		// What the flags give clients' sessions is not meant for the server's own work.
		s.options.statementTimeout, s.options.defaults, s.tx.LockTimeout = 0, modes{}, 0
		s.exec.WorkMem = s.options.maintenanceMem
		startStatement(s, description)
		if err := work(s); err != nil {
			return err
		}
		return s.commit()
	})
}

// SetPassword sets the password of the bootstrap superuser.
func (c *Cluster) SetPassword(password string) error {
	return c.inAnyDatabase("setting a password", func(s *Session) error {
		return s.catalog.SetPassword(s.catalog.User().Name, password)
	})
}

func (c *Cluster) inAnyDatabase(description string, work func(*Session) error) (err error) {
	for _, database := range c.Catalog.Databases() {
		if err = c.inWorker(database.Name, description, work); err == nil {
			break
		}
	}
	return err
}

// retryPause is how long autovacuum leaves alone a table on which it has failed.
const retryPause = time.Minute

// Autovacuum vacuums and analyzes the tables that need it, one at a time, until ctx ends.
func (c *Cluster) Autovacuum(ctx context.Context) {
	failures := map[uint32]time.Time{}
	for c.pause(ctx, "autovacuum_naptime") {
		maps.DeleteFunc(failures, func(_ uint32, at time.Time) bool { return time.Since(at) > retryPause })
		for _, table := range c.Catalog.Tables() {
			if _, resting := failures[table.OID]; resting || table.Temporary || !c.Settings.On("autovacuum") {
				continue
			}
			if err := c.maintainIfDue(table); err != nil && !givesWay(err) {
				c.Log.Error("autovacuum failed", "table", table.Name, "error", err)
				failures[table.OID] = time.Now()
			}
		}
	}
}

func (c *Cluster) maintainIfDue(table *catalog.Table) error {
	vacuum, analyze := executor.NeedsMaintenance(table, c.Store.Txns())
	if !vacuum && !analyze {
		return nil
	}
	for _, database := range c.Catalog.Databases() {
		if database.OID == table.Database {
			return c.inWorker(database.Name, "autovacuum: "+table.Name, func(s *Session) error { return s.maintain(table.OID, vacuum, analyze) })
		}
	}
	return nil
}

// givesWay reports whether an error only means that somebody else's work came first.
func givesWay(err error) bool {
	switch sqlerr.From(err).Code {
	case sqlerr.LockNotAvailable, sqlerr.QueryCanceled, sqlerr.DeadlockDetected, sqlerr.AdminShutdown, sqlerr.CannotConnectNow, sqlerr.InvalidCatalogName:
		return true
	}
	return false
}

func (s *Session) maintain(oid uint32, vacuum, analyze bool) error {
	if err := s.tx.LockTable(oid, txn.ShareUpdateExclusive, txn.NoWait); err != nil {
		return err
	}
	table := catalog.Get[*catalog.Table](s.catalog, oid)
	if table == nil {
		return nil
	}
	if vacuum {
		if err := s.exec.Vacuum(table); err != nil {
			return err
		}
	}
	if analyze {
		return s.exec.Analyze(table)
	}
	return nil
}
