package settings

import (
	"math"
	"slices"
	"strings"
)

const maxInt = math.MaxInt32

// IsolationLevels are the values of transaction_isolation.
var IsolationLevels = []string{"serializable", "repeatable read", "read committed", "read uncommitted"}

var bufferSettings = []*Definition{
	{Name: "buffer_policy", Scope: ServerWide, Default: "ebres-auto", Doc: "The replacement policy of the buffer pool."},
	{Name: "buffer_pool_size", Scope: ServerWide, Default: "128MB", Doc: "The size of the buffer pool, in pages or bytes."},
	{Name: "buffer_read_cost", Scope: ServerWide, Kind: Real, Default: "0.2", Max: 1e9, Doc: "The cost of reading a page."},
	{Name: "buffer_write_cost", Scope: ServerWide, Kind: Real, Default: "0.8", Max: 1e9, Doc: "The cost of writing a page."},
	{Name: "buffer_shadow", Scope: ServerWide, join: joinWith(","), Doc: "Policies to run as virtual pools on the live requests."},
	{Name: "buffer_shadow_sampling", Scope: ServerWide, Kind: Real, Default: "0", Max: 1, Doc: "The share of pages that shadows follow; at 0 the pool chooses."},
	{Name: "buffer_trace", Scope: ServerWide, Doc: "The file under traces/ that records page requests."},
	{Name: "buffer_hints", Kind: Bool, Default: "on", Doc: "Passes the executor's scan hints to the policy."},
	{Name: "row_sampling", Scope: ServerWide, Kind: Real, Default: "0", Max: 1, Doc: "The share of row accesses that are logged for hot and cold classification."},
	{Name: "row_tracking", Scope: ServerWide, Kind: Enum, Default: "off", Choices: []string{"off", "2qcold", "arcold"}, Doc: "The method that classifies the logged row accesses as they come."},
	{Name: "row_hot_share", Scope: ServerWide, Kind: Real, Default: "0.1", Max: 1, Doc: "The share of a table's rows that row_tracking and pg_stat_hot_rows call hot."},
}

var serverSettings = []*Definition{
	{Name: "auto_checkpoint", Scope: ServerWide, Kind: Bool, Default: "on", Doc: "Starts checkpoints by time and by the size of the log."},
	{Name: "checkpoint_timeout", Scope: ServerWide, Kind: Integer, Unit: "s", Default: "300", Min: 1, Max: 86400, Doc: "The longest time between automatic checkpoints."},
	{Name: "max_wal_size", Scope: ServerWide, Kind: Integer, Unit: "MB", Default: "1024", Min: 2, Max: maxInt, Doc: "The size of the log that starts a checkpoint."},
	{Name: "autovacuum", Scope: ServerWide, Kind: Bool, Default: "on", Doc: "Vacuums and analyzes tables as they change."},
	{Name: "autovacuum_naptime", Scope: ServerWide, Kind: Integer, Unit: "ms", Default: "1000", Min: 10, Max: maxInt, Doc: "The time between autovacuum's rounds."},
	{Name: "max_connections", Scope: AtStart, Kind: Integer, Default: "1000", Min: 1, Max: 100000, Doc: "The most sessions at once."},
	{Name: "superuser_reserved_connections", Scope: AtStart, Kind: Integer, Default: "3", Max: 100000, Doc: "How many of max_connections only superusers get."},
	{Name: "authentication_timeout", Scope: ServerWide, Kind: Integer, Unit: "ms", Default: "60000", Min: 1, Max: 600000, Doc: "The time a client has to log in."},
	{Name: "client_stall_timeout", Scope: ServerWide, Kind: Integer, Unit: "ms", Default: "300000", Max: maxInt, Doc: "Ends a session whose client reads none of its output for this long."},
	{Name: "client_connection_check_interval", Scope: ServerWide, Kind: Integer, Unit: "ms", Default: "1000", Min: 10, Max: maxInt, Doc: "The time between checks for stalled and vanished clients."},
	{Name: "log_connections", Scope: ServerWide, Kind: Bool, Default: "off", Doc: "Logs the start and the end of each session."},
}

