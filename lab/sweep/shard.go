package sweep

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// Shard is part Index of Count, from 1. The zero value is the whole sweep.
// A *Shard can be a command-line flag.
type Shard struct {
	Index, Count int
}

// includes deals the cells out in turn. Each deal starts one shard later, or one
// shard could get every cell of the slowest policy.
func (s Shard) includes(cell int) bool {
	return s.Count == 0 || (cell+cell/s.Count)%s.Count == s.Index-1
}

func (s *Shard) String() string {
	if s.Count == 0 {
		return ""
	}
	return fmt.Sprintf("%d/%d", s.Index, s.Count)
}

// Type names the flag's value in help.
func (s *Shard) Type() string { return "I/N" }

// Set reads "I/N".
func (s *Shard) Set(text string) error {
	first, second, _ := strings.Cut(text, "/")
	index, indexErr := strconv.Atoi(first)
	count, countErr := strconv.Atoi(second)
	if indexErr != nil || countErr != nil || index < 1 || index > count {
		return errors.New("want I/N with I from 1 to N, such as 2/8")
	}
	*s = Shard{index, count}
	return nil
}
