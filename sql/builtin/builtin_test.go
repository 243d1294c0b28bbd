package builtin

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

func TestHugeResultsAreRefused(t *testing.T) {
	long := strings.Repeat("a", 1<<14)
	targets := allTargets()
	for _, c := range []call{
		{"repeat(text,int4)", []string{"ab", "2147483647"}},
		{"lpad(text,int4)", []string{"a", "2147483647"}},
		{"rpad(text,int4,text)", []string{"a", "2000000000", "é"}},
		{"replace(text,text,text)", []string{long, "a", long}},
		{"format(text,text,text)", []string{"%2000000000s", "a", "b"}},
		{"array_fill(int4,_int4)", []string{"1", "{100000,100000}"}},
		{"array_fill(text,_int4)", []string{long, "{10000}"}},
		{"array_to_string(_int4,text)", []string{"{" + strings.Repeat("1,", 1<<14) + "1}", long}},
		{"::_int4(text)", []string{strings.Repeat("{", 100000)}},
	} {
		if got := targets[c.signature].answer(&env{}, c.args); got != "error 54000" {
			t.Errorf("%s = %.40q, want error 54000", c.signature, got)
		}
	}
	if got := targets["::jsonb(text)"].answer(&env{}, []string{strings.Repeat("[", 100000)}); got != "error 54001" {
		t.Errorf("deeply nested JSON = %.40q, want error 54001", got)
	}
}

func TestLikeDoesNotBacktrackExponentially(t *testing.T) {
	if ok, err := like(strings.Repeat("a", 2000), strings.Repeat("%a", 200)+"b"); ok || err != nil {
		t.Errorf("like = %v, %v", ok, err)
	}
}

func TestRegexpFeaturesThatWeLackAreNamed(t *testing.T) {
	for _, pattern := range []string{`(a)\1`, `a(?=b)`, `(?<!a)b`} {
		if _, err := compileRegexp(pattern, regexpOptions{}); !sqlerr.Is(err, sqlerr.FeatureNotSupported) {
			t.Errorf("%s: got %v, want 0A000", pattern, err)
		}
	}
}

func TestSleepStopsWhenInterrupted(t *testing.T) {
	cancelled := errors.New("cancelled")
	e := &env{Interrupted: func() error { return cancelled }}
	if _, err := sleep(e, []value{types.NewFloat(3600)}); err != cancelled {
		t.Errorf("got %v, want the interruption", err)
	}
}

func TestClocksFollowTheTransactionAndZone(t *testing.T) {
	e := testEnv(t)
	e.TxnTime = time.Date(2021, 3, 14, 3, 30, 0, 0, time.UTC)
	for name, want := range map[string]string{
		"now": "2021-03-13 22:30:00-05", "current_date": "2021-03-13", "current_time": "22:30:00-05",
		"localtime": "22:30:00", "localtimestamp": "2021-03-13 22:30:00",
	} {
		f := Lookup(name)[0]
		if v, err := f.Call(e, nil); err != nil || f.Result.Format(e, v) != want {
			t.Errorf("%s = %s, %v, want %s", name, f.Result.Format(e, v), err, want)
		}
	}
}

func TestEnumFunctionsFollowTheLabelsOrder(t *testing.T) {
	mood := types.NewEnumType(20000, 20001, "mood", []types.EnumLabel{{Name: "sad", Order: 1}, {Name: "happy", Order: 2}, {Name: "ok", Order: 1.5}})
	ok, _ := mood.Parse(nil, "ok")
	v, err := Lookup("enum_range")[1].Specialize([]*types.Type{mood, mood}, mood.Array).Call(nil, []value{ok, null})
	if got := mood.Array.Format(nil, v); err != nil || got != "{ok,happy}" {
		t.Errorf("enum_range(ok, NULL) = %s, %v", got, err)
	}
}

// FuzzCalls gives any text to any function as any of its arguments. Errors are fine; a panic is not.
func FuzzCalls(f *testing.F) {
	var targets []target
	for _, t := range allTargets() {
		if len(t.f.Args) <= 3 && !slices.Contains([]string{"repeat", "lpad", "rpad", "array_fill", "factorial"}, t.f.Name) {
			targets = append(targets, t)
		}
	}
	f.Add("1", "2", "3")
	f.Add("2020-01-02 03:04", "YYYY-MM-DD HH", "UTC")
	f.Add(`{"a": [1]}`, "{a,0}", "null")
	f.Add("-1234.5", "FMS9,990.09PR", "g")
	f.Fuzz(func(t *testing.T, a, b, c string) {
		if len(a+b+c) > 200 || types.CheckEncoding(a+" "+b+" "+c) != nil {
			t.Skip("not a short, valid text")
		}
		for _, target := range targets {
			if got := target.answer(&env{}, []string{a, b, c}[:len(target.f.Args)]); got == "error XX000" {
				t.Errorf("%s gave an error without a SQLSTATE", target.f.Name)
			}
		}
	})
}

func TestAssigningToJSONBMakesWhatIsMissing(t *testing.T) {
	path := []value{types.NewText("a"), types.NewInt(2), types.NewText("b")}
	doc, err := AssignJSONBSubscript(null, path, types.NewJSONB("1"))
	if want := `{"a": [null, null, {"b": 1}]}`; err != nil || doc.Text() != want {
		t.Fatalf("got %s, %v, want %s", doc.Text(), err, want)
	}
	if v, err := JSONBSubscript(doc, path); err != nil || v.Text() != "1" {
		t.Errorf("read back %s, %v", v.Text(), err)
	}
	if _, err := AssignJSONBSubscript(doc, append(path, one), null); !sqlerr.Is(err, sqlerr.InvalidParameterValue) {
		t.Errorf("assigning inside a scalar: %v", err)
	}
}

func TestOnlyWhatIsAbsentIsCalledLacking(t *testing.T) {
	for _, f := range All() {
		if err := LackingFunction(f.Name); err != nil {
			t.Error(err)
		}
	}
	for _, name := range []string{"inet", "tstzrange", "to_tsvector", "jsonb_path_query"} {
		if err := LackingFunction(name); !sqlerr.Is(err, sqlerr.FeatureNotSupported) {
			t.Errorf("%s: got %v, want 0A000", name, err)
		}
	}
}
