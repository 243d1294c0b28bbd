// Package verify checks a data directory that no server is using.
//
// It is part of the engine's inside, not of the offered Go API.
package verify

import (
	"context"
	"errors"
	"fmt"

	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/catalog"
	_ "github.com/ebresdb/ebresdb/catalog/system" // index expressions may call its functions
	"github.com/ebresdb/ebresdb/executor"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/storage"
	"github.com/ebresdb/ebresdb/txn"
)

// maxProblems is how many bad pages of one file are listed.
const maxProblems = 10

// Result is what was found in one table, index or sequence.
type Result struct {
	Database, Name, Kind string
	File, Pages          uint32
	Problems             []string
}

// Directory recovers a data directory if it was not shut down cleanly. It then
// verifies the checksum of every page, the structure of every table and index,
// and each index against its table. Damage to a relation is in its Result; the
// error is for what stops the check, such as a damaged log or catalog.
func Directory(ctx context.Context, config storage.Config) (results []Result, err error) {
	config.MustExist = true
	store, err := storage.Open(config)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, store.Close()) }()
	all, err := catalog.Open(store)
	if err != nil {
		return nil, err
	}
	buffers := store.Pool().NewSession()
	defer buffers.Close()
	c := &checker{store: store, tx: store.Txns().NewTxn(1, buffers)}
	defer c.tx.Close()
	defer context.AfterFunc(ctx, func() { c.tx.Interrupt(ctx.Err()) })()

	c.readFile("", "(catalog)", "catalog", storage.CatalogFile)
	for _, database := range all.Databases() {
		if err := c.checkDatabase(all, database.Name); err != nil {
			return nil, err
		}
	}
	return c.results, ctx.Err()
}

type checker struct {
	store   *storage.Store
	tx      *txn.Txn
	results []Result
}

func (c *checker) checkDatabase(all *catalog.Catalog, database string) error {
	session, err := all.Connect(database, all.BootstrapRole().Name, c.tx)
	if err != nil {
		return err
	}
	env := &types.Env{Resolver: session, Interrupted: c.tx.Interrupted}
	exec := &executor.Session{Catalog: session, Txn: c.tx, Env: env, Store: c.store}
	name := func(o catalog.Object) string { return session.SchemaName(o) + "." + o.Head().Name }

	for _, table := range catalog.List[*catalog.Table](session) {
		first := len(c.results)
		readable := c.readFile(database, name(table), "table", table.File)
		for _, index := range table.Indexes {
			readable = c.readFile(database, name(index), "index", index.File) && readable
		}
		if !readable {
			continue
		}
		if err := c.checkTable(exec, table); err != nil {
			c.results[first].Problems = []string{err.Error()}
		}
	}
	for _, sequence := range catalog.List[*catalog.Sequence](session) {
		c.readFile(database, name(sequence), "sequence", sequence.File)
	}
	return session.Close()
}

func (c *checker) checkTable(exec *executor.Session, table *catalog.Table) error {
	c.tx.Begin(txn.ReadCommitted)
	defer c.tx.Rollback()
	return exec.CheckTable(table)
}

// readFile adds a file's result, and reports whether all its pages are intact.
func (c *checker) readFile(database, name, kind string, id uint32) bool {
	result := Result{Database: database, Name: name, Kind: kind, File: id}
	if file, err := c.store.File(id); err != nil {
		result.Problems = []string{err.Error()}
	} else {
		result.Pages, result.Problems = file.Pages(), c.badPages(file)
	}
	c.results = append(c.results, result)
	return len(result.Problems) == 0
}

func (c *checker) badPages(file *bufmgr.File) (problems []string) {
	bad := 0
	for page := uint32(0); page < file.Pages() && c.tx.Interrupted() == nil; page++ {
		b, err := c.tx.Buffers.Pin(file, page, bufmgr.Hint{Pattern: policy.Vacuum})
		if err == nil {
			c.tx.Buffers.Unpin(b)
		} else if bad++; bad <= maxProblems {
			problems = append(problems, sqlerr.From(err).Message)
		}
	}
	if bad > maxProblems {
		problems = append(problems, fmt.Sprintf("and %d more pages", bad-maxProblems))
	}
	return problems
}

// Summarize returns nil if nothing is damaged, and otherwise an error that
// names the first problem.
func Summarize(results []Result) error {
	var damaged []Result
	for _, r := range results {
		if len(r.Problems) > 0 {
			damaged = append(damaged, r)
		}
	}
	if len(damaged) == 0 {
		return nil
	}
	return fmt.Errorf("found damage in %d of %d relations, first in %s: %s",
		len(damaged), len(results), damaged[0].Name, damaged[0].Problems[0])
}
