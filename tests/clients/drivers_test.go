package clients

import (
	"context"
	"database/sql"
	"errors"
	"reflect"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/lib/pq"

	"github.com/ebresdb/ebresdb/server"
	"github.com/ebresdb/ebresdb/server/servertest"
)

const (
	createSamples = `CREATE TABLE samples (id int PRIMARY KEY, big int8, ok bool, ratio float8, price numeric(10,2), label varchar(9),
		code char(3), data bytea, at timestamptz, tags text[], key uuid, doc jsonb)`
	insertSample = "INSERT INTO samples VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12)"
	selectSample = "SELECT * FROM samples WHERE id = $1"
)

type sample struct {
	ID          int32
	Big         int64
	OK          bool
	Ratio       float64
	Price       float64
	Label, Code string
	Data        []byte
	At          time.Time
	Tags        []string
	Key, Doc    string
}

func newSample(id int32) sample {
	return sample{id, -1 << 62, true, 0.1, 120000.5, `é'\`, "a  ", []byte{0, 255}, time.UnixMicro(1e15 + 1), []string{"a b", ""},
		"123e4567-e89b-12d3-a456-426614174000", `{"a": [1, null]}`}
}

func (s sample) values() []any {
	return []any{s.ID, s.Big, s.OK, s.Ratio, s.Price, s.Label, s.Code, s.Data, s.At, s.Tags, s.Key, s.Doc}
}

func (s sample) check(t *testing.T, id int32) {
	t.Helper()
	if s.At = time.UnixMicro(s.At.UnixMicro()); !reflect.DeepEqual(s, newSample(id)) {
		t.Errorf("got  %+v\nwant %+v", s, newSample(id))
	}
}

func succeed(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func errorOf[T any](_ T, err error) error { return err }

func TestPgx(t *testing.T) {
	for _, mode := range []string{"cache_statement", "cache_describe", "describe_exec", "exec", "simple_protocol"} {
		t.Run(mode, func(t *testing.T) {
			ctx := t.Context()
			conn := servertest.Connect(t, servertest.InMemory(t, server.Config{}).URL()+"&target_session_attrs=primary&default_query_exec_mode="+mode)
			succeed(t, conn.Ping(ctx))
			succeed(t, errorOf(conn.Exec(ctx, createSamples)))
			insert := func(ids ...int32) error {
				var batch pgx.Batch
				for _, id := range ids {
					batch.Queue(insertSample, newSample(id).values()...)
				}
				return conn.SendBatch(ctx, &batch).Close()
			}
			succeed(t, insert(1, 2))
			if err := insert(3, 1, 4); servertest.Code(err) != "23505" {
				t.Errorf("got %v", err)
			}
			succeed(t, pgx.BeginFunc(ctx, conn, func(tx pgx.Tx) error {
				nested, err := tx.Begin(ctx)
				succeed(t, errors.Join(err, insert(5)))
				return errors.Join(nested.Rollback(ctx), insert(6))
			}))
			servertest.Expect(t, conn, "SELECT id FROM samples ORDER BY id", "1;2;6")

			columns := []string{"id", "big", "ok", "ratio", "price", "label", "code", "data", "at", "tags", "key", "doc"}
			source := pgx.CopyFromSlice(2000, func(i int) ([]any, error) { return newSample(int32(i) + 10).values(), nil })
			succeed(t, errorOf(conn.CopyFrom(ctx, pgx.Identifier{"samples"}, columns, source)))
			for _, id := range []int32{1, 2009} {
				rows, _ := conn.Query(ctx, selectSample, id)
				got, err := pgx.CollectExactlyOneRow(rows, pgx.RowToStructByPos[sample])
				succeed(t, err)
				got.check(t, id)
			}
			succeed(t, conn.DeallocateAll(ctx))
		})
	}
}

func TestLibPQ(t *testing.T) {
	db, err := sql.Open("postgres", servertest.InMemory(t, server.Config{Password: "secret"}).URL())
	succeed(t, err)
	defer db.Close()
	arguments := func(id int32) []any {
		values := newSample(id).values()
		values[9] = pq.Array(values[9])
		return values
	}
	succeed(t, errorOf(db.Exec(createSamples)))
	succeed(t, errorOf(db.Exec(insertSample, arguments(1)...)))
	tx, err := db.BeginTx(t.Context(), &sql.TxOptions{Isolation: sql.LevelSerializable})
	succeed(t, err)
	load, err := tx.Prepare("COPY samples FROM STDIN")
	succeed(t, err)
	succeed(t, errors.Join(errorOf(load.Exec(arguments(2)...)), errorOf(load.Exec()), load.Close(), tx.Commit()))
	for _, id := range []int32{1, 2} {
		var s sample
		succeed(t, db.QueryRow(selectSample, id).Scan(&s.ID, &s.Big, &s.OK, &s.Ratio, &s.Price, &s.Label, &s.Code, &s.Data, &s.At, pq.Array(&s.Tags), &s.Key, &s.Doc))
		s.check(t, id)
	}
	var failure *pq.Error
	if _, err := db.Exec(insertSample, arguments(1)...); !errors.As(err, &failure) || failure.Constraint != "samples_pkey" {
		t.Errorf("got %v", err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
	defer cancel()
	if _, err := db.ExecContext(ctx, "SELECT pg_sleep(5)"); err == nil {
		t.Error("the statement was not cancelled")
	}
}
