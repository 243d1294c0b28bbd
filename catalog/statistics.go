package catalog

import (
	"encoding/json"

	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/txn"
)

// Statistics is what ANALYZE found in a table.
type Statistics struct {
	Rows    float64
	Pages   int64
	Columns []ColumnStatistics // by position; columns added since are lacking
}

// ColumnStatistics describes the values of one column.
type ColumnStatistics struct {
	Analyzed     bool
	NullFraction float64
	Distinct     float64 // a count if positive, and if negative a share of the rows
	Correlation  float64
	Width        int
	Common       Values    `json:",omitempty"`
	Frequencies  []float64 `json:",omitempty"` // pairs with Common
	Histogram    Values    `json:",omitempty"`
}

// SetStatistics replaces t's statistics. It holds up neither readers nor writers.
func (s *Session) SetStatistics(t *Table, statistics *Statistics) error {
	t, err := Edit(s, t, txn.ShareUpdateExclusive)
	if err != nil {
		return err
	}
	t.Statistics = statistics
	return s.Put(t)
}

// Values is a list of values that can be stored in a descriptor.
type Values []types.Value

// MarshalJSON writes the values in their self-describing binary form.
func (v Values) MarshalJSON() ([]byte, error) {
	var encoded []byte
	for _, value := range v {
		encoded = types.AppendValue(encoded, value)
	}
	return json.Marshal(encoded)
}

// UnmarshalJSON reads what MarshalJSON wrote.
func (v *Values) UnmarshalJSON(text []byte) error {
	var encoded []byte
	if err := json.Unmarshal(text, &encoded); err != nil {
		return err
	}
	for len(encoded) > 0 {
		value, rest, err := types.ReadValue(encoded, nil)
		if err != nil {
			return err
		}
		*v, encoded = append(*v, value), rest
	}
	return nil
}