var sessionSettings = []*Definition{
	{Name: "application_name", reported: true, check: printableName, Doc: "The name that pg_stat_activity shows."},
	{Name: "client_encoding", Default: "UTF8", reported: true, check: encodingName, Doc: "The client's character set."},
	{Name: "client_min_messages", Kind: Enum, Default: "notice", Choices: strings.Fields("debug5 debug4 debug3 debug2 debug1 debug log info notice warning error"), Doc: "The lowest level of message sent to the client."},
	{Name: "TimeZone", Default: "UTC", reported: true, check: zoneName, Doc: "The time zone of timestamps."},
	{Name: "extra_float_digits", Kind: Integer, Default: "1", Min: -15, Max: 3, Doc: "Above zero, floats print exactly; otherwise with that many digits fewer."},
	{Name: "search_path", Default: `"$user", public`, join: joinNames, check: nameList, Doc: "The schemas in which names are sought."},
	{Name: "role", Default: "none", survives: true, Doc: "The current role."},
	{Name: "session_authorization", reported: true, survives: true, Doc: "The session's user."},
	{Name: "work_mem", Kind: Integer, Unit: "kB", Default: "16384", Min: 64, Max: maxInt, Doc: "The memory of a sort or a hash table before it spills to disk."},
	{Name: "maintenance_work_mem", Kind: Integer, Unit: "kB", Default: "32768", Min: 1024, Max: maxInt, Doc: "The memory of an index build before it spills to disk."},

	timeout("statement_timeout", "Cancels a statement that runs for longer."),
	timeout("lock_timeout", "Cancels a statement that waits longer for a lock."),
	timeout("idle_in_transaction_session_timeout", "Ends a session that is idle for longer within a transaction."),
	timeout("idle_session_timeout", "Ends a session that is idle for longer outside a transaction."),

	{Name: "default_transaction_isolation", Kind: Enum, Default: "read committed", Choices: IsolationLevels, Doc: "The isolation level of new transactions."},
	{Name: "default_transaction_read_only", Kind: Bool, Default: "off", reported: true, Doc: "Makes new transactions read-only."},
	{Name: "default_transaction_deferrable", Kind: Bool, Default: "off", Doc: "Makes new transactions deferrable."},
	{Name: "transaction_isolation", Kind: Enum, Default: "read committed", Choices: IsolationLevels, survives: true, Doc: "The isolation level of this transaction."},
	{Name: "transaction_read_only", Kind: Bool, Default: "off", survives: true, Doc: "Makes this transaction read-only."},
	{Name: "transaction_deferrable", Kind: Bool, Default: "off", survives: true, Doc: "Makes this transaction deferrable."},
}

// These have one behaviour, which clients and dumps nonetheless ask for by name.
var singleValued = []*Definition{
	{Name: "DateStyle", Default: "ISO, MDY", reported: true, join: joinWith(", "), check: isoDateStyle, Doc: "The format of dates."},
	only(&Definition{Name: "IntervalStyle", Kind: Enum, Default: "postgres", Choices: strings.Fields("postgres postgres_verbose sql_standard iso_8601"), reported: true, Doc: "The format of intervals."}),
	only(&Definition{Name: "bytea_output", Kind: Enum, Default: "hex", Choices: []string{"escape", "hex"}, Doc: "The format of bytea."}),
	only(&Definition{Name: "password_encryption", Kind: Enum, Default: "scram-sha-256", Choices: []string{"md5", "scram-sha-256"}, Doc: "How passwords are stored."}),
	only(&Definition{Name: "standard_conforming_strings", Kind: Bool, Default: "on", reported: true, Doc: "Backslashes in strings are ordinary characters."}),
	only(&Definition{Name: "array_nulls", Kind: Bool, Default: "on", Doc: "NULL in an array's text is a null element."}),
	only(&Definition{Name: "transform_null_equals", Kind: Bool, Default: "off", Doc: "Reads = NULL as IS NULL."}),
	only(&Definition{Name: "quote_all_identifiers", Kind: Bool, Default: "off", Doc: "Quotes every name in printed SQL."}),
	only(&Definition{Name: "default_with_oids", Kind: Bool, Default: "off", Doc: "Gives rows OIDs."}),
	only(&Definition{Name: "default_table_access_method", Default: "heap", Doc: "How tables are stored."}),
	only(&Definition{Name: "default_tablespace", Doc: "Where tables are stored."}),
	{Name: "lc_messages", Default: "C", check: plainLocale, Doc: "The language of messages."},
	{Name: "lc_monetary", Default: "C", check: plainLocale, Doc: "The locale of amounts of money."},
	{Name: "lc_numeric", Default: "C", check: plainLocale, Doc: "The locale of formatted numbers."},
	{Name: "lc_time", Default: "C", check: plainLocale, Doc: "The locale of formatted dates."},
	only(&Definition{Name: "session_replication_role", Kind: Enum, Default: "origin", Choices: []string{"origin", "replica", "local"}, Doc: "Foreign keys are enforced."}),
}

// The planner has no switches, so these take only the value that leaves it free.
func plannerSwitches() (list []*Definition) {
	for method := range strings.FieldsSeq("seqscan indexscan indexonlyscan bitmapscan tidscan nestloop hashjoin mergejoin hashagg sort material") {
		list = append(list, only(&Definition{Name: "enable_" + method, Kind: Bool, Default: "on", Doc: "The planner cannot be told to avoid a method."}))
	}
	return list
}

