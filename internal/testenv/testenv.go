// Package testenv finds the outside programs that some tests need.
//
// It is part of the engine's inside, not of the offered Go API.
package testenv

import (
	"os"
	"testing"

	"github.com/ebresdb/ebresdb/internal/postgres"
)

// Missing skips a test that lacks something. Under CI=true it fails, since a skip there would go unseen.
func Missing(t testing.TB, format string, args ...any) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatalf(format, args...)
	}
	t.Skipf(format, args...)
}

// Program returns the path of an outside program, or ends the test through Missing.
func Program(t testing.TB, name string) string {
	t.Helper()
	path, err := postgres.Program(name)
	if err != nil {
		Missing(t, "%s is not installed", name)
	}
	return path
}

// Postgres starts a private PostgreSQL, which does not sync, for the length of the test.
func Postgres(t testing.TB, settings ...string) *postgres.Server {
	t.Helper()
	Program(t, "initdb")
	server, err := postgres.Start(postgres.Config{Settings: append([]string{"fsync=off"}, settings...)})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := server.Close(); err != nil {
			t.Error(err)
		}
	})
	return server
}
