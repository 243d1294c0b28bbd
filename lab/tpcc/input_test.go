package tpcc

import (
	"math"
	"reflect"
	"testing"
	"time"
)

func fullInputs() *inputs {
	return &inputs{scale: scale{warehouses: 3, items: fullItems, customers: fullCustomers}, seed: 7, constants: runConstants(7, 0)}
}

func TestInputsHaveTheSpecifiedShares(t *testing.T) {
	const total = 100_000
	var counts [kinds]float64
	var rollbacks, lines, remoteLines, remotePayments, byName float64
	count := func(counter *float64, condition bool) {
		if condition {
			*counter++
		}
	}
	in := fullInputs()
	for n := range int64(total) {
		kind, input := in.at(n)
		counts[kind]++
		switch input := input.(type) {
		case newOrder:
			count(&rollbacks, input.mistyped)
			for _, line := range input.lines {
				lines++
				count(&remoteLines, line.supplier != input.customer.Warehouse)
			}
		case payment:
			count(&remotePayments, input.customer.Warehouse != input.warehouse)
			count(&byName, input.customer.lastName != "")
		}
	}
	if want := [kinds]float64{45_000, 43_000, 4000, 4000, 4000}; counts != want {
		t.Errorf("the mix is %v, want %v", counts, want)
	}
	// The margins are those of clause 5.5.1.5.
	for _, share := range []struct {
		name              string
		got, want, margin float64
	}{
		{"rollbacks", rollbacks / counts[NewOrder], 0.01, 0.001},
		{"lines of an order", lines / counts[NewOrder], 10, 0.5},
		{"remote lines", remoteLines / lines, 0.01, 0.0005},
		{"remote payments", remotePayments / counts[Payment], 0.15, 0.01},
		{"payments by name", byName / counts[Payment], 0.6, 0.03},
	} {
		if math.Abs(share.got-share.want) > share.margin {
			t.Errorf("%s: %.4f, want %v", share.name, share.got, share.want)
		}
	}
}

func TestInputDependsOnlyOnItsNumber(t *testing.T) {
	used := fullInputs()
	for n := int64(500); n >= 0; n -= 7 {
		_, got := used.at(n)
		if _, want := fullInputs().at(n); !reflect.DeepEqual(got, want) {
			t.Fatalf("transaction %d: got %v, want %v", n, got, want)
		}
	}
}

func TestLastNames(t *testing.T) {
	if got := lastName(371) + " " + lastName(40); got != "PRICALLYOUGHT BARPRESBAR" {
		t.Error(got)
	}
}

func TestLatencyPercentiles(t *testing.T) {
	var r Result
	for i := range 200 {
		r.record(Outcome{}, 0, time.Duration(200-i))
	}
	if got, want := [3]time.Duration{r.Latency(50), r.Latency(99), r.Latency(100)}, [3]time.Duration{100, 198, 200}; got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}
