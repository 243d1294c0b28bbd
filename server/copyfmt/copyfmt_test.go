package copyfmt

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/ebresdb/ebresdb/server/charset"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// options reads "name=value name" for a table of columns a and b.
func options(spec string, input bool) (*Options, error) {
	var list []Option
	for _, word := range strings.Fields(spec) {
		name, value, hasValue := strings.Cut(word, "=")
		list = append(list, Option{Name: name, Value: value, HasValue: hasValue, Columns: []string{value}})
	}
	return ParseOptions(list, []string{"a", "b"}, input, charset.Encoding{})
}

func show(fields [][]byte) string {
	var text string
	for _, field := range fields {
		if field == nil {
			text += "NULL"
		} else {
			text += "<" + string(field) + ">"
		}
	}
	return text + ";"
}

func readAll(source io.Reader, o *Options) (text string) {
	for r := NewReader(source, o); ; {
		fields, err := r.Next()
		if err == io.EOF {
			return text
		} else if err != nil {
			return text + string(sqlerr.From(err).Code)
		}
		text += show(fields)
	}
}

const binaryStart = signature + "\x00\x00\x00\x00\x00\x00\x00\x01x"

var inputs = []struct{ options, data, want string }{
	{"", "1\t\n\\N\t\\\\N\n3\t4", `<1><>;NULL<\N>;<3><4>;`},
	{"", "\\101\\x41\\xg\\t\\q\ta\\\tb\\\nc\n", "<AAxg\tq><a\tb\nc>;"},
	{"", "1\t2\r\n3\t4\r\n\\.\r\nrest", "<1><2>;<3><4>;"},
	{"", "1\t2\r3\t4\r", "<1><2>;<3><4>;"},
	{"", "1\t2\\.\n3\t4\n", "<1><2>;"},
	{"", "1\t2\n\\.x\n", "<1><2>;22P04"},
	{"", "1\t2\n3\t4\r\n", "<1><2>;22P04"},
	{"", "1\t2\t\n", "22P04"},
	{"", "1\t2\n\n", "<1><2>;22P04"},
	{"delimiter=| null=x header", "ignored\nx|\\x\n", "NULL<x>;"},
	{"encoding=latin1", "\xe9\t\n", "<é><>;"},
	{"format=csv", ",\"\"\n\"a\"\"\r\n,\"b,\\\n\\.\nrest", "NULL<>;<a\"\r\n,b><\\>;"},
	{"format=csv", "\\.,\"\n\\.\n\"\n", "<\\.><\n\\.\n>;"},
	{"format=csv", "1,\"2\n", "22P04"},
	{"format=csv quote=' escape=\\", `'a\'\\\b','\\'` + "\n", `<a'\\b><\>;`},
	{"format=csv force_not_null=a force_null=b", ",\"\"\n", "<>NULL;"},
	{"format=csv header=match", "a,\"b\"\n1,2\n", "<1><2>;"},
	{"format=csv header", "\xff\xfea", "22021"},
	{"format=csv header=match", "b,a\n", "22P04"},
	{"format=binary", binaryStart + "\x00\x02\x00\x00\x00\x00\xff\xff\xff\xff", "<>NULL;"},
	{"format=binary", binaryStart + "\xff\xffx", "22P04"},
	{"format=binary", binaryStart + "\x00\x02\x00\x00\x00\x02x", "22P04"},
	{"format=binary", binaryStart + "\x00\x02\x7f\xff\xff\xff", "54000"},
	{"format=binary", "1\t2\n", "22P04"},
}

func TestReadingWholeAndByteByByte(t *testing.T) {
	for _, c := range inputs {
		o, err := options(c.options, true)
		if err != nil {
			t.Fatal(err)
		}
		for _, source := range []io.Reader{strings.NewReader(c.data), iotest.OneByteReader(strings.NewReader(c.data))} {
			if got := readAll(source, o); got != c.want {
				t.Errorf("%s %q: got %q, want %q", c.options, c.data, got, c.want)
			}
		}
	}
}

func TestFailureAfterTheEndMarkerIsHeard(t *testing.T) {
	o, _ := options("", true)
	source := io.MultiReader(strings.NewReader("\\.\nrest"), iotest.ErrReader(sqlerr.New(sqlerr.QueryCanceled, "failed")))
	if got := readAll(source, o); got != "57014" {
		t.Errorf("got %q", got)
	}
}

func TestWriting(t *testing.T) {
	for spec, want := range map[string]string{
		"":                                 "\\N\t\na\\t\\\\,\"\\n\tb\n",
		"format=csv header":                "a,b\n,\"\"\n\"a\t\\,\"\"\n\",b\n",
		"format=csv force_quote=* null=no": "no,\"\"\n\"a\t\\,\"\"\n\",\"b\"\n",
	} {
		if got := write(t, spec, [][]byte{nil, {}}, [][]byte{[]byte("a\t\\,\"\n"), []byte("b")}); string(got) != want {
			t.Errorf("%s: got %q, want %q", spec, got, want)
		}
	}
}

func write(t *testing.T, spec string, rows ...[][]byte) []byte {
	o, err := options(spec, false)
	if err != nil {
		t.Fatal(err)
	}
	out, err := o.AppendHeader(nil)
	for _, row := range rows {
		var rowErr error
		out, rowErr = o.AppendRow(out, row)
		err = errors.Join(err, rowErr)
	}
	if err != nil {
		t.Fatal(err)
	}
	return o.AppendTrailer(out)
}

func TestBadOptions(t *testing.T) {
	for spec, want := range map[string]sqlerr.Code{
		"colour=red": "42601", "header header": "42601", "format": "42601", "format=binary null=x": "42601", "header=maybe": "42601",
		"format=xml": "22023", "delimiter=n": "22023", "format=csv delimiter=\"": "22023", "encoding=ebcdic": "22023",
		"quote='": "0A000", "delimiter=ab": "0A000", "format=csv force_quote=a": "0A000", "format=csv null=,": "0A000",
		"format=csv force_null=c": "42P10",
	} {
		if _, err := options(spec, true); !sqlerr.Is(err, want) {
			t.Errorf("%s: got %v, want %s", spec, err, want)
		}
	}
}

var fuzzedOptions = []string{"", "delimiter=| header", "format=csv", "format=csv quote=' escape=\\ null=N", "format=binary"}

// FuzzCopy reads any bytes however they are cut, and writes them as fields that must read back the same.
func FuzzCopy(f *testing.F) {
	for i, c := range inputs {
		f.Add([]byte(c.data), uint8(i))
	}
	f.Fuzz(func(t *testing.T, data []byte, choice uint8) {
		spec := fuzzedOptions[int(choice)%len(fuzzedOptions)]
		o, _ := options(spec, true)
		whole, cut := readAll(bytes.NewReader(data), o), readAll(iotest.OneByteReader(bytes.NewReader(data)), o)
		if whole != cut || strings.HasSuffix(whole, string(sqlerr.InternalError)) {
			t.Fatalf("%s: whole %q, byte by byte %q", spec, whole, cut)
		}
		row := [][]byte{append([]byte{}, data[:len(data)/2]...), append([]byte{}, data[len(data)/2:]...)}
		want := fmt.Sprint(show(row), "NULLNULL;", show(row))
		if got := readAll(bytes.NewReader(write(t, spec, row, make([][]byte, 2), row)), o); got != want {
			t.Fatalf("%s: wrote %q, read %q", spec, want, got)
		}
	})
}
