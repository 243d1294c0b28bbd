package session

import (
	"bytes"
	"context"
	"fmt"
	"log/slog"
	"net"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/internal/vfs"
	"github.com/ebresdb/ebresdb/server/settings"
	"github.com/ebresdb/ebresdb/server/wire"
	"github.com/ebresdb/ebresdb/sql/builtin"
	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/storage"
	"github.com/ebresdb/ebresdb/txn"
)

func init() {
	builtin.Register(&builtin.Func{Name: "test_panic", Result: types.Int4, Volatility: builtin.Volatile,
		Call: func(*types.Env, []types.Value) (types.Value, error) { panic("planted") }})
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newCluster(t testing.TB) *Cluster {
	store := must(storage.Open(storage.Config{Dir: "db", FS: vfs.NewMem(), Frames: 256}))
	t.Cleanup(func() { store.Close() })
	return &Cluster{Store: store, Catalog: must(catalog.Open(store)), Settings: must(settings.NewServer(nil)), Log: slog.New(slog.DiscardHandler)}
}

// connectByPipe is a client from beyond loopback, as far as the server can tell.
func connectByPipe(t *testing.T, c *Cluster, login string) (*pgconn.PgConn, error) {
	near, far := net.Pipe()
	var serving sync.WaitGroup
	serving.Go(func() { c.Serve(far) })
	t.Cleanup(func() { near.Close(); serving.Wait() })
	config := must(pgconn.ParseConfig("host=127.0.0.1 dbname=postgres sslmode=disable " + login))
	config.DialFunc = func(context.Context, string, string) (net.Conn, error) { return near, nil }
	return pgconn.ConnectConfig(t.Context(), config)
}

func TestRemoteClientsNeedAPassword(t *testing.T) {
	c := newCluster(t)
	refused := func(login string) {
		if _, err := connectByPipe(t, c, login); err == nil || !strings.Contains(err.Error(), "28P01") {
			t.Errorf("%s: got %v", login, err)
		}
	}
	refused("user=postgres password=''")
	refused("user=absent password=secret")
	if err := c.SetPassword("secret"); err != nil {
		t.Fatal(err)
	}
	refused("user=postgres password=wrong")
	if _, err := connectByPipe(t, c, "user=postgres password=secret"); err != nil {
		t.Error(err)
	}
}

func TestPanicFailsOnlyItsStatement(t *testing.T) {
	c := newCluster(t)
	if err := c.SetPassword("secret"); err != nil {
		t.Fatal(err)
	}
	conn := must(connectByPipe(t, c, "user=postgres password=secret"))
	run := func(sql string) ([]*pgconn.Result, error) { return conn.Exec(t.Context(), sql).ReadAll() }
	must(run("CREATE TABLE t AS SELECT 1 AS n"))
	for _, sql := range []string{"SELECT test_panic() FROM t", "UPDATE t SET n = 2; UPDATE t SET n = test_panic()", "COPY (SELECT test_panic() FROM t) TO STDOUT"} {
		if _, err := run(sql); err == nil || !strings.Contains(err.Error(), "XX000") {
			t.Errorf("%s: got %v", sql, err)
		}
		if got := must(run("UPDATE t SET n = n RETURNING n"))[0].Rows[0][0]; string(got) != "1" {
			t.Errorf("after %s: n = %s", sql, got)
		}
	}
}

func TestWorkerGivesWayToAClient(t *testing.T) {
	c := newCluster(t)
	c.Settings = must(settings.NewServer(map[string]string{"client_connection_check_interval": "10ms"}))
	if err := c.SetPassword("secret"); err != nil {
		t.Fatal(err)
	}
	conn := must(connectByPipe(t, c, "user=postgres password=secret"))
	must(conn.Exec(t.Context(), "CREATE TABLE t (n int)").ReadAll())
	var running sync.WaitGroup
	t.Cleanup(running.Wait)
	running.Go(func() { c.Watch(t.Context()) })

	locked, ended := make(chan error), make(chan error, 1)
	running.Go(func() {
		ended <- c.inWorker("postgres", "an endless vacuum", func(s *Session) error {
			locked <- s.tx.LockTable(c.Catalog.Tables()[0].OID, txn.ShareUpdateExclusive, txn.NoWait)
			for s.tx.Interrupted() == nil && t.Context().Err() == nil {
				time.Sleep(time.Millisecond)
			}
			return s.tx.Interrupted()
		})
	})
	if err := <-locked; err != nil {
		t.Fatal(err)
	}
	if _, err := conn.Exec(t.Context(), "SET lock_timeout = '1min'; DROP TABLE t").ReadAll(); err != nil {
		t.Fatal(err)
	}
	if err := <-ended; err == nil || !givesWay(err) {
		t.Errorf("the worker ended with %v", err)
	}
}

// replay is a socket that offers the same request at every read.
type replay struct {
	net.Conn
	request, reply []byte
	reads, writes  int
}

func (r *replay) Read(p []byte) (int, error) { r.reads++; return copy(p, r.request), nil }

func (r *replay) Write(p []byte) (int, error) {
	r.writes, r.reply = r.writes+1, append(r.reply[:0], p...)
	return len(p), nil
}

// repeater returns a function that makes a round trip with the given messages.
func repeater(t testing.TB, s *Session, socket *replay, messages ...pgproto3.Message) func() {
	socket.request = nil
	for _, m := range messages {
		socket.request = must(m.Encode(socket.request))
	}
	return func() {
		for range messages {
			kind, body, err := s.read()
			if err == nil {
				err = s.handle(kind, body)
			}
			if err != nil {
				t.Fatal(err)
			}
		}
	}
}

func lookupSession(t testing.TB) (*Session, *replay) {
	socket := &replay{}
	s := &Session{cluster: newCluster(t), socket: socket, conn: wire.NewConn(socket)}
	if err := s.connect("postgres", "postgres"); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.disconnect)
	repeater(t, s, socket,
		&pgproto3.Query{String: "CREATE TABLE t (k int PRIMARY KEY, v int); INSERT INTO t SELECT n, 7 * n FROM generate_series(1, 5000) n"},
		&pgproto3.Parse{Name: "lookup", Query: lookup}, &pgproto3.Sync{})()
	return s, socket
}

