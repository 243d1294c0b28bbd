package heat

import (
	"strings"
	"testing"

	"github.com/ebresdb/ebresdb/hotcold"
)

func TestRecencyWinsAfterAShift(t *testing.T) {
	log := hotcold.Accesses{1, 1, 1, 1, 1, 2, 2, 2, 2, 2}
	c := Config{Methods: []string{"belady", "frequency", "lru"}, Hot: []int{1, 2}, Test: 0.2}
	rows, err := Compare(t.Context(), log, c)
	if err != nil || len(rows) != 6 || rows[1].HitRate != 0 || rows[2].Loss != -1 || rows[5].Loss != 0 {
		t.Fatalf("%+v, %v", rows, err)
	}
	var out strings.Builder
	if err := Page(rows, c, "").Write(&out); err != nil || !strings.Contains(out.String(), "lru predicts best") {
		t.Errorf("the page does not name the winner: %v", err)
	}
}
