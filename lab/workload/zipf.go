package workload

import (
	"math"
	"math/bits"
	"math/rand/v2"
)

// zipf draws ranks 1 to n with probability proportional to rank^-skew, in
// constant time and memory, by rejection-inversion (Hörmann and Derflinger,
// 1996). The standard library's generator takes only skews above 1, and
// databases are mostly modelled just below it.
type zipf struct {
	n, skew   float64
	low, high float64 // the range of the integral that is sampled
}

func newZipf(n uint64, skew float64) zipf {
	z := zipf{n: float64(n), skew: skew}
	z.low, z.high = z.integral(1.5)-1, z.integral(z.n+0.5)
	return z
}

// integral is that of x^-skew, from 1.
func (z zipf) integral(x float64) float64 {
	if z.skew == 1 {
		return math.Log(x)
	}
	return math.Expm1((1-z.skew)*math.Log(x)) / (1 - z.skew)
}

func (z zipf) inverse(area float64) float64 {
	if z.skew == 1 {
		return math.Exp(area)
	}
	return math.Exp(math.Log1p(max(-1, area*(1-z.skew))) / (1 - z.skew))
}

func (z zipf) draw(random *rand.Rand) uint64 {
	for {
		area := z.low + random.Float64()*(z.high-z.low)
		rank := min(max(math.Round(z.inverse(area)), 1), z.n)
		if area >= z.integral(rank+0.5)-math.Pow(rank, -z.skew) {
			return uint64(rank)
		}
	}
}

// scatter returns a permutation of [0, n) that puts neighbours far apart, so
// that the hottest pages are not also next to each other on the device.
func scatter(n uint64) func(uint64) uint64 {
	stride := uint64(float64(n)/math.Phi) | 1
	for gcd(stride, n) != 1 {
		stride++
	}
	return func(i uint64) uint64 {
		high, low := bits.Mul64(i, stride)
		return bits.Rem64(high, low, n)
	}
}

func gcd(a, b uint64) uint64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
