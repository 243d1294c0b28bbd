// Package schema tests the tools that read and move schemas, unmodified: psql, pg_dump, JDBC's metadata
// calls and GORM's migrator.
//
// It is part of the engine's inside, not of the offered Go API.
package schema
