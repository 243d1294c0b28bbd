// Package poolsize parses the size of a buffer pool: a count of pages, a number
// of bytes, or a share of a workload's pages. It is part of the engine's inside.
package poolsize

import (
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strings"
)

// PageBytes is the size of a page.
const PageBytes = 8192

const maxFrames = math.MaxInt32

// Size is a pool size as the user wrote it.
type Size struct {
	text   string
	amount *big.Rat // pages, or a fraction of all pages; exact, so that 29% of 100 is 29
	share  bool
}

var syntax = regexp.MustCompile(`^(\d{1,20}(?:\.\d{1,20})?|\.\d{1,20})\s*(%|[a-z]*)$`)

// Units are powers of 1,024, as in PostgreSQL.
var unitBytes = map[string]int64{
	"b": 1, "kb": 1 << 10, "mb": 1 << 20, "gb": 1 << 30, "tb": 1 << 40,
	"kib": 1 << 10, "mib": 1 << 20, "gib": 1 << 30, "tib": 1 << 40,
}

// Parse reads a size such as "1000", "64MB" or "5%".
func Parse(text string) (Size, error) {
	text = strings.TrimSpace(text)
	invalid := fmt.Errorf("invalid pool size %q: want pages (1000), bytes (64MB; units are kB, MB, GB, TB) or a share (5%%)", text)
	parts := syntax.FindStringSubmatch(strings.ToLower(text))
	if parts == nil {
		return Size{}, invalid
	}
	amount, _ := new(big.Rat).SetString(parts[1])
	size := Size{text: text, amount: amount}
	switch unit := parts[2]; {
	case unit == "%" && amount.Sign() > 0:
		size.share = true
		amount.Mul(amount, big.NewRat(1, 100))
		return size, nil
	case unitBytes[unit] > 0:
		amount.Mul(amount, big.NewRat(unitBytes[unit], PageBytes))
	case unit != "" || !amount.IsInt():
		return Size{}, invalid
	}
	_, err := size.Frames(0)
	return size, err
}

// ParseList reads sizes separated by commas.
func ParseList(list string) ([]Size, error) {
	var sizes []Size
	for text := range strings.SplitSeq(list, ",") {
		size, err := Parse(text)
		if err != nil {
			return nil, err
		}
		sizes = append(sizes, size)
	}
	return sizes, nil
}

// Frames reads a size that is not a share, and returns it in pages.
func Frames(text string) (int, error) {
	size, err := Parse(text)
	if err != nil {
		return 0, err
	}
	if size.share {
		return 0, fmt.Errorf("pool size %q is a share, which only compare and sim take: give pages (1000) or bytes (64MB)", text)
	}
	return size.Frames(0)
}

func (s Size) String() string { return s.text }

// IsShare reports whether the size depends on the workload's pages.
func (s Size) IsShare() bool { return s.share }

// Frames returns the size in pages, rounded down. A share is one of totalPages.
func (s Size) Frames(totalPages int64) (int, error) {
	pages, of := s.amount, ""
	if s.share {
		pages = new(big.Rat).Mul(pages, big.NewRat(totalPages, 1))
		of = fmt.Sprintf(" of %d pages", totalPages)
	}
	frames := new(big.Int).Quo(pages.Num(), pages.Denom())
	switch {
	case frames.Sign() == 0:
		return 0, fmt.Errorf("pool size %s%s is less than one 8 kB page", s.text, of)
	case frames.Cmp(big.NewInt(maxFrames)) > 0:
		return 0, fmt.Errorf("pool size %s%s is more than the limit of %d pages", s.text, of, maxFrames)
	}
	return int(frames.Int64()), nil
}
