package tpcc

import (
	"context"

	"github.com/jackc/pgx/v5"
)

// orderStatus is clause 2.6.2.
type orderStatus struct {
	customer customerChoice
}

func (t orderStatus) run(ctx context.Context, conn *pgx.Conn, _ *Outcome) error {
	var b batch
	b.Queue("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY")
	c, err := t.customer.resolve(ctx, conn, &b)
	if err != nil {
		return err
	}
	var order int
	b.Queue(`SELECT c_balance, c_first, c_middle, c_last FROM customer WHERE c_w_id = $1 AND c_d_id = $2 AND c_id = $3`,
		c.Warehouse, c.District, c.ID).Query(into())
	b.Queue(`SELECT o_id, o_entry_d, o_carrier_id FROM orders WHERE o_w_id = $1 AND o_d_id = $2 AND o_c_id = $3
		ORDER BY o_id DESC LIMIT 1`, c.Warehouse, c.District, c.ID).Query(into(&order))
	if err := b.send(ctx, conn); err != nil {
		return err
	}
	b.Queue(`SELECT ol_i_id, ol_supply_w_id, ol_quantity, ol_amount, ol_delivery_d FROM order_line
		WHERE ol_w_id = $1 AND ol_d_id = $2 AND ol_o_id = $3`, c.Warehouse, c.District, order)
	return b.commit(ctx, conn)
}

// stockLevel is clause 2.8.2. It needs only committed data, and so no transaction block.
type stockLevel struct {
	warehouse, district, threshold int
}

func (t stockLevel) run(ctx context.Context, conn *pgx.Conn, _ *Outcome) error {
	var next, low int
	err := conn.QueryRow(ctx, `SELECT d_next_o_id FROM district WHERE d_w_id = $1 AND d_id = $2`, t.warehouse, t.district).Scan(&next)
	if err != nil {
		return err
	}
	return conn.QueryRow(ctx, `SELECT count(DISTINCT s_i_id) FROM order_line JOIN stock ON s_w_id = $1 AND s_i_id = ol_i_id
		WHERE ol_w_id = $1 AND ol_d_id = $2 AND ol_o_id >= $3 AND ol_o_id < $4 AND s_quantity < $5`,
		t.warehouse, t.district, next-20, next, t.threshold).Scan(&low)
}

// reports are not part of TPC-C. Each reads one of the three large tables from end to end.
var reports = []string{
	`SELECT ol_number, count(*), sum(ol_quantity), sum(ol_amount) FROM order_line WHERE ol_delivery_d IS NOT NULL GROUP BY ol_number`,
	`SELECT count(*), sum(s_quantity), sum(s_ytd) FROM stock WHERE s_quantity < 30`,
	`SELECT c_credit, count(*), sum(c_balance) FROM customer GROUP BY c_credit`,
}
