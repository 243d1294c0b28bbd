package charset

import (
	"testing"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

func TestConversions(t *testing.T) {
	for _, c := range []struct{ name, stored, sent string }{
		{"utf-8", "é€", "é€"},
		{"ISO_8859_1", "é\u0080", "\xe9\x80"},
		{"Windows-1252", "é€", "\xe9\x80"},
	} {
		e, _ := Lookup(c.name)
		if got, err := e.Decode([]byte(c.sent)); err != nil || string(got) != c.stored {
			t.Errorf("%s: decoded %q, %v", e, got, err)
		}
		if got, err := e.EncodeTail([]byte("é"+c.stored), 2); err != nil || string(got) != "é"+c.sent {
			t.Errorf("%s: encoded %q, %v", e, got, err)
		}
	}
}

func TestWhatCannotBeConverted(t *testing.T) {
	latin1, _ := Lookup("latin1")
	if _, err := latin1.EncodeTail([]byte("€"), 0); !sqlerr.Is(err, sqlerr.UntranslatableCharacter) {
		t.Errorf("got %v", err)
	}
	if got := latin1.EncodeLossy("é€"); got != "\xe9?" {
		t.Errorf("got %q", got)
	}
	windows, _ := Lookup("win1252")
	if _, err := windows.Decode([]byte{0x81}); !sqlerr.Is(err, sqlerr.UntranslatableCharacter) {
		t.Errorf("got %v", err)
	}
	if err := Validate([]byte("\uFFFD\xe9")); !sqlerr.Is(err, sqlerr.CharacterNotInRepertoire) {
		t.Errorf("got %v", err)
	}
}
