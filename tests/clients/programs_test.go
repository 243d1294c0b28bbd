package clients

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/ebresdb/ebresdb/internal/testenv"
	"github.com/ebresdb/ebresdb/server"
	"github.com/ebresdb/ebresdb/server/servertest"
)

// runAgainst runs a program whose libpq defaults lead to address, and returns its output.
func runAgainst(t *testing.T, address, program string, args ...string) string {
	t.Helper()
	host, port, _ := net.SplitHostPort(address)
	cmd := exec.CommandContext(t.Context(), testenv.Program(t, program), args...)
	cmd.Env = append(os.Environ(), "PGHOST="+host, "PGHOSTADDR="+host, "PGPORT="+port, "PGUSER=postgres", "PGDATABASE=postgres")
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s %s: %v\n%s", program, strings.Join(args, " "), err, out)
	}
	return string(out)
}

const pgbenchBalances = `SELECT (SELECT sum(abalance) FROM pgbench_accounts) = (SELECT sum(delta) FROM pgbench_history),
	(SELECT sum(bbalance) FROM pgbench_branches) = (SELECT sum(tbalance) FROM pgbench_tellers), (SELECT count(*) FROM pgbench_history)`

func TestPgbench(t *testing.T) {
	s := servertest.InMemory(t, server.Config{PoolSize: "1MB"}) // the data is about 15 times that
	runAgainst(t, s.Addr(), "pgbench", "-i", "--foreign-keys")
	for _, mode := range []string{"simple", "extended", "prepared"} {
		for _, script := range []string{"tpcb-like", "simple-update", "select-only"} {
			if out := runAgainst(t, s.Addr(), "pgbench", "-n", "-M", mode, "-b", script, "-c", "4", "-t", "25"); strings.Contains(out, "error") {
				t.Errorf("%s, %s: %s", mode, script, out)
			}
		}
	}
	servertest.Expect(t, s.Connect(t), pgbenchBalances, "t|t|600")
}

func TestPsqlCopy(t *testing.T) {
	s := servertest.InMemory(t, server.Config{})
	conn := s.Connect(t)
	servertest.Exec(t, conn, `CREATE TABLE source (n int, v text, d numeric, b bytea); CREATE TABLE target (LIKE source);
		INSERT INTO source VALUES (1, '', 1.50, '\x00ff'), (2, NULL, NULL, NULL), (3, E'a,"b"\t\\.\r\né', -1e-9, '')`)
	for _, options := range []string{"", "csv header", "with delimiter '|' null 'none'", "(format csv, quote '''', encoding 'latin1')", "binary"} {
		file := filepath.Join(t.TempDir(), "rows")
		runAgainst(t, s.Addr(), "psql", "-X", "-v", "ON_ERROR_STOP=1", "-c", "TRUNCATE target",
			"-c", `\copy source to '`+file+`' `+options, "-c", `\copy target from '`+file+`' `+options)
		servertest.Expect(t, conn, "TABLE target", servertest.Exec(t, conn, "TABLE source"))
	}
	if got := runAgainst(t, s.Addr(), "psql", "-XAtq", "-f", "testdata/inline_copy.sql"); got != "a\nb\n" {
		t.Errorf("inline data gave %q", got)
	}
}

func TestSysbench(t *testing.T) {
	s := servertest.InMemory(t, server.Config{})
	host, port, _ := net.SplitHostPort(s.Addr())
	sysbench := func(script, command string) {
		runAgainst(t, s.Addr(), "sysbench", script, "--db-driver=pgsql", "--pgsql-host="+host, "--pgsql-port="+port, "--pgsql-user=postgres",
			"--pgsql-db=postgres", "--table-size=2000", "--threads=3", "--events=60", "--time=0", command)
	}
	sysbench("oltp_read_write", "prepare")
	for script := range strings.FieldsSeq(`oltp_read_write oltp_read_only oltp_write_only oltp_point_select oltp_update_index
		oltp_update_non_index select_random_points select_random_ranges oltp_insert`) {
		sysbench(script, "run")
	}
	servertest.Expect(t, s.Connect(t), "SELECT count(*), count(DISTINCT id) FROM sbtest1", "2060|2060")
	sysbench("oltp_delete", "run")
	sysbench("oltp_read_write", "cleanup")
}

func TestPsycopg(t *testing.T) {
	const python = "/usr/bin/python3" // the one for which the system's packages install
	for _, module := range []string{"psycopg2", "psycopg"} {
		t.Run(module, func(t *testing.T) {
			if exec.Command(python, "-c", "import "+module).Run() != nil {
				testenv.Missing(t, "%s is not installed", module)
			}
			runAgainst(t, servertest.InMemory(t, server.Config{}).Addr(), python, "testdata/use_"+module+".py")
		})
	}
}

func TestJDBCStatements(t *testing.T) {
	const driver = "/usr/share/java/postgresql.jar"
	if _, err := os.Stat(driver); err != nil {
		testenv.Missing(t, "%s is not installed", driver)
	}
	address := servertest.InMemory(t, server.Config{Password: "secret"}).Addr()
	runAgainst(t, address, "java", "-XX:TieredStopAtLevel=1", "-cp", driver, "testdata/Statements.java",
		"jdbc:postgresql://"+address+"/postgres?user=postgres&password=secret")
}

func TestPgBouncer(t *testing.T) {
	s := servertest.InMemory(t, server.Config{})
	address := startPgBouncer(t, s.Addr())
	runAgainst(t, address, "pgbench", "-i")
	for _, mode := range []string{"simple", "extended"} {
		runAgainst(t, address, "pgbench", "-n", "-M", mode, "-c", "6", "-t", "20")
	}
	servertest.Expect(t, s.Connect(t), pgbenchBalances, "t|t|240")
	// With one connection in its session pool, each client gets the one that the last has left.
	for range 2 {
		runAgainst(t, address, "psql", "-X", "-d", "session", "-c", "PREPARE p AS SELECT 1; CREATE TEMP TABLE scratch ()")
	}
}

func startPgBouncer(t *testing.T, backend string) (address string) {
	program := testenv.Program(t, "/usr/sbin/pgbouncer")
	free, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	address = free.Addr().String()
	free.Close()
	_, port, _ := net.SplitHostPort(address)
	_, backendPort, _ := net.SplitHostPort(backend)
	config := fmt.Sprintf(`[databases]
postgres = host=127.0.0.1 port=%[1]s user=postgres pool_mode=transaction pool_size=2
session = host=127.0.0.1 port=%[1]s user=postgres dbname=postgres pool_mode=session pool_size=1
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = %[2]s
unix_socket_dir =
auth_type = any
`, backendPort, port)
	if os.Geteuid() == 0 {
		config += "user = nobody\n"
	}
	path := filepath.Join(t.TempDir(), "pgbouncer.ini")
	if err := os.WriteFile(path, []byte(config), 0o600); err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), program, "-q", path)
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = cmd.Wait() }) // the end of the test's context kills it
	for start := time.Now(); ; time.Sleep(10 * time.Millisecond) {
		conn, err := pgx.Connect(t.Context(), "postgres://postgres@"+address+"/postgres?sslmode=disable")
		if err == nil {
			conn.Close(t.Context())
			return address
		}
		if time.Since(start) > time.Minute {
			t.Fatal(err)
		}
	}
}
