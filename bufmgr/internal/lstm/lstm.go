// Package lstm is a small LSTM encoder-decoder that learns to continue a
// sequence of tokens, one example at a time and without allocating. It is the
// engine's inside: the seq2seq policy uses it.
package lstm

import "math"

// The model's fixed dimensions.
const (
	Tokens   = 32
	Features = 2
	hidden   = 12
)

// Input is one element of a sequence.
type Input struct {
	Token    int
	Features [Features]float64
}

type vector = [hidden]float64

// gates holds the input, forget, output and candidate gates, one after another.
type gates = [4 * hidden]float64

const inputGate, forgetGate, outputGate, candidate = 0, hidden, 2 * hidden, 3 * hidden

// layer holds what each source adds to the gates. A token's row is its bias too.
type layer struct {
	token     [Tokens]gates
	feature   [Features]gates
	recurrent [hidden]gates
}

type weights struct {
	encoder, decoder layer
	output           [Tokens][hidden + 1]float64 // the last is a bias
}

// step is what one application of a layer leaves for the backward pass.
type step struct {
	in           Input
	gates        gates
	cell, output vector
}

// Model is an encoder and a decoder. It is not safe for concurrent use.
type Model struct {
	weights
	gradient weights
	steps    []step // the first is the zero state
}

// New returns an untrained model, given a source of numbers in [0, 1).
func New(random func() float64) *Model {
	m := &Model{}
	m.rows(&m.gradient, func(row, _ []float64) {
		for i := range row {
			row[i] = (random() - 0.5) * 0.6
		}
	})
	for token := range Tokens {
		for i := range hidden { // begin by remembering
			m.encoder.token[token][forgetGate+i]++
			m.decoder.token[token][forgetGate+i]++
		}
	}
	return m
}

// rows visits each row of w with the same row of other.
func (w *weights) rows(other *weights, visit func(row, otherRow []float64)) {
	for _, pair := range [...][2]*layer{{&w.encoder, &other.encoder}, {&w.decoder, &other.decoder}} {
		a, b := pair[0], pair[1]
		for i := range a.token {
			visit(a.token[i][:], b.token[i][:])
		}
		for i := range a.feature {
			visit(a.feature[i][:], b.feature[i][:])
		}
		for i := range a.recurrent {
			visit(a.recurrent[i][:], b.recurrent[i][:])
		}
	}
	for i := range w.output {
		visit(w.output[i][:], other.output[i][:])
	}
}

// Predict appends to dst the likeliest next tokens, feeding each back in. It
// stops after n, or at token 0, which ends a sequence. history is not empty.
func (m *Model) Predict(dst []int, history []Input, n int) []int {
	token := m.encode(history)
	for range n {
		scores := m.scores(m.forward(&m.decoder, Input{Token: token}))
		token = 0
		for t, score := range scores {
			if score > scores[token] {
				token = t
			}
		}
		if token == 0 {
			break
		}
		dst = append(dst, token)
	}
	return dst
}

// Train takes one step of gradient descent toward continuing history with
// target, and returns the cross-entropy before it.
func (m *Model) Train(history []Input, target []int, rate float64) float64 {
	loss := m.differentiate(history, target)
	norm := 0.0
	m.rows(&m.gradient, func(_, gradient []float64) { norm += dot(gradient, gradient) })
	const maxNorm = 5 // clipping keeps one odd example from undoing the rest
	rate *= min(1, maxNorm/math.Sqrt(norm))
	m.rows(&m.gradient, func(row, gradient []float64) { addScaled(row, gradient, -rate) })
	return loss
}

// encode runs the encoder, and returns the decoder's first token.
func (m *Model) encode(history []Input) int {
	m.steps = append(m.steps[:0], step{})
	for _, in := range history {
		m.forward(&m.encoder, in)
	}
	return history[len(history)-1].Token
}

