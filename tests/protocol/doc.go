// Package protocol tests the server message by message, against the replies that PostgreSQL 15 gives.
//
// It is part of the engine's inside, not of the offered Go API.
package protocol
