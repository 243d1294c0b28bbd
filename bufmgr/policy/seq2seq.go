package policy

import (
	"math/bits"

	"github.com/ebresdb/ebresdb/bufmgr/internal/lstm"
	"github.com/ebresdb/ebresdb/bufmgr/internal/pagetable"
)

func init() {
	Register(Spec{
		Name:       "seq2seq",
		Family:     "learning",
		Summary:    "LRU that spares the pages which an LSTM encoder-decoder, trained online, expects next.",
		Citation:   "Choi and Park, Learning Future Reference Patterns for Efficient Cache Replacement Decisions, IEEE Access 2022",
		Complexity: "O(horizon) for a victim, and a network step for every few requests",
		Params: []Param{
			IntParam("horizon", 32, 1, 1024, "requests predicted at a time"),
			IntParam("train", 128, 1, 1<<20, "requests between training steps"),
			IntParam("errors", 4, 0, 1024, "wrong predictions after which it predicts again"),
			FloatParam("rate", 0.1, 0, 1, "learning rate"),
			seedParam(),
		},
		New: func(c Config, v Values) Policy {
			d := newDice(v)
			return &seq2seq{
				queue: newQueue(c), table: pagetable.New(c.Frames), pages: make([]seq2seqPage, c.Frames),
				network: lstm.New(d.fraction), rate: v.Float("rate"), train: int64(v.Int("train")),
				horizon: min(v.Int("horizon"), c.Frames), maxErrors: v.Int("errors"),
			}
		},
	})
}

// seq2seqWindow is the length of the encoder's input, and of a training target.
const seq2seqWindow = 8

// seq2seq describes a request by its step from the page before, its page's
// frequency and its reuse distance. It predicts steps, which carry over to pages
// never seen, and adds them up to name pages.
type seq2seq struct {
	queue
	table pagetable.Table
	pages []seq2seqPage

	network    *lstm.Model
	rate       float64
	vocabulary [lstm.Tokens]vocabularySlot // token 0 is any step without a slot
	history    [2 * seq2seqWindow]lstm.Input
	previous   PageID
	now, train int64

	predicted         []PageID
	predictedAt       int64
	tokens            []int // scratch
	horizon           int
	errors, maxErrors int
}

type seq2seqPage struct {
	refs, last int64
	expectedAt int64 // the prediction that named it
}

// vocabularySlot holds the step that has a majority among those that hash to it.
type vocabularySlot struct {
	step  PageID // differences, which wrap
	votes int
}

func (s *seq2seq) Admit(f Frame, a Access) {
	s.table.Insert(pagetable.Key(a.Page), int32(f))
	s.pages[f] = seq2seqPage{}
	s.push(0, f)
	s.observe(f, a.Page)
}

func (s *seq2seq) Hit(f Frame, a Access) {
	s.move(0, f)
	s.observe(f, a.Page)
}

func (s *seq2seq) observe(f Frame, page PageID) {
	if i := s.now - s.predictedAt; i < int64(len(s.predicted)) && s.predicted[i] != page {
		s.errors++
	}
	s.now++
	p, distance := &s.pages[f], 1.0
	if p.refs > 0 {
		distance = float64(bits.Len64(uint64(s.now-p.last))) / 32
	}
	*p = seq2seqPage{refs: p.refs + 1, last: s.now}

	copy(s.history[:], s.history[1:])
	s.history[len(s.history)-1] = lstm.Input{
		Token:    s.token(PageID{File: page.File - s.previous.File, Page: page.Page - s.previous.Page}),
		Features: [lstm.Features]float64{1 / float64(p.refs), distance},
	}
	if s.previous = page; s.now%s.train == 0 {
		s.tokens = s.tokens[:0]
		for _, in := range s.history[seq2seqWindow:] {
			s.tokens = append(s.tokens, in.Token)
		}
		s.network.Train(s.history[:seq2seqWindow], s.tokens, s.rate)
	}
}

func (s *seq2seq) token(step PageID) int {
	const maxVotes = 64 // so that a new pattern takes over soon
	token := 1 + int(pagetable.Hash(pagetable.Key(step))>>33)%(lstm.Tokens-1)
	slot := &s.vocabulary[token]
	if slot.step == step {
		slot.votes = min(slot.votes+1, maxVotes)
		return token
	}
	if slot.votes--; slot.votes < 0 {
		*slot = vocabularySlot{step: step}
	}
	return 0
}

// predict marks the resident pages that the network expects, as far as it can name them.
func (s *seq2seq) predict() {
	s.predicted, s.predictedAt, s.errors = s.predicted[:0], s.now, 0
	s.tokens = s.network.Predict(s.tokens[:0], s.history[seq2seqWindow:], s.horizon)
	page := s.previous
	for _, token := range s.tokens {
		step := s.vocabulary[token].step
		page = PageID{File: page.File + step.File, Page: page.Page + step.Page}
		s.predicted = append(s.predicted, page)
		if f := s.table.Find(pagetable.Key(page)); f >= 0 {
			s.pages[f].expectedAt = s.now
		}
	}
}

func (s *seq2seq) unexpected(f Frame) bool {
	return s.pages[f].expectedAt != s.predictedAt || len(s.predicted) == 0
}

// Victim predicts again when the last prediction is half used or has failed.
func (s *seq2seq) Victim(_ Access, evictable func(Frame) bool) (Frame, bool) {
	if s.now-s.predictedAt > int64(s.horizon/2) || s.errors > s.maxErrors {
		s.predict()
	}
	if f, ok := s.first(func(f Frame) bool { return s.unexpected(f) && evictable(f) }, 0); ok {
		return f, true
	}
	return s.first(evictable, 0)
}

func (s *seq2seq) Evict(f Frame) { s.Drop(f) }

func (s *seq2seq) Drop(f Frame) {
	s.table.Delete(int32(f))
	s.remove(f)
}

func (s *seq2seq) Upcoming(yield func(Frame) bool) { s.walkIf(yield, s.unexpected, 0) }

func (s *seq2seq) State(f Frame) string {
	if s.unexpected(f) {
		return "not expected"
	}
	return "expected"
}
