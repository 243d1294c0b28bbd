package poolsize

import "testing"

func TestSizes(t *testing.T) {
	for text, want := range map[string]int{
		"1000": 1000, "010": 10, " 64MB ": 8192, "64 mb": 8192, "1.5GB": 196608, "20kB": 2, "29%": 29, "2.9%": 2, "200%": 200,
	} {
		size, err := Parse(text)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := size.Frames(100); got != want || err != nil {
			t.Errorf("%q: got %d, %v; want %d", text, got, err, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for _, text := range []string{"", "0", "-1", "1.5", "4kB", "0%", "1e3", "64XB", "MB", "99999999999", "100TB", "5%"} {
		if frames, err := Frames(text); err == nil {
			t.Errorf("%q was read as %d pages", text, frames)
		}
	}
	if _, err := ParseList("1%,,2%"); err == nil {
		t.Error("an empty item was accepted")
	}
}