// Whatever their values, what ebresdb does satisfies them.
var harmless = []*Definition{
	{Name: "synchronous_commit", Kind: Enum, Default: "on", Choices: strings.Fields("local remote_write remote_apply on off"), Doc: "No effect: every commit is synced."},
	{Name: "deadlock_timeout", Kind: Integer, Unit: "ms", Default: "1000", Min: 1, Max: maxInt, Doc: "No effect: deadlocks are found at once."},
	{Name: "max_parallel_workers_per_gather", Kind: Integer, Default: "0", Max: 1024, Doc: "No effect: a query runs on one thread."},
	{Name: "max_parallel_maintenance_workers", Kind: Integer, Default: "0", Max: 1024, Doc: "No effect: an index is built on one thread."},
	{Name: "temp_buffers", Kind: Integer, Unit: "kB", Default: "8192", Min: 800, Max: maxInt, Doc: "No effect: temporary tables share the pool."},
	{Name: "jit", Kind: Bool, Default: "off", Doc: "No effect: there is no JIT compiler."},
	{Name: "synchronize_seqscans", Kind: Bool, Default: "off", Doc: "No effect: every scan starts at the first page."},
	{Name: "check_function_bodies", Kind: Bool, Default: "on", Doc: "No effect: there are no user-defined functions."},
	{Name: "row_security", Kind: Bool, Default: "on", Doc: "No effect: there are no row security policies."},
	{Name: "escape_string_warning", Kind: Bool, Default: "on", Doc: "No effect: strings conform to the standard."},
	{Name: "xmloption", Kind: Enum, Default: "content", Choices: []string{"content", "document"}, Doc: "No effect: there is no xml type."},
}

var facts = []*Definition{
	{Name: "server_version", Scope: Fixed, Default: "15.0 (ebresdb)", reported: true, Doc: "The version of PostgreSQL whose behaviour ebresdb follows."},
	{Name: "server_version_num", Scope: Fixed, Kind: Integer, Default: "150000", Doc: "That version as a number."},
	{Name: "server_encoding", Scope: Fixed, Default: "UTF8", reported: true, Doc: "The character set of stored text."},
	{Name: "integer_datetimes", Scope: Fixed, Kind: Bool, Default: "on", reported: true, Doc: "Times are stored as integers."},
	{Name: "in_hot_standby", Scope: Fixed, Kind: Bool, Default: "off", reported: true, Doc: "The server is a standby."},
	{Name: "is_superuser", Scope: Fixed, Kind: Bool, Default: "off", reported: true, Doc: "The current role is a superuser."},
	{Name: "ssl", Scope: Fixed, Kind: Bool, Default: "off", Doc: "The server offers TLS."},
	{Name: "port", Scope: Fixed, Kind: Integer, Default: "0", Doc: "The port that the server listens on."},
	{Name: "shared_buffers", Scope: Fixed, Kind: Integer, Unit: "kB", Default: "0", Doc: "The size of the buffer pool: set buffer_pool_size."},
	{Name: "fsync", Scope: Fixed, Kind: Bool, Default: "on", Doc: "Writes are synced."},
	{Name: "data_checksums", Scope: Fixed, Kind: Bool, Default: "on", Doc: "Pages carry checksums."},
	{Name: "block_size", Scope: Fixed, Kind: Integer, Default: "8192", Doc: "The bytes in a page."},
	{Name: "max_identifier_length", Scope: Fixed, Kind: Integer, Default: "63", Doc: "The most bytes in a name."},
	{Name: "max_index_keys", Scope: Fixed, Kind: Integer, Default: "32", Doc: "The most columns in an index."},
	{Name: "max_prepared_transactions", Scope: Fixed, Kind: Integer, Default: "0", Doc: "There is no two-phase commit."},
	{Name: "lc_collate", Scope: Fixed, Default: "C", Doc: "The locale by which text sorts."},
	{Name: "lc_ctype", Scope: Fixed, Default: "C", Doc: "The locale of character classes."},
}

func timeout(name, doc string) *Definition {
	return &Definition{Name: name, Kind: Integer, Unit: "ms", Default: "0", Max: maxInt, Doc: doc}
}

// definitions is sorted by name, and byName has lower-case keys.
var definitions, byName = index(bufferSettings, serverSettings, sessionSettings, singleValued, plannerSwitches(), harmless, facts)

func index(groups ...[]*Definition) ([]*Definition, map[string]*Definition) {
	list := slices.Concat(groups...)
	slices.SortFunc(list, func(a, b *Definition) int { return strings.Compare(strings.ToLower(a.Name), strings.ToLower(b.Name)) })
	named := make(map[string]*Definition, len(list))
	for _, d := range list {
		named[strings.ToLower(d.Name)] = d
	}
	return list, named
}

// All returns every setting, in the order of their names.
func All() []*Definition { return definitions }
