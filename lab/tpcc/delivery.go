package tpcc

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"
)

// delivery is clause 2.7.4, for all ten districts in three round trips.
type delivery struct {
	warehouse, carrier int
}

func (t delivery) run(ctx context.Context, conn *pgx.Conn, outcome *Outcome) error {
	var b batch
	b.Queue("BEGIN")
	for d := 1; d <= districts; d++ {
		b.Queue(`SELECT no_o_id FROM new_order WHERE no_w_id = $1 AND no_d_id = $2 ORDER BY no_o_id LIMIT 1 FOR UPDATE`,
			t.warehouse, d).Query(func(rows pgx.Rows) error {
			order := Key{Warehouse: t.warehouse, District: d}
			found, err := scanIfAny(rows, &order.ID)
			if found { // a district without an open order is skipped
				outcome.Orders = append(outcome.Orders, order)
			}
			return err
		})
	}
	if err := b.send(ctx, conn); err != nil {
		return err
	}
	var bills [districts]bill
	for i, order := range outcome.Orders {
		t.queueShipment(&b, order, &bills[i])
	}
	if err := b.send(ctx, conn); err != nil {
		return err
	}
	for i, order := range outcome.Orders {
		b.changeOne(`UPDATE customer SET c_balance = c_balance + $4, c_delivery_cnt = c_delivery_cnt + 1
			WHERE c_w_id = $1 AND c_d_id = $2 AND c_id = $3`, order.Warehouse, order.District, bills[i].customer, bills[i].total.String())
	}
	return b.commit(ctx, conn)
}

type bill struct {
	customer int
	total    Cents
}

func (t delivery) queueShipment(b *batch, order Key, owed *bill) {
	w, d := order.Warehouse, order.District
	b.changeOne(`DELETE FROM new_order WHERE no_w_id = $1 AND no_d_id = $2 AND no_o_id = $3`, w, d, order.ID)
	b.Queue(`UPDATE orders SET o_carrier_id = $4 WHERE o_w_id = $1 AND o_d_id = $2 AND o_id = $3 RETURNING o_c_id`,
		w, d, order.ID, t.carrier).Query(into(&owed.customer))
	b.Queue(`UPDATE order_line SET ol_delivery_d = $4 WHERE ol_w_id = $1 AND ol_d_id = $2 AND ol_o_id = $3 RETURNING ol_amount`,
		w, d, order.ID, time.Now()).Query(func(rows pgx.Rows) error {
		var amount float64
		_, err := pgx.ForEachRow(rows, []any{&amount}, func() error {
			owed.total += toCents(amount)
			return nil
		})
		return err
	})
}
