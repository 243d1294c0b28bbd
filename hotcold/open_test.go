package hotcold

import (
	"bytes"
	"compress/gzip"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func load(t testing.TB, content string) ([]uint64, error) {
	path := filepath.Join(t.TempDir(), "log")
	must(t, os.WriteFile(path, []byte(content), 0o600))
	log, err := Open(t.Context(), path)
	if err != nil {
		return nil, err
	}
	defer log.Close()
	ids := make([]uint64, log.Len())
	return ids, log.ReadAt(ids, 0)
}

func encode(t testing.TB, ids ...uint64) string {
	var out bytes.Buffer
	w := NewWriter(&out, slices.Max(ids))
	for _, id := range ids {
		must(t, w.Add(id))
	}
	must(t, w.Flush())
	return out.String()
}

func TestEveryFormOfALogReadsAlike(t *testing.T) {
	var compressed bytes.Buffer
	zip := gzip.NewWriter(&compressed)
	_, err := zip.Write([]byte(encode(t, 7, 300, 0)))
	must(t, err)
	must(t, zip.Close())
	for _, content := range []string{
		"7\n300\n0\n", "7\r\n300\r\n0", "\ufeff7\r300\r0\r", "\ufeffrecord id\r\n\r\n7\n\n 300 \n# note\n0\n\n",
		"\"id\",\n\"7\",\n300;\n,\n0\t\n", encode(t, 7, 300, 0), compressed.String(),
	} {
		if ids, err := load(t, content); !slices.Equal(ids, []uint64{7, 300, 0}) {
			t.Errorf("%q gave %v, %v", content, ids, err)
		}
	}
}

func TestBinaryLogOfEveryWidth(t *testing.T) {
	for width := 1; width <= maxWidth; width++ {
		want := make([]uint64, 2*batchSize+1)
		for i := range want {
			want[i] = mix(uint64(i)) >> (64 - 8*width)
		}
		content := encode(t, want...)
		if ids, err := load(t, content); !slices.Equal(ids, want) || len(content) != headerSize+width*len(want) {
			t.Errorf("width %d: %d bytes, %v", width, len(content), err)
		}
	}
	if NewWriter(new(bytes.Buffer), 255).Add(math.MaxUint64) == nil {
		t.Error("an id above the limit was cut short")
	}
}

func TestBadLogsAreRefusedByCause(t *testing.T) {
	whole := encode(t, 1, 1000)
	for content, want := range map[string]string{
		"1\n\n2\nx\n":               "log:4: ",
		"id\nname\n1\n":             "log:2: ",
		"12x\n1\n":                  "log:1: ",
		"-1\n":                      "log:1: ",
		"1\n2,3\n":                  "log:2: ",
		"1\n18446744073709551616\n": "log:2: ",
		whole[:len(whole)-1]:        "cut off within access 2",
		magic + "\x02\x01":          "format version 2",
		magic + "\x01\x09":          "damaged",
		magic:                       "header",
	} {
		if _, err := load(t, content); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %q", content, err, want)
		}
	}
}

func FuzzOpen(f *testing.F) {
	f.Add("id\n1\n2\n")
	f.Add(encode(f, 1, 70000))
	f.Fuzz(func(t *testing.T, content string) {
		ids, err := load(t, content)
		if err != nil || len(ids) == 0 {
			return
		}
		if again, err := load(t, encode(t, ids...)); !slices.Equal(again, ids) {
			t.Errorf("%v came back as %v, %v", ids, again, err)
		}
	})
}
