package tpcc

import "strconv"

const (
	null     = `\N`
	loadTime = "2024-01-01 00:00:00" // fixed, so that the seed alone decides the data
)

// population makes the rows of clause 4.3.3.1, each table in the order of its key.
type population struct {
	scale
	seed uint64
}

func (p *population) eachWarehouse(out *rowWriter, do func(w int)) {
	for w := 1; w <= p.scale.warehouses && out.err == nil; w++ {
		do(w)
	}
}

func (p *population) eachDistrict(out *rowWriter, do func(w, d int)) {
	p.eachWarehouse(out, func(w int) {
		for d := 1; d <= districts; d++ {
			do(w, d)
		}
	})
}

// eachCustomer also serves for orders, of which a district starts with as many.
func (p *population) eachCustomer(out *rowWriter, do func(w, d, id int)) {
	p.eachDistrict(out, func(w, d int) {
		for id := 1; id <= p.scale.customers; id++ {
			do(w, d, id)
		}
	})
}

// firstPayment is what each customer has paid at the start.
const firstPayment Cents = 10_00

func (p *population) warehouses(out *rowWriter) {
	p.eachWarehouse(out, func(w int) {
		out.ints(w)
		out.text(6, 10)
		out.address()
		out.rate(2000)
		out.literal((districts * firstPayment * Cents(p.scale.customers)).String())
		out.end()
	})
}

func (p *population) districts(out *rowWriter) {
	p.eachDistrict(out, func(w, d int) {
		out.ints(w, d)
		out.text(6, 10)
		out.address()
		out.rate(2000)
		out.literal((firstPayment * Cents(p.scale.customers)).String())
		out.ints(p.scale.customers + 1)
		out.end()
	})
}

func (p *population) items(out *rowWriter) {
	for i := 1; i <= p.scale.items; i++ {
		out.ints(i, out.between(1, 10_000))
		out.text(14, 24)
		out.literal(Cents(out.between(1_00, 100_00)).String())
		out.brand()
		out.end()
	}
}

func (p *population) stock(out *rowWriter) {
	p.eachWarehouse(out, func(w int) {
		for i := 1; i <= p.scale.items; i++ {
			out.ints(w, i, out.between(10, 100), 0, 0, 0)
			for range districts {
				out.text(24, 24)
			}
			out.brand()
			out.end()
		}
	})
}

func (p *population) customers(out *rowWriter) {
	p.eachCustomer(out, func(w, d, c int) {
		name := c - 1
		if c > p.lastNames() {
			name = out.nonUniform(255, p.lastNameC, 0, p.lastNames()-1)
		}
		out.ints(w, d, c)
		out.text(8, 16)
		out.literal("OE", lastName(name))
		out.address()
		out.chars(digits, 16, 16)
		out.literal(loadTime)
		out.choose(out.percent(10), "BC", "GC")
		out.literal("50000.00")
		out.rate(5000)
		out.literal((-firstPayment).String(), firstPayment.String())
		out.ints(1, 0)
		out.text(300, 500)
		out.end()
	})
}

func (p *population) history(out *rowWriter) {
	p.eachCustomer(out, func(w, d, c int) {
		out.ints(w, d, c, w, d)
		out.literal(loadTime, firstPayment.String())
		out.text(12, 24)
		out.end()
	})
}

// lineCounts gives orders and order_line, which load apart, the same sizes of order.
func (p *population) lineCounts() func() int {
	r := newRandom(p.seed, lineCountStream, 0)
	return func() int { return r.between(5, 15) }
}

func (p *population) orders(out *rowWriter) {
	lineCount := p.lineCounts()
	p.eachDistrict(out, func(w, d int) {
		for i, customer := range out.Perm(p.scale.customers) {
			out.ints(w, d, i+1, customer+1)
			out.literal(loadTime)
			out.choose(i+1 < p.firstUndelivered(), strconv.Itoa(out.between(1, 10)), null)
			out.ints(lineCount(), 1)
			out.end()
		}
	})
}

func (p *population) orderLines(out *rowWriter) {
	lineCount := p.lineCounts()
	p.eachCustomer(out, func(w, d, order int) {
		for line := range lineCount() {
			out.ints(w, d, order, line+1, out.between(1, p.scale.items), w)
			if order < p.firstUndelivered() {
				out.literal(loadTime, "5", "0.00")
			} else {
				out.literal(null, "5", Cents(out.between(1, 9999_99)).String())
			}
			out.text(24, 24)
			out.end()
		}
	})
}

func (p *population) newOrders(out *rowWriter) {
	p.eachCustomer(out, func(w, d, order int) {
		if order >= p.firstUndelivered() {
			out.ints(w, d, order)
			out.end()
		}
	})
}
