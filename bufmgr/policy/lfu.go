package policy

import "fmt"

func init() {
	Register(Spec{
		Name:       "lfu",
		Family:     "simple",
		Summary:    "Evicts the page used least often since it came in.",
		Citation:   "Effelsberg and Härder, Principles of Database Buffer Management, TODS 1984",
		Complexity: "O(log n)",
		New:        func(c Config, _ Values) Policy { return &lfu{newRanked(c)} },
	})
}

// lfu ranks a page by its count of references.
type lfu struct{ ranked }

func (l *lfu) Admit(f Frame, _ Access) { l.touch(f, 1) }
func (l *lfu) Hit(f Frame, _ Access)   { l.touch(f, l.rank(f)+1) }
func (l *lfu) State(f Frame) string    { return fmt.Sprintf("refs=%.0f", l.rank(f)) }
