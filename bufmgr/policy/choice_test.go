package policy_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
)

var goodLists = map[string]string{
	" LRU ":                                  "[lru]",
	"lru(),lru":                              "[lru]",
	"ebres ( Hints = false , alpha = .250 )": "[ebres(alpha=0.25,hints=off)]",
	"ebres(alpha=0.5),2q(kin=-0)":            "[ebres 2q(kin=0)]",
	"lru,acme(experts=lru + 2q(kin=0.3,kout=0.5),seed=2),arc": "[lru acme(experts=lru+2q(kin=0.3),seed=2) arc]",
}

var badLists = map[string]string{
	"":                            "the policies are 2q, ",
	"lru,,arc":                    `unknown policy ""`,
	"lur":                         `unknown policy "lur"; the policies are 2q, 2q-simple, acme`,
	"lru(size=1)":                 "lru takes no parameters",
	"ebres(beta=1)":               `no parameter "beta"; it takes alpha=0.5,`,
	"ebres(alpha=2)":              `alpha must be a number from 0 to 1, not "2"`,
	"ebres(alpha=nan)":            "alpha must be",
	"ebres(alpha)":                "alpha must be",
	"ebres(hints=maybe)":          "must be on or off",
	"ebres(alpha=1,alpha=1)":      "given twice",
	"lru-k(k=2.5)":                "an integer from 1 to 8",
	"ebres(alpha=1":               "unbalanced",
	"ebres)(":                     "unbalanced",
	"ebres(alpha=1)x":             "unexpected text",
	"ebres(alpha=1)(in=1)":        "unexpected text",
	"belady":                      "only in the simulator",
	"acme(experts=)":              "joined by +",
	"acme(experts=lru+nope)":      `acme: experts: unknown policy "nope"`,
	"acme(experts=belady)":        "belady cannot run inside",
	"acme(experts=lru+acme)":      "acme cannot run inside",
	strings.Repeat("lru,", 10000): "at most 16384 bytes",
}

func TestParseList(t *testing.T) {
	for text, want := range goodLists {
		if got, err := policy.ParseList(text, false); err != nil || fmt.Sprint(got) != want {
			t.Errorf("%q: %v, %v; want %s", text, got, err, want)
		}
	}
	for text, want := range badLists {
		if _, err := policy.ParseList(text, false); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: %v; want an error with %q", text, err, want)
		}
	}
	if _, err := policy.Parse("lru,arc"); err == nil {
		t.Error("Parse took a list")
	}
}

func TestAllLeavesOutOfflinePoliciesUnlessAsked(t *testing.T) {
	for _, offline := range []bool{false, true} {
		choices, err := policy.ParseList("ALL", offline)
		if text := fmt.Sprint(choices); err != nil || !strings.Contains(text, " lru ") || strings.Contains(text, "belady") != offline {
			t.Errorf("offline=%v: %s, %v", offline, text, err)
		}
	}
}

func TestRegisterRefusesMalformedSpecs(t *testing.T) {
	build := func(policy.Config, policy.Values) policy.Policy { return nil }
	for _, spec := range []policy.Spec{
		{Name: "lru", New: build},
		{Name: "all", New: build},
		{Name: "My Policy", New: build},
		{Name: "no-constructor"},
		{Name: "raw-parameter", New: build, Params: []policy.Param{{Name: "x"}}},
	} {
		func() {
			defer func() {
				if recover() == nil {
					t.Errorf("%q was registered", spec.Name)
				}
			}()
			policy.Register(spec)
		}()
	}
}

// Whatever parses must read back from its canonical text, and must run.
func FuzzParse(f *testing.F) {
	for _, lists := range []map[string]string{goodLists, badLists} {
		for text := range lists {
			f.Add(text)
		}
	}
	for _, spec := range policy.All() {
		f.Add(spec.Name + "(" + spec.Defaults() + ")")
	}
	f.Fuzz(func(t *testing.T, text string) {
		choice, err := policy.Parse(text)
		if err != nil {
			return
		}
		if again := parse(t, choice.String()); again.String() != choice.String() {
			t.Errorf("%q became %s, then %s", text, choice, again)
		}
		runRough(t, text, policy.Config{Frames: 5}, 200, true)
	})
}
