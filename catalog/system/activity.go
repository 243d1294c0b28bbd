package system

import (
	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/catalog"
)

// A counter that ebresdb does not keep is NULL.
func init() {
	for _, scope := range []string{"user", "all"} {
		view("pg_stat_"+scope+"_tables", `relid oid, schemaname name, relname name, seq_scan int8, seq_tup_read int8, idx_scan int8,
			idx_tup_fetch int8, n_tup_ins int8, n_tup_upd int8, n_tup_del int8, n_tup_hot_upd int8, n_live_tup int8, n_dead_tup int8,
			n_mod_since_analyze int8, n_ins_since_vacuum int8, last_vacuum timestamptz, last_autovacuum timestamptz,
			last_analyze timestamptz, last_autoanalyze timestamptz, vacuum_count int8, autovacuum_count int8, analyze_count int8,
			autoanalyze_count int8`, rowPer(tableActivity))

		view("pg_statio_"+scope+"_tables", `relid oid, schemaname name, relname name, heap_blks_read int8, heap_blks_hit int8,
			idx_blks_read int8, idx_blks_hit int8, toast_blks_read int8, toast_blks_hit int8, tidx_blks_read int8,
			tidx_blks_hit int8`, rowPer(func(c *caller, t *catalog.Table) row {
			r := c.aboutTable(t).with(blocks("heap_", t.Heap.File()))
			if len(t.Indexes) > 0 {
				r.with(blocks("idx_", indexFiles(t)...))
			}
			return r
		}))

		const indexColumns = "relid oid, indexrelid oid, schemaname name, relname name, indexrelname name, "
		view("pg_stat_"+scope+"_indexes", indexColumns+"idx_scan int8, idx_tup_read int8, idx_tup_fetch int8", indexRows(func(x *catalog.Index) row {
			stats := x.Tree.Stats()
			return row{"idx_scan": number(stats.Scans), "idx_tup_read": number(stats.Entries)}
		}))
		view("pg_statio_"+scope+"_indexes", indexColumns+"idx_blks_read int8, idx_blks_hit int8", indexRows(func(x *catalog.Index) row {
			return blocks("idx_", x.Tree.File())
		}))
	}

	view("pg_stat_database", `datid oid, datname name, numbackends int4, xact_commit int8, xact_rollback int8, blks_read int8,
		blks_hit int8, tup_returned int8, tup_fetched int8, tup_inserted int8, tup_updated int8, tup_deleted int8, conflicts int8,
		temp_files int8, temp_bytes int8, deadlocks int8, checksum_failures int8, checksum_last_failure timestamptz,
		blk_read_time float8, blk_write_time float8, session_time float8, active_time float8, idle_in_transaction_time float8,
		sessions int8, sessions_abandoned int8, sessions_fatal int8, sessions_killed int8, stats_reset timestamptz`, rowPer(databaseActivity))
}

func (c *caller) aboutTable(t *catalog.Table) row {
	return row{"relid": number(t.OID), "schemaname": text(c.SchemaName(t)), "relname": text(t.Name)}
}

func indexRows(counters func(*catalog.Index) row) generator {
	return each(func(c *caller, t *catalog.Table, emit func(row)) {
		for _, x := range t.Indexes {
			emit(c.aboutTable(t).with(row{"indexrelid": number(x.OID), "indexrelname": text(x.Name)}).with(counters(x)))
		}
	})
}

func indexFiles(t *catalog.Table) []*bufmgr.File {
	var files []*bufmgr.File
	for _, x := range t.Indexes {
		files = append(files, x.Tree.File())
	}
	return files
}

// blocks sums the reads and hits of files.
func blocks(prefix string, files ...*bufmgr.File) row {
	var reads, hits int64
	for _, file := range files {
		stats := file.Stats()
		reads, hits = reads+stats.Reads, hits+stats.Hits
	}
	return row{prefix + "blks_read": number(reads), prefix + "blks_hit": number(hits)}
}

func tableActivity(c *caller, t *catalog.Table) row {
	s := t.Heap.Stats()
	r := c.aboutTable(t).with(row{
		"seq_scan": number(s.SeqScans), "seq_tup_read": number(s.SeqRows), "n_tup_ins": number(s.Inserted), "n_tup_upd": number(s.Updated),
		"n_tup_del": number(s.Deleted), "n_tup_hot_upd": number(s.HotUpdated), "n_live_tup": number(t.Heap.EstimateRows()),
		"n_dead_tup": number(s.Dead), "n_mod_since_analyze": number(s.ChangedSinceAnalyze),
		"n_ins_since_vacuum": number(s.InsertedSinceVacuum), "vacuum_count": number(s.Vacuums),
	})
	var scans int64
	for _, x := range t.Indexes {
		scans += x.Tree.Stats().Scans
		r["idx_scan"], r["idx_tup_fetch"] = number(scans), number(s.Fetched)
	}
	return r
}

// tablesOf returns the tables of a database, which need not be the session's.
func (c *caller) tablesOf(d *catalog.Database) []*catalog.Table {
	var tables []*catalog.Table
	for _, o := range c.Dependents(d.OID) {
		if t, ok := o.(*catalog.Table); ok {
			tables = append(tables, t)
		}
	}
	return tables
}

func databaseActivity(c *caller, d *catalog.Database) row {
	var files []*bufmgr.File
	var scanned, fetched, inserted, updated, deleted int64
	for _, t := range c.tablesOf(d) {
		s := t.Heap.Stats()
		files = append(append(files, t.Heap.File()), indexFiles(t)...)
		scanned, fetched = scanned+s.SeqRows, fetched+s.Fetched
		inserted, updated, deleted = inserted+s.Inserted, updated+s.Updated, deleted+s.Deleted
	}
	return blocks("", files...).with(row{
		"datid": number(d.OID), "datname": text(d.Name), "numbackends": number(c.Catalog().Sessions(d.OID)),
		"tup_returned": number(scanned + fetched), "tup_fetched": number(fetched),
		"tup_inserted": number(inserted), "tup_updated": number(updated), "tup_deleted": number(deleted),
	})
}
