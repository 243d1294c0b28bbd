package textio

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// numbered reads data a byte at a time, and returns its lines as "number=text ".
func numbered(data []byte) (string, error) {
	in, err := NewInput("f", iotest.OneByteReader(bytes.NewReader(data)))
	if err != nil {
		return "", err
	}
	defer in.Close()
	var got strings.Builder
	for lines := in.Lines(); ; {
		line, err := lines.Next()
		if err == io.EOF {
			return got.String(), nil
		} else if err != nil {
			return "", err
		}
		fmt.Fprintf(&got, "%d=%s ", lines.Number(), line)
	}
}

func compressed(t *testing.T, name string, data []byte) []byte {
	t.Helper()
	var out bytes.Buffer
	w, err := Compress(&out, name)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := w.Write(data); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func TestEveryWayOfSavingReadsAlike(t *testing.T) {
	for _, enc := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM),
	} {
		for _, ending := range []string{"\n", "\r\n", "\r"} {
			for _, name := range []string{"f", "f.gz", "f.zst"} {
				text, _ := enc.NewEncoder().String(strings.Join([]string{"12", "", " é\u00a0", "\t", "3\t"}, ending))
				got, err := numbered(compressed(t, name, []byte(text)))
				if want := "1=12 3=é 5=3\t "; got != want {
					t.Errorf("%v, %q, %s: got %q, %v; want %q", enc, ending, name, got, err, want)
				}
			}
		}
	}
}

func TestCutOffCompressedFilesAreRefused(t *testing.T) {
	for _, name := range []string{"f.gz", "f.zst"} {
		data := compressed(t, name, []byte("1\n2\n3\n"))
		for size := 4; size < len(data); size++ {
			if got, err := numbered(data[:size]); err == nil || !strings.Contains(err.Error(), "cut off") {
				t.Errorf("%s cut to %d bytes: got %q, %v", name, size, got, err)
			}
		}
	}
}

func TestLongLineIsRefused(t *testing.T) {
	in, err := NewInput("f", strings.NewReader(strings.Repeat("7", BufferSize+1)))
	if err != nil {
		t.Fatal(err)
	}
	if _, err := in.Lines().Next(); err == nil || err.Error() != "f:1: the line is longer than 128 kB" {
		t.Errorf("got %v", err)
	}
}

func TestFailedReplaceKeepsTheOldFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "f")
	for _, failure := range []error{nil, errors.New("broken")} {
		err := Replace(path, func(w io.Writer) error {
			fmt.Fprint(w, failure)
			return failure
		})
		content, _ := os.ReadFile(path)
		files, _ := os.ReadDir(filepath.Dir(path))
		if err != failure || string(content) != "<nil>" || len(files) != 1 {
			t.Errorf("got %v, content %q, %d files", err, content, len(files))
		}
	}
}
