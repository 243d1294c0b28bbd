package tpcc

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

// Schema holds the tables.
const Schema = "ebresdb_tpcc"

const (
	districts     = 10 // of a warehouse
	fullItems     = 100_000
	fullCustomers = 3000 // of a district

	layoutVersion = 1
)

// table is one of clause 1.3.
type table struct {
	name, columns string
	key           string
	index         string
	rows          func(*population, *rowWriter)
}

// tables has the largest first, so that a parallel load ends evenly.
var tables = []table{
	{
		name: "stock", key: "s_w_id, s_i_id", rows: (*population).stock,
		columns: `s_w_id int NOT NULL, s_i_id int NOT NULL, s_quantity int NOT NULL,
			s_ytd int NOT NULL, s_order_cnt int NOT NULL, s_remote_cnt int NOT NULL,
			s_dist_01 char(24), s_dist_02 char(24), s_dist_03 char(24), s_dist_04 char(24), s_dist_05 char(24),
			s_dist_06 char(24), s_dist_07 char(24), s_dist_08 char(24), s_dist_09 char(24), s_dist_10 char(24),
			s_data varchar(50)`,
	},
	{
		name: "order_line", key: "ol_w_id, ol_d_id, ol_o_id, ol_number", rows: (*population).orderLines,
		columns: `ol_w_id int NOT NULL, ol_d_id int NOT NULL, ol_o_id int NOT NULL, ol_number int NOT NULL,
			ol_i_id int NOT NULL, ol_supply_w_id int NOT NULL, ol_delivery_d timestamp,
			ol_quantity int NOT NULL, ol_amount numeric(6,2) NOT NULL, ol_dist_info char(24)`,
	},
	{
		name: "customer", key: "c_w_id, c_d_id, c_id", index: "c_w_id, c_d_id, c_last, c_first", rows: (*population).customers,
		columns: `c_w_id int NOT NULL, c_d_id int NOT NULL, c_id int NOT NULL,
			c_first varchar(16), c_middle char(2), c_last varchar(16),
			c_street_1 varchar(20), c_street_2 varchar(20), c_city varchar(20), c_state char(2), c_zip char(9),
			c_phone char(16), c_since timestamp, c_credit char(2), c_credit_lim numeric(12,2), c_discount numeric(4,4),
			c_balance numeric(12,2) NOT NULL, c_ytd_payment numeric(12,2) NOT NULL,
			c_payment_cnt int NOT NULL, c_delivery_cnt int NOT NULL, c_data varchar(500)`,
	},
	{
		name: "item", key: "i_id", rows: (*population).items,
		columns: `i_id int NOT NULL, i_im_id int, i_name varchar(24), i_price numeric(5,2) NOT NULL, i_data varchar(50)`,
	},
	{
		name: "orders", key: "o_w_id, o_d_id, o_id", index: "o_w_id, o_d_id, o_c_id, o_id", rows: (*population).orders,
		columns: `o_w_id int NOT NULL, o_d_id int NOT NULL, o_id int NOT NULL, o_c_id int NOT NULL,
			o_entry_d timestamp, o_carrier_id int, o_ol_cnt int NOT NULL, o_all_local int NOT NULL`,
	},
	{
		name: "history", rows: (*population).history,
		columns: `h_c_w_id int NOT NULL, h_c_d_id int NOT NULL, h_c_id int NOT NULL, h_w_id int NOT NULL, h_d_id int NOT NULL,
			h_date timestamp, h_amount numeric(6,2) NOT NULL, h_data varchar(24)`,
	},
	{
		name: "new_order", key: "no_w_id, no_d_id, no_o_id", rows: (*population).newOrders,
		columns: `no_w_id int NOT NULL, no_d_id int NOT NULL, no_o_id int NOT NULL`,
	},
	{
		name: "district", key: "d_w_id, d_id", rows: (*population).districts,
		columns: `d_w_id int NOT NULL, d_id int NOT NULL, d_name varchar(10),
			d_street_1 varchar(20), d_street_2 varchar(20), d_city varchar(20), d_state char(2), d_zip char(9),
			d_tax numeric(4,4), d_ytd numeric(12,2) NOT NULL, d_next_o_id int NOT NULL`,
	},
	{
		name: "warehouse", key: "w_id", rows: (*population).warehouses,
		columns: `w_id int NOT NULL, w_name varchar(10),
			w_street_1 varchar(20), w_street_2 varchar(20), w_city varchar(20), w_state char(2), w_zip char(9),
			w_tax numeric(4,4), w_ytd numeric(12,2) NOT NULL`,
	},
}

// scale is what a load leaves for runs and checks to know, in the table "loaded".
type scale struct {
	warehouses, items, customers int
	lastNameC                    int // NURand's constant during the load
}

// firstUndelivered is the first order of a district that the load leaves open.
func (s scale) firstUndelivered() int { return s.customers*7/10 + 1 }

// lastNames is the number of distinct last names.
func (s scale) lastNames() int { return min(1000, s.customers) }

func (s scale) save(ctx context.Context, conn *pgx.Conn) error {
	_, err := conn.Exec(ctx, fmt.Sprintf(`
		CREATE TABLE loaded (version int, warehouses int, items int, customers int, last_name_c int);
		INSERT INTO loaded VALUES (%d, %d, %d, %d, %d)`, layoutVersion, s.warehouses, s.items, s.customers, s.lastNameC))
	return err
}

func readScale(ctx context.Context, conn *pgx.Conn) (s scale, err error) {
	var version int
	err = conn.QueryRow(ctx, "SELECT version, warehouses, items, customers, last_name_c FROM "+Schema+".loaded").
		Scan(&version, &s.warehouses, &s.items, &s.customers, &s.lastNameC)
	const undefinedTable = "42P01"
	if hasCode(err, undefinedTable) {
		return s, errors.New("the database holds no completed TPC-C load")
	} else if err == nil && version > layoutVersion {
		return s, fmt.Errorf("the TPC-C tables have layout version %d, and this release knows only %d", version, layoutVersion)
	}
	return s, err
}

func hasCode(err error, code string) bool {
	pgErr, ok := errors.AsType[*pgconn.PgError](err)
	return ok && pgErr.Code == code
}

// Dial opens a connection on which the tables need no schema name.
func Dial(ctx context.Context, url string) (*pgx.Conn, error) {
	config, err := pgx.ParseConfig(url)
	if err != nil {
		return nil, err
	}
	config.RuntimeParams["search_path"] = Schema
	config.ConnectTimeout = cmp.Or(config.ConnectTimeout, 10*time.Second)
	return pgx.ConnectConfig(ctx, config)
}

// WithConn lends use a connection of its own.
func WithConn(ctx context.Context, url string, use func(*pgx.Conn) error) error {
	conn, err := Dial(ctx, url)
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	return use(conn)
}

// Pages returns the number of heap and index pages in the tables.
func Pages(ctx context.Context, url string) (pages int64, err error) {
	err = WithConn(ctx, url, func(conn *pgx.Conn) error {
		return conn.QueryRow(ctx, `
			SELECT sum(pg_relation_size(c.oid) / 8192)::bigint
			FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
			WHERE n.nspname = $1 AND c.relname <> 'loaded'`, Schema).Scan(&pages)
	})
	return pages, err
}
