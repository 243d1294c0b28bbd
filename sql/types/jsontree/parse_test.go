package jsontree

import (
	"encoding/json"
	"testing"
	"unicode/utf8"
)

func TestNormalizeSortsKeysAndKeepsTheLast(t *testing.T) {
	doc, err := Parse(`{"bb": 1e2, "c": [ 1.50, "\u00e9\n" ], "a": 1, "a": null}`)
	if err != nil {
		t.Fatal(err)
	}
	if got, want := doc.Member("c").Source, `[ 1.50, "\u00e9\n" ]`; got != want {
		t.Errorf("source = %s, want %s", got, want)
	}
	if err := doc.Normalize(); err != nil {
		t.Fatal(err)
	}
	if got, want := string(doc.Append(nil, Canonical)), `{"a": null, "c": [1.50, "é\n"], "bb": 100}`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func FuzzAcceptsWhatGoAccepts(f *testing.F) {
	for _, seed := range []string{`{"a": [1, -0.5e+3, true]}`, `"\ud83d"`, "01", "[1,]", `{"a" 1}`, "nul", `"\x"`, " ", "\"\x00\"", "1\x00"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if !utf8.ValidString(text) || len(text) > MaxDepth {
			t.Skip("outside what the two have in common")
		}
		if err := Validate(text); (err == nil) != json.Valid([]byte(text)) {
			t.Errorf("%q: got %v", text, err)
		}
	})
}
