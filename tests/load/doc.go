// Package load tests a whole server under pressure: many clients, a small pool, and far more data than memory.
//
// It is part of the engine's inside, not of the offered Go API.
package load
