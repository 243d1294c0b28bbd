package tpcc

import (
	"fmt"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/ebresdb/ebresdb/internal/testenv"
)

// TestOnPostgreSQL holds the workload to a server that is known to be right.
func TestOnPostgreSQL(t *testing.T) {
	ctx, url := t.Context(), testenv.Postgres(t, "fsync=off", "jit=off").URL()
	if err := Check(ctx, url); err == nil || !strings.Contains(err.Error(), "no completed TPC-C load") {
		t.Fatalf("before the load: %v", err)
	}
	if err := Load(ctx, url, LoadOptions{Warehouses: 2, Seed: 1, Shrink: 100}); err != nil {
		t.Fatal(err)
	}
	driver, err := Connect(ctx, url, Options{Clients: 4, Seed: 1, ScanEvery: 200})
	if err != nil {
		t.Fatal(err)
	}
	defer driver.Close()
	result, err := driver.Run(ctx, 600)
	if err != nil || result.Counts != [kinds]int64{270, 258, 24, 24, 24} || result.Scans != 3 || result.Retries != 0 || result.Rollbacks == 0 {
		t.Fatalf("got %v, %d scans, %d retries, %d rollbacks, %v", result.Counts, result.Scans, result.Retries, result.Rollbacks, err)
	}
	if err := Check(ctx, url); err != nil {
		t.Fatal(err)
	}
	var orders int64
	if err := driver.reporter.QueryRow(ctx, "SELECT count(*) - 600 FROM orders").Scan(&orders); err != nil || orders != 270-result.Rollbacks {
		t.Errorf("%d new orders with %d rollbacks, %v", orders, result.Rollbacks, err)
	}
	everyConditionCanFail(t, url, driver.reporter)
}

func everyConditionCanFail(t *testing.T, url string, conn *pgx.Conn) {
	_, err := conn.Exec(t.Context(), `
		UPDATE warehouse SET w_ytd = w_ytd + 1;
		UPDATE district SET d_ytd = d_ytd + 1, d_next_o_id = d_next_o_id + 1;
		DELETE FROM new_order WHERE no_o_id % 2 = 0;
		DELETE FROM order_line WHERE ol_number = 1;
		UPDATE order_line SET ol_delivery_d = NULL WHERE ol_number = 2;
		DELETE FROM customer WHERE c_id = 1`)
	if err != nil {
		t.Fatal(err)
	}
	failures := fmt.Sprint(Check(t.Context(), url))
	for number := 1; number <= 12; number++ {
		if !strings.Contains(failures, fmt.Sprintf("condition %d ", number)) {
			t.Errorf("condition %d did not notice the damage", number)
		}
	}
	if !strings.Contains(failures, "600 customers were loaded, and 580 are left") {
		t.Errorf("the lost customers went unnoticed: %s", failures)
	}
}
