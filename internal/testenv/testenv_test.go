package testenv

import "testing"

// verdict records how a helper ended a test.
type verdict struct {
	testing.TB
	first string
}

func (v *verdict) Fatalf(string, ...any) { v.record("fail") }
func (v *verdict) Skipf(string, ...any)  { v.record("skip") }

func (v *verdict) record(outcome string) {
	if v.first == "" {
		v.first = outcome
	}
}

func TestMissingProgramFailsOnlyInCI(t *testing.T) {
	for ci, want := range map[string]string{"true": "fail", "": "skip"} {
		t.Setenv("CI", ci)
		v := &verdict{TB: t}
		Program(v, "ebresdb-no-such-program")
		if v.first != want {
			t.Errorf("CI=%q: got %q, want %q", ci, v.first, want)
		}
	}
}
