package table

import (
	"math"
	"strings"
	"testing"
)

func TestFormats(t *testing.T) {
	results := New("policy", "reads", "ratio")
	results.Add(Text("a(x=1,y=2)"), Int(1200), Float(0.91666, 3))
	results.Add(Text("=SUM(A1)"), Int(-7), Float(math.NaN(), 3))
	for format, want := range map[Format]string{
		Aligned: "policy      reads  ratio\na(x=1,y=2)   1200  0.917\n=SUM(A1)       -7\n",
		CSV:     "policy,reads,ratio\n\"a(x=1,y=2)\",1200,0.917\n'=SUM(A1),-7,\n",
		JSON: `[
  {"policy": "a(x=1,y=2)", "reads": 1200, "ratio": 0.917},
  {"policy": "=SUM(A1)", "reads": -7, "ratio": null}
]
`,
	} {
		var got strings.Builder
		if err := results.Write(&got, format); err != nil || got.String() != want {
			t.Errorf("%s: got %v\n%s\nwant\n%s", format, err, got.String(), want)
		}
	}
}

func TestFormulaQuotingIsReversible(t *testing.T) {
	for _, text := range []string{"", "lru", "=1", "'", "'=1", "-x", "'tis"} {
		if got := UnquoteFormula(quoteFormula(text)); got != text {
			t.Errorf("%q came back as %q", text, got)
		}
	}
}
