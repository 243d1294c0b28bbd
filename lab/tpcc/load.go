package tpcc

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"runtime"

	"github.com/jackc/pgx/v5"
	"golang.org/x/sync/errgroup"
)

// MaxWarehouses is the limit of a load, at about 80 MB each.
const MaxWarehouses = 10_000

// LoadOptions size the data.
type LoadOptions struct {
	Warehouses int
	Seed       uint64
	// Shrink divides the items and the customers, by up to 100, for quick tests.
	// The specification's size is 0 or 1.
	Shrink int
}

// Load replaces the schema with freshly populated tables.
func Load(ctx context.Context, url string, options LoadOptions) error {
	shrink := max(1, options.Shrink)
	if options.Warehouses < 1 || options.Warehouses > MaxWarehouses || shrink > 100 {
		return fmt.Errorf("a load has 1 to %d warehouses, and shrinks by at most 100", MaxWarehouses)
	}
	p := &population{seed: options.Seed, scale: scale{
		warehouses: options.Warehouses, items: fullItems / shrink, customers: fullCustomers / shrink,
		lastNameC: newRandom(options.Seed, constantsStream, 0).between(0, 255),
	}}
	return WithConn(ctx, url, func(conn *pgx.Conn) error {
		if err := createTables(ctx, conn); err != nil {
			return fmt.Errorf("creating the TPC-C tables: %w", err)
		}
		// One connection to a table keeps its rows in the same places from load to load.
		group, groupCtx := errgroup.WithContext(ctx)
		group.SetLimit(max(2, runtime.GOMAXPROCS(0)))
		for i, t := range tables {
			group.Go(func() error {
				err := WithConn(groupCtx, url, func(conn *pgx.Conn) error { return p.load(groupCtx, conn, i) })
				if err != nil {
					return fmt.Errorf("loading %s: %w", t.name, err)
				}
				return nil
			})
		}
		if err := group.Wait(); err != nil {
			return err
		}
		return p.save(ctx, conn)
	})
}

func createTables(ctx context.Context, conn *pgx.Conn) error {
	statements := []string{"DROP SCHEMA IF EXISTS " + Schema + " CASCADE", "CREATE SCHEMA " + Schema}
	for _, t := range tables {
		statements = append(statements, fmt.Sprintf("CREATE TABLE %s (%s)", t.name, t.columns))
	}
	return ExecAll(ctx, conn, statements...)
}

// ExecAll runs statements one by one, each in a transaction of its own.
func ExecAll(ctx context.Context, conn *pgx.Conn, statements ...string) error {
	for _, statement := range statements {
		if _, err := conn.Exec(ctx, statement); err != nil {
			return err
		}
	}
	return nil
}

// load fills tables[i], and then builds its indexes, which is quicker than keeping them up.
func (p *population) load(ctx context.Context, conn *pgx.Conn, i int) error {
	t := tables[i]
	reader, writer := io.Pipe()
	defer reader.Close() // stops the rows if COPY fails
	go func() {
		out := &rowWriter{random: newRandom(p.seed, tableStream, int64(i)), out: bufio.NewWriterSize(writer, 64<<10)}
		t.rows(p, out)
		writer.CloseWithError(out.out.Flush())
	}()
	if _, err := conn.PgConn().CopyFrom(ctx, reader, "COPY "+t.name+" FROM STDIN"); err != nil {
		return err
	}
	var statements []string
	if t.key != "" {
		statements = append(statements, fmt.Sprintf("ALTER TABLE %s ADD PRIMARY KEY (%s)", t.name, t.key))
	}
	if t.index != "" {
		statements = append(statements, fmt.Sprintf("CREATE INDEX %[1]s_lookup ON %[1]s (%s)", t.name, t.index))
	}
	return ExecAll(ctx, conn, append(statements, "VACUUM ANALYZE "+t.name)...)
}
