package tpcc

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
)

// customerChoice is a customer's number or, in its place, a last name.
type customerChoice struct {
	Key
	lastName string
}

// resolve picks the middle customer of that name (clause 2.5.2.2). It sends the
// batch only if it has to ask.
func (c customerChoice) resolve(ctx context.Context, conn *pgx.Conn, b *batch) (Key, error) {
	if c.lastName == "" {
		return c.Key, nil
	}
	b.Queue(`SELECT c_id FROM customer WHERE c_w_id = $1 AND c_d_id = $2 AND c_last = $3 ORDER BY c_first`,
		c.Warehouse, c.District, c.lastName).Query(func(rows pgx.Rows) error {
		ids, err := pgx.CollectRows(rows, pgx.RowTo[int])
		if err != nil || len(ids) == 0 {
			return cmp.Or(err, fmt.Errorf("no customer is called %s", c.lastName))
		}
		c.ID = ids[(len(ids)-1)/2]
		return nil
	})
	err := b.send(ctx, conn)
	return c.Key, err
}

// payment is clause 2.5.2, in two round trips, and one more to find a name.
type payment struct {
	warehouse, district int
	customer            customerChoice
	amount              Cents
}

func (t payment) run(ctx context.Context, conn *pgx.Conn, outcome *Outcome) error {
	var b batch
	b.Queue("BEGIN")
	c, err := t.customer.resolve(ctx, conn, &b)
	if err != nil {
		return err
	}
	var warehouseName, districtName, credit string
	amount := t.amount.String()
	// The warehouse is the row that all payments want, so it is locked last.
	b.Queue(`UPDATE customer SET c_balance = c_balance - $4, c_ytd_payment = c_ytd_payment + $4, c_payment_cnt = c_payment_cnt + 1
		WHERE c_w_id = $1 AND c_d_id = $2 AND c_id = $3
		RETURNING c_credit, c_first, c_middle, c_last, c_street_1, c_street_2, c_city, c_state, c_zip, c_phone,
			c_since, c_credit_lim, c_discount, c_balance`, c.Warehouse, c.District, c.ID, amount).Query(into(&credit))
	b.Queue(`UPDATE district SET d_ytd = d_ytd + $3 WHERE d_w_id = $1 AND d_id = $2
		RETURNING d_name, d_street_1, d_street_2, d_city, d_state, d_zip`, t.warehouse, t.district, amount).Query(into(&districtName))
	b.Queue(`UPDATE warehouse SET w_ytd = w_ytd + $2 WHERE w_id = $1
		RETURNING w_name, w_street_1, w_street_2, w_city, w_state, w_zip`, t.warehouse, amount).Query(into(&warehouseName))
	if err := b.send(ctx, conn); err != nil {
		return err
	}
	if credit == "BC" {
		note := fmt.Sprintf("%d %d %d %d %d %s|", c.ID, c.District, c.Warehouse, t.district, t.warehouse, amount)
		b.Queue(`UPDATE customer SET c_data = substr($4 || c_data, 1, 500) WHERE c_w_id = $1 AND c_d_id = $2 AND c_id = $3
			RETURNING substr(c_data, 1, 200)`, c.Warehouse, c.District, c.ID, note).Query(into())
	}
	b.changeOne(`INSERT INTO history VALUES ($1, $2, $3, $4, $5, $6, $7, $8)`,
		c.Warehouse, c.District, c.ID, t.warehouse, t.district, time.Now(), amount, warehouseName+"    "+districtName)
	outcome.Customer, outcome.Amount = c, t.amount
	return b.commit(ctx, conn)
}
