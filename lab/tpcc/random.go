package tpcc

import (
	"math/bits"
	"math/rand/v2"
)

// stream separates the random choices that share a seed.
type stream uint64

const (
	constantsStream stream = iota
	tableStream
	lineCountStream
	deckStream
	inputStream
)

type random struct{ *rand.Rand }

// newRandom returns the nth generator of a stream. The state is scrambled, as
// PCG starts alike from neighbouring states.
func newRandom(seed uint64, s stream, n int64) random {
	scramble := func(x uint64) uint64 {
		x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
		x = (x ^ x>>27) * 0x94d049bb133111eb
		return x ^ x>>31
	}
	return random{rand.New(rand.NewPCG(scramble(seed), scramble(uint64(s)<<56^uint64(n))))}
}

// between includes both ends.
func (r random) between(low, high int) int { return low + r.IntN(high-low+1) }

func (r random) percent(chance int) bool { return r.IntN(100) < chance }

// nonUniform is NURand(A, x, y) with the constant c (clause 2.1.6).
func (r random) nonUniform(a, c, x, y int) int {
	return ((r.between(0, a)|r.between(x, y))+c)%(y-x+1) + x
}

// other picks any warehouse but home, if there is one.
func (r random) other(home, warehouses int) int {
	if warehouses == 1 {
		return home
	}
	return (home+r.IntN(warehouses-1))%warehouses + 1
}

const (
	digits        = "0123456789"
	letters       = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
	alphanumerics = digits + letters + "abcdefghijklmnopqrstuvwxyz"
)

// appendText appends from low to high characters of an alphabet (clause 4.3.2.2).
func (r random) appendText(dst []byte, alphabet string, low, high int) []byte {
	const charsPerDraw = 8
	var fraction uint64
	for i := range r.between(low, high) {
		if i%charsPerDraw == 0 {
			fraction = r.Uint64()
		}
		// The high word of the product is the next digit of the fraction in this base.
		var digit uint64
		digit, fraction = bits.Mul64(fraction, uint64(len(alphabet)))
		dst = append(dst, alphabet[digit])
	}
	return dst
}

// lastName spells a number below 1,000 (clause 4.3.2.3).
func lastName(n int) string {
	syllables := [...]string{"BAR", "OUGHT", "ABLE", "PRI", "PRES", "ESE", "ANTI", "CALLY", "ATION", "EING"}
	return syllables[n/100] + syllables[n/10%10] + syllables[n%10]
}

// constants are the C of NURand for a run.
type constants struct {
	lastName, customer, item int
}

// runConstants keeps the distance from the load's constant that clause 2.1.6.1 asks for.
func runConstants(seed uint64, loadC int) constants {
	r := newRandom(seed, constantsStream, 1)
	c := constants{customer: r.between(0, 1023), item: r.between(0, 8191)}
	for {
		c.lastName = r.between(0, 255)
		if delta := max(c.lastName-loadC, loadC-c.lastName); delta >= 65 && delta <= 119 && delta != 96 && delta != 112 {
			return c
		}
	}
}
