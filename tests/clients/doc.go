// Package clients runs real drivers and tools, unmodified, against the server.
//
// It is part of the engine's inside, not of the offered Go API.
package clients
