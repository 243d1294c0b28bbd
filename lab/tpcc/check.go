package tpcc

import (
	"context"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5"
)

// condition is one of clause 3.3.2, as an SQL test for the rows that break it.
type condition struct {
	number   int
	claim    string
	violated string
}

// audit tests several conditions in one pass over the same rows.
type audit struct {
	rows, from string
	conditions []condition
}

func audits(s scale) []audit {
	return []audit{
		{
			rows: "warehouses",
			from: `warehouse
				LEFT JOIN (SELECT d_w_id, sum(d_ytd) AS districts_ytd FROM district GROUP BY d_w_id) d ON d_w_id = w_id
				LEFT JOIN (SELECT h_w_id, sum(h_amount) AS paid FROM history GROUP BY h_w_id) h ON h_w_id = w_id`,
			conditions: []condition{
				{1, "W_YTD is the sum of D_YTD", "w_ytd <> coalesce(districts_ytd, 0)"},
				{8, "W_YTD is the sum of H_AMOUNT", "w_ytd <> coalesce(paid, 0)"},
			},
		},
		{
			rows: "districts",
			from: `district
				LEFT JOIN (SELECT o_w_id, o_d_id, max(o_id) AS last_order, count(*) AS placed, sum(o_ol_cnt) AS promised
					FROM orders GROUP BY o_w_id, o_d_id) o ON o_w_id = d_w_id AND o_d_id = d_id
				LEFT JOIN (SELECT no_w_id, no_d_id, min(no_o_id) AS first_open, max(no_o_id) AS last_open, count(*) AS waiting
					FROM new_order GROUP BY no_w_id, no_d_id) n ON no_w_id = d_w_id AND no_d_id = d_id
				LEFT JOIN (SELECT ol_w_id, ol_d_id, count(*) AS lines
					FROM order_line GROUP BY ol_w_id, ol_d_id) l ON ol_w_id = d_w_id AND ol_d_id = d_id
				LEFT JOIN (SELECT h_w_id, h_d_id, sum(h_amount) AS paid
					FROM history GROUP BY h_w_id, h_d_id) h ON h_w_id = d_w_id AND h_d_id = d_id
				LEFT JOIN (SELECT c_w_id, c_d_id, sum(c_delivery_cnt) AS deliveries
					FROM customer GROUP BY c_w_id, c_d_id) c ON c_w_id = d_w_id AND c_d_id = d_id`,
			conditions: []condition{
				{2, "D_NEXT_O_ID follows the last order", "d_next_o_id - 1 <> coalesce(last_order, 0) OR d_next_o_id - 1 <> last_open"},
				{3, "open orders have no gaps", "last_open - first_open + 1 <> waiting"},
				{4, "the sum of O_OL_CNT is the number of lines", "coalesce(promised, 0) <> coalesce(lines, 0)"},
				{9, "D_YTD is the sum of H_AMOUNT", "d_ytd <> coalesce(paid, 0)"},
				// As printed, this one holds only until the first Delivery.
				{11, "closed orders are those of the load and the deliveries since",
					fmt.Sprintf("coalesce(placed, 0) - coalesce(waiting, 0) <> %d + coalesce(deliveries, 0)", s.firstUndelivered()-1)},
			},
		},
		{
			rows: "orders",
			from: `orders
				LEFT JOIN new_order ON no_w_id = o_w_id AND no_d_id = o_d_id AND no_o_id = o_id
				LEFT JOIN (SELECT ol_w_id, ol_d_id, ol_o_id, count(*) AS lines, count(ol_delivery_d) AS delivered
					FROM order_line GROUP BY ol_w_id, ol_d_id, ol_o_id) l ON ol_w_id = o_w_id AND ol_d_id = o_d_id AND ol_o_id = o_id`,
			conditions: []condition{
				{5, "an order has no carrier exactly while it is open", "(o_carrier_id IS NULL) <> (no_o_id IS NOT NULL)"},
				{6, "O_OL_CNT is the number of lines", "o_ol_cnt <> coalesce(lines, 0)"},
				{7, "lines are delivered exactly when their order is", "delivered <> CASE WHEN o_carrier_id IS NULL THEN 0 ELSE lines END"},
			},
		},
		{
			rows: "customers",
			from: `customer
				LEFT JOIN (SELECT o_w_id, o_d_id, o_c_id, sum(ol_amount) AS billed
					FROM order_line JOIN orders ON ol_w_id = o_w_id AND ol_d_id = o_d_id AND ol_o_id = o_id
					WHERE ol_delivery_d IS NOT NULL AND ol_amount <> 0
					GROUP BY o_w_id, o_d_id, o_c_id) o ON o_w_id = c_w_id AND o_d_id = c_d_id AND o_c_id = c_id
				LEFT JOIN (SELECT h_c_w_id, h_c_d_id, h_c_id, sum(h_amount) AS paid
					FROM history GROUP BY h_c_w_id, h_c_d_id, h_c_id) h ON h_c_w_id = c_w_id AND h_c_d_id = c_d_id AND h_c_id = c_id`,
			conditions: []condition{
				{10, "C_BALANCE is what was delivered less what was paid", "c_balance <> coalesce(billed, 0) - coalesce(paid, 0)"},
				{12, "C_BALANCE and C_YTD_PAYMENT add up to what was delivered", "c_balance + c_ytd_payment <> coalesce(billed, 0)"},
			},
		},
	}
}

// Check tests the twelve consistency conditions on one snapshot, and names all that fail.
func Check(ctx context.Context, url string) error {
	return WithConn(ctx, url, func(conn *pgx.Conn) error {
		if _, err := conn.Exec(ctx, "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"); err != nil {
			return err
		}
		s, err := readScale(ctx, conn)
		if err != nil {
			return err
		}
		// Conditions hold of no rows, so lost rows need a test of their own.
		least := map[string]int{
			"warehouses": s.warehouses, "districts": s.warehouses * districts,
			"orders": s.warehouses * districts * s.customers, "customers": s.warehouses * districts * s.customers,
		}
		var failures error
		for _, a := range audits(s) {
			failed, err := a.run(ctx, conn, least[a.rows])
			if err != nil {
				return fmt.Errorf("checking the %s: %w", a.rows, err)
			}
			failures = errors.Join(failures, errors.Join(failed...))
		}
		return failures
	})
}

func (a audit) run(ctx context.Context, conn *pgx.Conn, leastRows int) (failed []error, err error) {
	var rows int
	violations := make([]int, len(a.conditions))
	sql, destinations := "SELECT count(*)", []any{&rows}
	for i, c := range a.conditions {
		sql += ", count(CASE WHEN " + c.violated + " THEN 1 END)"
		destinations = append(destinations, &violations[i])
	}
	if err := conn.QueryRow(ctx, sql+" FROM "+a.from).Scan(destinations...); err != nil {
		return nil, err
	}
	if rows < leastRows {
		failed = append(failed, fmt.Errorf("%d %s were loaded, and %d are left", leastRows, a.rows, rows))
	}
	for i, c := range a.conditions {
		if violations[i] > 0 {
			failed = append(failed, fmt.Errorf("TPC-C condition %d (%s) fails for %d %s", c.number, c.claim, violations[i], a.rows))
		}
	}
	return failed, nil
}
