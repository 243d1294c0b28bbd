package lstm

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func inputs(tokens []int) (history []Input) {
	for i, token := range tokens {
		history = append(history, Input{Token: token, Features: [Features]float64{0.5, float64(i) / 8}})
	}
	return history
}

func TestGradientMatchesFiniteDifferences(t *testing.T) {
	m := New(rand.New(rand.NewPCG(1, 2)).Float64)
	history, target := inputs([]int{3, 1, 4}), []int{1, 5}
	m.differentiate(history, target)
	analytic := m.gradient
	m.rows(&analytic, func(row, gradient []float64) {
		for i := 0; i < len(row); i += 5 {
			const h = 1e-5
			row[i] += h
			above := m.differentiate(history, target)
			row[i] -= 2 * h
			below := m.differentiate(history, target)
			row[i] += h
			if numeric := (above - below) / (2 * h); math.Abs(numeric-gradient[i]) > 1e-7 {
				t.Fatalf("the gradient is %g, but the loss changes by %g", gradient[i], numeric)
			}
		}
	})
}

// What follows a 1 depends on what came before it, so this takes memory.
func TestLearnsASequence(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	m, sequence := New(r.Float64), slices.Repeat([]int{1, 1, 2, 1, 3}, 5)
	for range 1000 {
		at := r.IntN(5)
		m.Train(inputs(sequence[at:at+6]), sequence[at+6:at+12], 0.1)
	}
	for at := range 5 {
		if got, want := m.Predict(nil, inputs(sequence[at:at+6]), 10), sequence[at+6:at+16]; !slices.Equal(got, want) {
			t.Errorf("after %v it predicts %v, want %v", sequence[at:at+6], got, want)
		}
	}
}
