package tpcc

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

// batch is statements that go to the server in one round trip. pgx prepares
// each text once on a connection.
type batch struct{ pgx.Batch }

// changeOne queues a statement that must change exactly one row.
func (b *batch) changeOne(sql string, args ...any) {
	b.Queue(sql, args...).Exec(func(tag pgconn.CommandTag) error {
		if tag.RowsAffected() != 1 {
			return fmt.Errorf("%d rows, not one, were changed by: %s", tag.RowsAffected(), sql)
		}
		return nil
	})
}

// into reads the one row of a result. A column without a destination is fetched
// as a terminal would need it, and dropped.
func into(destinations ...any) func(pgx.Rows) error {
	return func(rows pgx.Rows) error {
		if found, err := scanIfAny(rows, destinations...); err != nil || found {
			return err
		}
		return errors.New("a row that must exist was not found")
	}
}

// scanIfAny reads the first columns of a result that has at most one row.
func scanIfAny(rows pgx.Rows, destinations ...any) (found bool, err error) {
	for ; rows.Next(); found = true {
		if found {
			return false, errors.New("a key has more than one row")
		}
		padded := make([]any, len(rows.FieldDescriptions()))
		copy(padded, destinations)
		if err := rows.Scan(padded...); err != nil {
			return false, err
		}
	}
	return found, rows.Err()
}

// send runs the statements and empties the batch.
func (b *batch) send(ctx context.Context, conn *pgx.Conn) error {
	err := conn.SendBatch(ctx, &b.Batch).Close()
	b.Batch = pgx.Batch{}
	return err
}

// commit sends the batch and ends the transaction.
func (b *batch) commit(ctx context.Context, conn *pgx.Conn) error {
	b.Queue("COMMIT").Exec(func(tag pgconn.CommandTag) error {
		if tag.String() != "COMMIT" {
			return pgx.ErrTxCommitRollback
		}
		return nil
	})
	return b.send(ctx, conn)
}

func toCents(amount float64) Cents { return Cents(math.Round(amount * 100)) }
