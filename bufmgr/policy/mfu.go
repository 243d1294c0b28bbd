package policy

import "fmt"

func init() {
	Register(Spec{
		Name:       "mfu",
		Family:     "simple",
		Summary:    "Evicts the page used most often since it came in.",
		Citation:   "Ari et al., ACME: Adaptive Caching Using Multiple Experts, WDAS 2002",
		Complexity: "O(log n)",
		New:        func(c Config, _ Values) Policy { return &mfu{newRanked(c)} },
	})
}

// mfu ranks a page by its count of references, negated.
type mfu struct{ ranked }

func (m *mfu) Admit(f Frame, _ Access) { m.touch(f, -1) }
func (m *mfu) Hit(f Frame, _ Access)   { m.touch(f, m.rank(f)-1) }
func (m *mfu) State(f Frame) string    { return fmt.Sprintf("refs=%.0f", -m.rank(f)) }
