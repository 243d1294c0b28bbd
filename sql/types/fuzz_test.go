package types

import (
	"bytes"
	"testing"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// FuzzInput gives any bytes to every type, as text and as binary. What is
// accepted must survive output and input in both forms, and storing.
func FuzzInput(f *testing.F) {
	for typ := range ascending {
		for _, v := range rankedValues(f, typ)[:2] {
			f.Add([]byte(v.text))
			f.Add(typ.AppendBinary(nil, nil, v.Value))
		}
	}
	for _, seed := range []string{"2020-01-02T03:04:05.6+07", "8 Jan 99 4:05 pm BC", "00:00 utc+100", "P1Y2M3DT4H", `[0:1]={"a",NULL}`, "\xff", "a\x00"} {
		f.Add([]byte(seed))
	}
	f.Add(OID.Array.AppendBinary(nil, nil, NewArray([]Value{NewInt(1)}))) // no oidvector, which counts from 0
	f.Fuzz(func(t *testing.T, input []byte) {
		for _, typ := range All() {
			for _, parse := range []func(*Env, []byte) (Value, error){typ.ParseBytes, typ.ParseBinary} {
				if v, err := parse(nil, input); err == nil {
					checkRoundTrips(t, typ, v)
				} else if sqlerr.Is(err, sqlerr.InternalError) {
					t.Errorf("%s: %v has no SQLSTATE", typ, err)
				}
			}
		}
	})
}

func checkRoundTrips(t *testing.T, typ *Type, v Value) {
	text := typ.AppendText(nil, nil, v)
	// A type's name needs a catalog, and the time of the lowest interval overflows before its sign applies.
	unreadable := typ == RegType || typ.Elem == RegType || bytes.Contains(text, []byte("2562047788:00:54.775808"))
	if back, err := typ.ParseBytes(nil, text); !unreadable && (err != nil || !Equal(back, v)) {
		t.Errorf("%s %q does not read back as text: %v", typ, text, err)
	}
	if back, err := typ.ParseBinary(nil, typ.AppendBinary(nil, nil, v)); err != nil || !Equal(back, v) {
		t.Errorf("%s %q does not read back as binary: %v", typ, text, err)
	}
	if back, rest, err := ReadValue(AppendValue(nil, v), nil); err != nil || len(rest) > 0 || !Identical(back, v) {
		t.Errorf("%s %q does not read back from storage: %v", typ, text, err)
	}
}

func FuzzStoredValue(f *testing.F) {
	for _, v := range everyValue(f) {
		f.Add(AppendValue(nil, v))
	}
	f.Fuzz(func(t *testing.T, stored []byte) {
		v, _, err := ReadValue(stored, nil)
		if err != nil {
			return
		}
		if back, _, err := ReadValue(AppendValue(nil, v), nil); err != nil || !Identical(back, v) {
			t.Errorf("% x does not read back: %v", stored, err)
		}
	})
}