const lookup = "SELECT v FROM t WHERE k = $1"

var lookups = map[string][]pgproto3.Message{
	"prepared": {&pgproto3.Bind{PreparedStatement: "lookup", Parameters: [][]byte{[]byte("111")}},
		&pgproto3.Describe{ObjectType: 'P'}, &pgproto3.Execute{}, &pgproto3.Sync{}},
	"unnamed": {&pgproto3.Parse{Query: lookup}, &pgproto3.Bind{Parameters: [][]byte{[]byte("111")}},
		&pgproto3.Describe{ObjectType: 'P'}, &pgproto3.Execute{}, &pgproto3.Sync{}},
	"simple": {&pgproto3.Query{String: "SELECT v FROM t WHERE k = 111"}},
}

func TestRoundTripIsOneReadOneWriteAndNoGarbage(t *testing.T) {
	s, socket := lookupSession(t)
	for name, most := range map[string]float64{"prepared": 0, "unnamed": 0, "simple": 1} { // the copy of the text
		trip := repeater(t, s, socket, lookups[name]...)
		trip()
		socket.reads, socket.writes = 0, 0
		allocations := testing.AllocsPerRun(99, trip)
		if allocations > most || socket.reads != 100 || socket.writes != 100 || !bytes.Contains(socket.reply, []byte("777")) {
			t.Errorf("%s: %v allocations a trip, %d reads, %d writes, reply %q", name, allocations, socket.reads, socket.writes, socket.reply)
		}
	}
}

func BenchmarkRoundTrip(b *testing.B) {
	s, socket := lookupSession(b)
	for name, messages := range lookups {
		b.Run(name, func(b *testing.B) {
			for trip := repeater(b, s, socket, messages...); b.Loop(); {
				trip()
			}
		})
	}
}

func TestPlanCacheIsBounded(t *testing.T) {
	for _, length := range []int{10, maxCachedEach / 2} {
		var cache planCache
		for i := range 1000 {
			key := fmt.Appendf(nil, "%*d", length, i)
			p := &prepared{text: string(key)}
			if cache.put(key, p); cache.get(key) != p {
				t.Fatal("the newest plan is missing")
			}
		}
		if n := len(cache.plans); n != min(maxCachedPlans, maxCachedText/length) {
			t.Errorf("%d plans of %d bytes", n, length)
		}
	}
}

func TestClockLiteralsAreNotCached(t *testing.T) {
	for text, want := range map[string]bool{
		"SELECT 'NOW'::timestamp": true, "SELECT date $$today$$": true, "SELECT timestamp 'tomorrow 10:00'": true,
		"INSERT INTO t VALUES ($1, now(), $2)": false, "SELECT 'known'": false,
	} {
		if readsClock(text) != want {
			t.Errorf("%s: want %v", text, want)
		}
	}
}
