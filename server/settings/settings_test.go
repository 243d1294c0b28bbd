package settings

import (
	"slices"
	"testing"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

func newSession(t *testing.T, start map[string]string, superuser bool) *Session {
	server, err := NewServer(start)
	if err != nil {
		t.Fatal(err)
	}
	return server.NewSession(func() bool { return superuser })
}

// set returns what SHOW prints afterwards, or the code of the refusal.
func set(s *Session, lifetime Lifetime, name string, items ...string) string {
	if err := s.Set(name, items, lifetime); err != nil {
		return string(sqlerr.From(err).Code)
	}
	return show(s, name)
}

func show(s *Session, name string) string {
	d, _ := s.Lookup(name)
	return d.Display(s.Get(d))
}

func TestValues(t *testing.T) {
	s := newSession(t, nil, false)
	for _, c := range [][]string{ // want, name, items
		{"90s", "statement_timeout", "1.5 min"}, {"1500ms", "STATEMENT_TIMEOUT", "1500"}, {"2ms", "lock_timeout", "2000us"},
		{"22023", "lock_timeout", "-1"}, {"22023", "lock_timeout", "1kB"}, {"22023", "lock_timeout", "NaN"}, {"22023", "lock_timeout", "1", "2"},
		{"1GB", "work_mem", "1024MB"}, {"64kB", "work_mem", "65536B"}, {"16MB", "work_mem"},
		{"off", "buffer_hints", "F"}, {"22023", "buffer_hints", "o"}, {"off", "synchronous_commit", "false"},
		{"serializable", "default_transaction_isolation", "SERIALIZABLE"},
		{`"$user", "A b", c`, "search_path", "$user", "A b", "c"},
		{"ISO, MDY", "datestyle", "iso"}, {"0A000", "datestyle", "German"}, {"22023", "datestyle", "odd"},
		{"0A000", "standard_conforming_strings", "off"}, {"LATIN1", "client_encoding", "iso-8859-1"},
		{"Europe/Paris", "timezone", "europe/paris"}, {"22023", "timezone", "Mars/Base"},
		{"1", "app.tenant", "1"}, {"", "app.tenant"}, {"42602", "app..x", "1"}, {"42704", "tenant", "1"},
		{"55P02", "server_version", "1"}, {"55P02", "max_connections", "1"}, {"42501", "buffer_policy", "lru"},
	} {
		if got := set(s, UntilChanged, c[1], c[2:]...); got != c[0] {
			t.Errorf("%q: got %q, want %q", c[1:], got, c[0])
		}
	}
}

func TestEveryDefaultIsCanonical(t *testing.T) {
	for _, d := range All() {
		if got, err := d.normalize(d.Default); d.Scope != Fixed && (err != nil || got != d.Default) {
			t.Errorf("%s: %q becomes %q, %v", d.Name, d.Default, got, err)
		}
	}
}

func TestChangesFollowTheTransaction(t *testing.T) {
	s := newSession(t, map[string]string{"application_name": "flag"}, true)
	var heard []string
	if err := s.Bind("application_name", Binding{Set: func(v string) error { heard = append(heard, v); return nil }}); err != nil {
		t.Fatal(err)
	}
	set(s, UntilChanged, "application_name", "kept")
	set(s, Local, "application_name", "local")
	mark := s.Mark()
	set(s, UntilChanged, "application_name", "undone")
	s.RollbackTo(mark)
	s.Commit()
	set(s, UntilChanged, "application_name")
	set(s, UntilChanged, "autovacuum", "off")
	s.RollbackTo(0)
	if want := []string{"flag", "kept", "local", "undone", "local", "kept", "flag", "kept"}; !slices.Equal(heard, want) {
		t.Errorf("heard %q, want %q", heard, want)
	}
	if err := s.ResetAll(); err != nil || show(s, "application_name") != "flag" || show(s, "autovacuum") != "off" {
		t.Errorf("after RESET ALL: %q, %q, %v", show(s, "application_name"), show(s, "autovacuum"), err)
	}
}

func TestOnlyChangesAreReported(t *testing.T) {
	s := newSession(t, nil, false)
	report := func() (told []string) {
		s.Report(func(name, value string) { told = append(told, name+"="+value) })
		return told
	}
	if first := report(); len(first) != 13 {
		t.Errorf("at login: %q", first)
	}
	set(s, UntilChanged, "timezone", "asia/tokyo")
	set(s, UntilChanged, "work_mem", "1MB")
	if got := report(); !slices.Equal(got, []string{"TimeZone=Asia/Tokyo"}) {
		t.Errorf("got %q", got)
	}
}

func TestSplitNames(t *testing.T) {
	if got := SplitNames(`"$user",Public , "A"",b"`); !slices.Equal(got, []string{"$user", "public", `A",b`}) {
		t.Errorf("got %q", got)
	}
}
