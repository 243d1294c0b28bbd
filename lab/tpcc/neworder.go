package tpcc

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
)

// newOrder is clause 2.4.2, in two round trips.
type newOrder struct {
	customer Key
	lines    []orderLine
	mistyped bool // the last item does not exist
}

type orderLine struct {
	item, supplier, quantity int

	found    bool
	price    float64
	distInfo string
}

// takeStock has one statement to a district, as each reads a column of its own.
var takeStock = func() (statements [districts + 1]string) {
	for d := 1; d <= districts; d++ {
		statements[d] = fmt.Sprintf(`UPDATE stock
			SET s_quantity = s_quantity - $3 + CASE WHEN s_quantity - $3 >= 10 THEN 0 ELSE 91 END,
				s_ytd = s_ytd + $3, s_order_cnt = s_order_cnt + 1, s_remote_cnt = s_remote_cnt + $4
			WHERE s_w_id = $1 AND s_i_id = $2 RETURNING s_dist_%02d, s_quantity, s_data`, d)
	}
	return statements
}()

func (t newOrder) run(ctx context.Context, conn *pgx.Conn, outcome *Outcome) error {
	w, d := t.customer.Warehouse, t.customer.District
	order := Key{Warehouse: w, District: d}
	var b batch
	b.Queue("BEGIN")
	b.Queue(`SELECT c_discount, c_last, c_credit FROM customer WHERE c_w_id = $1 AND c_d_id = $2 AND c_id = $3`,
		w, d, t.customer.ID).Query(into())
	b.Queue(`SELECT w_tax FROM warehouse WHERE w_id = $1`, w).Query(into())
	b.Queue(`UPDATE district SET d_next_o_id = d_next_o_id + 1 WHERE d_w_id = $1 AND d_id = $2 RETURNING d_next_o_id - 1, d_tax`,
		w, d).Query(into(&order.ID))
	for i := range t.lines {
		t.queueLookup(&b, &t.lines[i])
	}
	if err := b.send(ctx, conn); err != nil {
		return err
	}
	if err := t.queueInserts(&b, order); err != nil {
		return err
	}
	// A mistyped order does all the work for its good items first (clause 2.4.2.3).
	if outcome.RolledBack = t.mistyped; t.mistyped {
		b.Queue("ROLLBACK")
		return b.send(ctx, conn)
	}
	outcome.Orders = []Key{order}
	return b.commit(ctx, conn)
}

func (t newOrder) queueLookup(b *batch, line *orderLine) {
	b.Queue(`SELECT i_price, i_name, i_data FROM item WHERE i_id = $1`, line.item).Query(func(rows pgx.Rows) (err error) {
		line.found, err = scanIfAny(rows, &line.price)
		return err
	})
	remote := 0
	if line.supplier != t.customer.Warehouse {
		remote = 1
	}
	b.Queue(takeStock[t.customer.District], line.supplier, line.item, line.quantity, remote).Query(func(rows pgx.Rows) error {
		if !line.found {
			return nil
		}
		return into(&line.distInfo)(rows)
	})
}

func (t newOrder) queueInserts(b *batch, order Key) error {
	allLocal := 1
	for _, line := range t.lines {
		if line.supplier != order.Warehouse {
			allLocal = 0
		}
	}
	b.changeOne(`INSERT INTO orders VALUES ($1, $2, $3, $4, $5, NULL, $6, $7)`,
		order.Warehouse, order.District, order.ID, t.customer.ID, time.Now(), len(t.lines), allLocal)
	b.changeOne(`INSERT INTO new_order VALUES ($1, $2, $3)`, order.Warehouse, order.District, order.ID)
	for i, line := range t.lines {
		if unused := t.mistyped && i == len(t.lines)-1; line.found == unused {
			return fmt.Errorf("the lookup of item %d gave the wrong answer", line.item)
		} else if unused {
			break
		}
		amount := toCents(line.price) * Cents(line.quantity)
		b.changeOne(`INSERT INTO order_line VALUES ($1, $2, $3, $4, $5, $6, NULL, $7, $8, $9)`,
			order.Warehouse, order.District, order.ID, i+1, line.item, line.supplier, line.quantity, amount.String(), line.distInfo)
	}
	return nil
}
