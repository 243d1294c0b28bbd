package tpcc

import (
	"cmp"
	"context"
	"slices"

	"github.com/jackc/pgx/v5"
)

// Kind is one of the five transactions.
type Kind int

// The kinds of transaction.
const (
	NewOrder Kind = iota
	Payment
	OrderStatus
	Delivery
	StockLevel
	kinds
)

func (k Kind) String() string {
	return [...]string{"New-Order", "Payment", "Order-Status", "Delivery", "Stock-Level"}[k]
}

// mix is the percentage of each kind (clause 5.2.3).
var mix = [kinds]int{NewOrder: 45, Payment: 43, OrderStatus: 4, Delivery: 4, StockLevel: 4}

// Key names an order or a customer.
type Key struct {
	Warehouse, District, ID int
}

// Outcome is what a finished transaction did, as the server acknowledged it.
type Outcome struct {
	Kind       Kind
	RolledBack bool  // a New-Order with an unused item number
	Orders     []Key // placed by a New-Order, or delivered by a Delivery
	Customer   Key   // who made a Payment
	Amount     Cents // and of how much
}

// transaction is an input that can be run, and run again after a conflict.
type transaction interface {
	run(ctx context.Context, conn *pgx.Conn, outcome *Outcome) error
}

// inputs makes each transaction from its number. It is not safe for concurrent use.
type inputs struct {
	scale
	constants constants
	seed      uint64
	variation uint64

	deck       []Kind // a shuffled hundred with the exact mix (clause 5.2.4.2)
	deckNumber int64
}

func (in *inputs) kind(n int64) Kind {
	if in.deck == nil || in.deckNumber != n/100 {
		in.deck, in.deckNumber = in.deck[:0], n/100
		for kind, cards := range mix {
			in.deck = append(in.deck, slices.Repeat([]Kind{Kind(kind)}, cards)...)
		}
		newRandom(in.seed, deckStream, in.deckNumber).Shuffle(len(in.deck), func(i, j int) {
			in.deck[i], in.deck[j] = in.deck[j], in.deck[i]
		})
	}
	return in.deck[n%100]
}

// at returns transaction n. The terminals take turns, and neighbours have different homes.
func (in *inputs) at(n int64) (Kind, transaction) {
	r := newRandom(in.seed+in.variation<<32, inputStream, n)
	terminal := int(n % int64(in.warehouses*districts))
	home, district := terminal%in.warehouses+1, r.between(1, districts)
	switch kind := in.kind(n); kind {
	case NewOrder:
		return kind, in.newOrder(r, home, district)
	case Payment:
		return kind, in.payment(r, home, district)
	case OrderStatus:
		return kind, orderStatus{in.customerChoice(r, home, district)}
	case Delivery:
		return kind, delivery{warehouse: home, carrier: r.between(1, 10)}
	default:
		return kind, stockLevel{warehouse: home, district: terminal/in.warehouses + 1, threshold: r.between(10, 20)}
	}
}

func (in *inputs) customerID(r random) int {
	return r.nonUniform(1023, in.constants.customer, 1, in.customers)
}

func (in *inputs) customerChoice(r random, warehouse, district int) customerChoice {
	choice := customerChoice{Key: Key{Warehouse: warehouse, District: district}}
	if r.percent(60) {
		choice.lastName = lastName(r.nonUniform(255, in.constants.lastName, 0, in.lastNames()-1))
	} else {
		choice.ID = in.customerID(r)
	}
	return choice
}

// newOrder follows clause 2.4.1.
func (in *inputs) newOrder(r random, home, district int) newOrder {
	t := newOrder{customer: Key{home, district, in.customerID(r)}, lines: make([]orderLine, r.between(5, 15))}
	for i := range t.lines {
		t.lines[i] = orderLine{item: r.nonUniform(8191, in.constants.item, 1, in.items), supplier: home, quantity: r.between(1, 10)}
		if r.percent(1) {
			t.lines[i].supplier = r.other(home, in.warehouses)
		}
	}
	// Locking stock in one order rules out deadlocks.
	slices.SortFunc(t.lines, func(a, b orderLine) int {
		return cmp.Or(cmp.Compare(a.supplier, b.supplier), cmp.Compare(a.item, b.item))
	})
	if t.mistyped = r.percent(1); t.mistyped {
		t.lines[len(t.lines)-1].item = in.items + 1
	}
	return t
}

// payment follows clause 2.5.1.
func (in *inputs) payment(r random, home, district int) payment {
	t := payment{warehouse: home, district: district, amount: Cents(r.between(1_00, 5000_00))}
	if r.percent(15) {
		home, district = r.other(home, in.warehouses), r.between(1, districts)
	}
	t.customer = in.customerChoice(r, home, district)
	return t
}
