package isolation

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/ebresdb/ebresdb/internal/testenv"
	"github.com/ebresdb/ebresdb/server/servertest"
)

var levels = map[string]string{"rc": "READ COMMITTED", "rr": "REPEATABLE READ", "ser": "SERIALIZABLE"}

// patience only turns a hang into a failure.
const patience = 30 * time.Second

type script struct {
	name   string
	levels []string
	steps  []step
}

type step struct{ place, session, sql, outcomes string }

func (s step) want(level string) string {
	for outcome := range strings.SplitSeq(s.outcomes, " | ") {
		marks, rest, marked := strings.Cut(outcome, ": ")
		if !marked {
			return outcome
		}
		if slices.Contains(strings.Fields(marks), level) {
			return rest
		}
	}
	return ""
}

func readScripts(t *testing.T, path string) (scripts []script) {
	text, err := os.ReadFile(path)
	must(t, err)
	var setup []step
	for i, line := range strings.Split(string(text), "\n") {
		if line = strings.TrimSpace(line); line == "" || line[0] == '#' {
			continue
		}
		if title, ok := strings.CutPrefix(line, "== "); ok {
			name, only, limited := strings.Cut(title, " @ ")
			if !limited {
				only = "rc rr ser"
			}
			scripts = append(scripts, script{name, strings.Fields(only), slices.Clone(setup)})
			continue
		}
		session, rest, _ := strings.Cut(line, ":")
		sql, outcomes, _ := strings.Cut(rest, " -> ")
		steps := &setup
		if len(scripts) > 0 {
			steps = &scripts[len(scripts)-1].steps
		}
		*steps = append(*steps, step{fmt.Sprintf("%s:%d", path, i+1), session, strings.TrimSpace(sql), outcomes})
	}
	return scripts
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func sqlState(err error) string {
	if known, ok := errors.AsType[*pgconn.PgError](err); ok {
		return known.Code
	}
	return fmt.Sprint(err)
}

// outcome runs sql and describes its last result as scripts do.
func outcome(conn *pgconn.PgConn, sql string) string {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	results, err := conn.Exec(ctx, sql).ReadAll()
	if err != nil {
		return "error " + sqlState(err)
	}
	last := results[len(results)-1]
	if len(last.Rows) == 0 && last.CommandTag.Select() {
		return "no rows"
	}
	if len(last.Rows) == 0 {
		return last.CommandTag.String()
	}
	rows := make([]string, len(last.Rows))
	for i, row := range last.Rows {
		rows[i] = strings.Trim(fmt.Sprintf("%s", row), "[]")
	}
	return strings.Join(rows, ", ")
}

// player runs scripts against one server, on connections that it keeps.
type player struct {
	owner *testing.T
	url   string
	conns map[string]*pgconn.PgConn
	// beforeDeadlock makes the session that closes a cycle its victim.
	beforeDeadlock string
}

func (p *player) conn(session string) *pgconn.PgConn {
	if p.conns[session] == nil {
		p.conns[session] = servertest.Connect(p.owner, p.url).PgConn()
	}
	return p.conns[session]
}

func (p *player) exec(t *testing.T, session, sql string) {
	t.Helper()
	if got := outcome(p.conn(session), sql); strings.HasPrefix(got, "error") {
		t.Fatalf("%s: %s", sql, got)
	}
}

func (p *player) play(t *testing.T, s script, level string) {
	pending := map[string]chan string{}
	defer p.reset(t, pending)
	p.exec(t, "setup", "DROP SCHEMA IF EXISTS public CASCADE; CREATE SCHEMA public")
	started := map[string]bool{}
	for _, step := range s.steps {
		conn, want := p.conn(step.session), step.want(level)
		if !started[step.session] {
			started[step.session] = true
			p.exec(t, step.session, "SET SESSION CHARACTERISTICS AS TRANSACTION ISOLATION LEVEL "+levels[level])
		}
		if want == "error 40P01" && p.beforeDeadlock != "" {
			p.exec(t, step.session, p.beforeDeadlock)
		}
		if step.sql != "" {
			result := make(chan string, 1)
			pending[step.session] = result
			go func() { result <- outcome(conn, step.sql) }()
		}
		if pending[step.session] == nil && want == "" {
			continue // at this level the statement did not wait
		}
		got := p.await(conn.PID(), pending[step.session], want == "waits")
		if got != "waits" {
			delete(pending, step.session)
		}
		if got != want && (want != "" || strings.HasPrefix(got, "error")) {
			t.Fatalf("%s: %s gave %q, want %q", step.place, step.sql, got, want)
		}
	}
	if len(pending) > 0 {
		t.Error("the script ends while a statement waits")
	}
}

// await returns a statement's result or, if asked to watch for that, "waits".
func (p *player) await(pid uint32, result chan string, watch bool) string {
	question := fmt.Sprintf("SELECT count(*) > 0 FROM pg_locks WHERE pid = %d AND NOT granted", pid)
	for watch && len(result) == 0 {
		if outcome(p.conn("monitor"), question) == "t" {
			return "waits"
		}
		time.Sleep(time.Millisecond)
	}
	return <-result
}

func (p *player) reset(t *testing.T, pending map[string]chan string) {
	for session, conn := range p.conns {
		if pending[session] != nil || conn.IsClosed() {
			delete(p.conns, session)
			_ = conn.Conn().Close()
			continue
		}
		p.exec(t, session, "ROLLBACK; RESET ALL; SELECT pg_advisory_unlock_all()")
	}
	for _, result := range pending {
		<-result
	}
}

func (p *player) playAll() {
	p.conns = map[string]*pgconn.PgConn{}
	paths, err := filepath.Glob("testdata/*.script")
	if must(p.owner, err); len(paths) == 0 {
		p.owner.Fatal("no scripts")
	}
	for _, path := range paths {
		for _, s := range readScripts(p.owner, path) {
			for _, level := range s.levels {
				p.owner.Run(s.name+"/"+level, func(t *testing.T) { p.play(t, s, level) })
			}
		}
	}
}

func TestScripts(t *testing.T) {
	(&player{owner: t, url: startServer(t)}).playAll()
}

func TestScriptsStatePostgresOutcomes(t *testing.T) {
	if testing.Short() {
		t.Skip("it runs none of our code")
	}
	peer := testenv.Postgres(t, "fsync=off", "deadlock_timeout=1min")
	(&player{owner: t, url: peer.URL(), beforeDeadlock: "SET deadlock_timeout = '1ms'"}).playAll()
}