func (m *Model) forward(l *layer, in Input) *vector {
	m.steps = append(m.steps, step{in: in, gates: l.token[in.Token]})
	before, s := &m.steps[len(m.steps)-2], &m.steps[len(m.steps)-1]
	g := &s.gates
	for i, x := range in.Features {
		addScaled(g[:], l.feature[i][:], x)
	}
	for i, x := range before.output {
		addScaled(g[:], l.recurrent[i][:], x)
	}
	for i := range candidate {
		g[i] = 1 / (1 + math.Exp(-g[i]))
	}
	for i := range hidden {
		g[candidate+i] = math.Tanh(g[candidate+i])
		s.cell[i] = g[forgetGate+i]*before.cell[i] + g[inputGate+i]*g[candidate+i]
		s.output[i] = g[outputGate+i] * math.Tanh(s.cell[i])
	}
	return &s.output
}

func (m *Model) scores(output *vector) (scores [Tokens]float64) {
	for t := range scores {
		scores[t] = dot(output[:], m.output[t][:]) + m.output[t][hidden]
	}
	return scores
}

// differentiate fills m.gradient by backpropagation through time. The decoder
// is fed the true tokens.
func (m *Model) differentiate(history []Input, target []int) (loss float64) {
	token := m.encode(history)
	for _, next := range target {
		m.forward(&m.decoder, Input{Token: token})
		token = next
	}
	m.gradient = weights{}
	var dOutput, dCell vector
	for t := len(m.steps) - 1; t > len(history); t-- {
		loss += m.backwardOutput(&m.steps[t].output, target[t-len(history)-1], &dOutput)
		m.backward(&m.decoder, &m.gradient.decoder, t, &dOutput, &dCell)
	}
	for t := len(history); t > 0; t-- {
		m.backward(&m.encoder, &m.gradient.encoder, t, &dOutput, &dCell)
	}
	return loss
}

// backwardOutput differentiates the softmax's cross-entropy, and returns it.
func (m *Model) backwardOutput(output *vector, want int, dOutput *vector) float64 {
	odds, highest, total := m.scores(output), math.Inf(-1), 0.0
	for _, score := range odds {
		highest = max(highest, score)
	}
	for t := range odds {
		odds[t] = math.Exp(odds[t] - highest)
		total += odds[t]
	}
	for t := range odds {
		d := odds[t] / total
		if t == want {
			d--
		}
		addScaled(m.gradient.output[t][:hidden], output[:], d)
		m.gradient.output[t][hidden] += d
		addScaled(dOutput[:], m.output[t][:hidden], d)
	}
	return -math.Log(odds[want] / total)
}

// backward carries the derivatives by step t's output and cell to the step before.
func (m *Model) backward(l, gradient *layer, t int, dOutput, dCell *vector) {
	before, s := &m.steps[t-1], &m.steps[t]
	var d gates
	for i := range hidden {
		in, forget, out, value := s.gates[inputGate+i], s.gates[forgetGate+i], s.gates[outputGate+i], s.gates[candidate+i]
		squashed := math.Tanh(s.cell[i])
		dc := dCell[i] + dOutput[i]*out*(1-squashed*squashed)
		d[inputGate+i] = dc * value * in * (1 - in)
		d[forgetGate+i] = dc * before.cell[i] * forget * (1 - forget)
		d[outputGate+i] = dOutput[i] * squashed * out * (1 - out)
		d[candidate+i] = dc * in * (1 - value*value)
		dCell[i] = dc * forget
	}
	addScaled(gradient.token[s.in.Token][:], d[:], 1)
	for i, x := range s.in.Features {
		addScaled(gradient.feature[i][:], d[:], x)
	}
	for i, x := range before.output {
		addScaled(gradient.recurrent[i][:], d[:], x)
		dOutput[i] = dot(d[:], l.recurrent[i][:])
	}
}

func addScaled(dst, src []float64, scale float64) {
	src = src[:len(dst)]
	for i := range dst {
		dst[i] += scale * src[i]
	}
}

// dot multiplies a by the start of b.
func dot(a, b []float64) (sum float64) {
	b = b[:len(a)]
	for i := range a {
		sum += a[i] * b[i]
	}
	return sum
}
