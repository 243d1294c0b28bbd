package hazard

import "math"

// Log2 returns the binary logarithm of a positive number, to within 0.01.
func Log2(x float32) float32 {
	bits := math.Float32bits(x)
	m := float32(bits&(1<<23-1)) * (1.0 / (1 << 23))
	return float32(int32(bits>>23)-127) + m*(1.346-0.346*m)
}

// Exp2 returns 2^x to within 0.4%, with x held between -20 and 20.
func Exp2(x float32) float32 {
	if x < -20 {
		x = -20
	} else if x > 20 {
		x = 20
	}
	whole := int32(x + 127)
	rest := x + 127 - float32(whole)
	return math.Float32frombits(uint32(whole)<<23) * (1 + rest*(0.6565+0.3435*rest))
}

// rateOf is Exp2 with straight lines between the powers of two. The model learns
// through the function that it predicts with, so the difference does no harm.
func rateOf(x float32) float32 {
	const one, limit = 127 << 23, 20 << 23
	return math.Float32frombits(uint32(one + min(max(int64(x*(1<<23)), -limit), limit)))
}

// Larger is max for numbers of which one at least is not negative. It spares the
// hot paths the built-in's care for NaN, and a branch that cannot be predicted.
func Larger(x, y float32) float32 {
	return math.Float32frombits(uint32(max(int32(math.Float32bits(x)), int32(math.Float32bits(y)))))
}
