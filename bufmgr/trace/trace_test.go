package trace

import (
	"bytes"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
)

func drain(r *Reader, limit int) ([]policy.Access, error) {
	defer r.Close()
	var all []policy.Access
	batch := make([]policy.Access, 7)
	for len(all) < limit {
		n, err := r.Read(batch)
		if err == io.EOF {
			break
		} else if err != nil {
			return nil, err
		}
		all = append(all, batch[:n]...)
	}
	return all, nil
}

func read(data string, options Options) ([]policy.Access, error) {
	r, err := NewReader(strings.NewReader(data), "t", options)
	if err != nil {
		return nil, err
	}
	return drain(r, 1<<16)
}

func encode(t testing.TB, name string, format Format, requests []policy.Access) string {
	t.Helper()
	var out bytes.Buffer
	w, err := NewWriter(&out, name, format)
	if err != nil {
		t.Fatal(err)
	}
	if err := w.Write(requests); err != nil {
		t.Fatal(err)
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// wantRequests compares with the rows of the four-column format, joined by spaces.
func wantRequests(t *testing.T, data string, options Options, want string) {
	t.Helper()
	requests, err := read(data, options)
	got := strings.Join(strings.Fields(encode(t, "", CSV, requests))[1:], " ")
	if err != nil || got != want {
		t.Errorf("%q: got %q, %v; want %q", data, got, err, want)
	}
}

func TestTablesAsPeopleSaveThem(t *testing.T) {
	const clean = "file,page,op,hint\n1,20,R,\n2,0,W,scan\n"
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)
	for _, data := range []string{
		clean, wide, "\ufeff" + clean, strings.TrimSpace(clean),
		strings.ReplaceAll(clean, "\n", "\r\n"),
		strings.ReplaceAll(clean, "\n", "\n\n,,,\n"),
		strings.ReplaceAll(clean, "\n", ",,\n"),
		strings.ReplaceAll(clean, ",", ";"),
		strings.ReplaceAll(clean, ",", "\t"),
		strings.ReplaceAll(clean, ",", " "),
		strings.ReplaceAll(clean, ",", " , "),
		"Page trace of 2024-05-01, run 3\n\n" + clean,
		"2024 run\n" + clean,
		"Exported,2024-05-01 10:00,,\n" + clean,
		"sep=,\n# a comment\n" + clean + "# the end\n",
		"# ebresdb trace version 1\n" + clean,
		"# file,page,op,hint\n1,20,R,\n2,0,W,scan\n",
		"1,20,R\n2,0,W,scan",
		"Hint\tOP\tPage ID\tFile\n\tread\t20\t1\nSCAN\tWrite\t0\t2\n",
		`"file","page","op","hint"` + "\n" + `"1","20","r",""` + "\n" + `"2","0","w","scan"` + "\n",
		",file,page,op,hint\n0,1.0,0x14,R,\n1,2.000e+00,0,W,scan\n",
		"file,page,op,hint,note\n1,20,R,urgent,\"a, b\"\n2,0,W,urgent scan,\n",
		"file,page,op,hint\n1,20,R,\nfile,page,op,hint\n2,0,W,scan\n",
	} {
		wantRequests(t, data, Options{}, "1,20,R, 2,0,W,scan")
	}
}

func TestOtherFormats(t *testing.T) {
	for data, want := range map[string]string{
		"7\r\n\r\n*\r\n9":                                  "0,7,R, 0,9,R,",
		"page trace\n7\n9\n":                               "0,7,R, 0,9,R,",
		"blocks\n7\n9\n":                                   "0,7,R, 0,9,R,",
		"7 2 0 0\n3 0 0 1\n1  1\t0 2\n":                    "0,7,R, 0,8,R, 0,1,R,",
		"Block trace P3\n7 2 0 0\n":                        "0,7,R, 0,8,R,",
		"pages,is_write\n7,false\n9,True\n":                "0,7,R, 0,9,W,",
		"version,time,op,size,lbn\n1,5,2a,65536,7\n":       "0,7,W,",
		"1,hm,1,Read,8191,2,9\n2,web,1,Write,0,8192,9\n":   "0,0,R, 0,1,R, 1,0,W,",
		"Timestamp,Type,Offset,Size\n1,Write,16384,8193\n": "0,2,W, 0,3,W,",
		"file,page,op,hint\n":                              "",
	} {
		wantRequests(t, data, Options{}, want)
	}
	wantRequests(t, "when,what,how\n1,7,w\n", Options{Columns: "page=What,op=3"}, "0,7,W,")
	wantRequests(t, "a,b,7,1\n", Options{Columns: "page=3,is_write=4"}, "0,7,W,")
	wantRequests(t, "page,at\n1,8192\n", Options{Columns: "offset=at"}, "0,1,R,")
	wantRequests(t, "7 2\n", Options{Format: LIS}, "0,7,R, 0,8,R,")
}

func TestBrokenTracesAreRefused(t *testing.T) {
	const head = "file,page,op,hint\n1,2,R,\n"
	oracle := encode(t, "", OracleGeneral, make([]policy.Access, 3))
	for data, want := range map[string]string{
		"":                                    "t: the file holds no trace",
		strings.Repeat("words\n", 50):         "t: not a trace",
		"\x7fELF\x02\x01\x01\x00\x00":         "t: not a trace",
		"# ebresdb trace version 2\n" + head:  "t:1: this is ebresdb trace version 2",
		head + "1,x,R,\n":                     `t:3: page "x" is not an unsigned whole number`,
		head + "1,-2,R,\n":                    `t:3: page "-2" is not`,
		head + "1,2.000,R,\n":                 `t:3: page "2.000" is not`,
		head + "1,1.23457E+11,R,\n":           `t:3: page "1.23457E+11" is not`,
		head + "#REF!,2,R,\n":                 `t:3: file "#REF!" is not`,
		"1,2,\"R,\n1,2,R,\n":                  "t:1: a quote is not closed",
		head + "1,,R,\n":                      "t:3: the page is missing",
		head + "4294967296,2,R,\n":            "t:3: file 4294967296 is above the limit",
		head + "1,18446744073709551616,R,\n":  "t:3: page 18446744073709551616 is above the limit",
		head + "\n1,2,X,\n":                   `t:4: operation "X" is neither R nor W`,
		head + "1,2,1,\n":                     "t:3: operation 1 could be a read or a write",
		head + "1,2,R,,5\n":                   "t:3: the line has 5 fields, not 4",
		head + "1,2,\"R,\n":                   "t:3: a quote is not closed",
		head + "1,2":                          "t:3: the file seems cut off",
		head + "1,2,R":                        "t:3: the file seems cut off",
		head + "1,2,R,sc":                     "t:3: the file seems cut off",
		head + "1,2,R,\x00\x00\x00\n":         "t:3: the line holds a zero byte",
		"file,page,op,hint\nx,y,R,\n1,2,R,\n": `t:2: file "x" is not`,
		"file,page,page\n1,2,3\n":             `t:1: two columns are called "page"`,
		"a,b\n1,2\n":                          "t:2: cannot tell which of the 2 columns",
		"12x\n5\n":                            `t:1: page "12x" is not`,
		"1\n2 3\n":                            "t:2: the line has 2 fields, not 1",
		"1 1 0 0\n2 1":                        "t:2: the file seems cut off",
		"1 99999999999 0 0\n":                 "t:1: count 99999999999 is above the limit",
		oracle[:60]:                           "t: record 3 (byte 48): the file is cut off",
		oracle + strings.Repeat("x", 24):      "t: record 4 (byte 72): not an oracleGeneral record",
	} {
		if _, err := read(data, Options{}); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", data, err, want)
		}
	}
}

func randomRequests(n int) []policy.Access {
	random := rand.New(rand.NewPCG(1, 2))
	requests := make([]policy.Access, n)
	for i := range requests {
		requests[i] = policy.Access{
			Page:    policy.PageID{File: random.Uint32N(3), Page: random.Uint64N(5000)},
			Write:   random.IntN(2) == 0,
			Pattern: policy.Pattern(random.IntN(len(patternWords))),
			Kind:    policy.Kind(random.IntN(len(kindWords))),
			Tag:     random.Uint32() >> random.IntN(40),
		}
	}
	return requests
}

func TestRoundTrips(t *testing.T) {
	requests := randomRequests(10_000)
	flat := make([]policy.Access, len(requests))
	for i, a := range requests {
		flat[i].Page.Page = uint64(a.Page.File)<<32 | a.Page.Page
	}
	for format, want := range map[Format][]policy.Access{Native: requests, LIS: flat, Plain: flat, OracleGeneral: flat} {
		for _, name := range []string{"t", "t.gz", "t.zst"} {
			got, err := read(encode(t, name, format, requests), Options{})
			if err != nil || !slices.Equal(got, want) {
				t.Errorf("%s as %s: %d requests differ from those written, %v", name, format, len(got), err)
			}
		}
	}
}

func TestFlatFormatsNeverMergePages(t *testing.T) {
	w, _ := NewWriter(io.Discard, "", Plain)
	if w.Write([]policy.Access{{Page: policy.PageID{File: 1}}, {Page: policy.PageID{Page: 1 << 32}}}) == nil {
		t.Error("two pages were written as one number")
	}
}

func TestPublishedTraces(t *testing.T) {
	dir := os.Getenv("EBRESDB_TRACES")
	if dir == "" {
		t.Skip("EBRESDB_TRACES does not name a directory of traces")
	}
	for name, want := range map[string][2]int{
		"pg-tpcc.csv.zst": {1_500_000, 44_619}, "OLTP.lis.zst": {914_145, 186_880},
		"gli.trace.gz": {6_015, 2_529}, "loop.trace.gz": {505_500, 1_011},
		"cloudPhysicsIO.csv.gz": {113_872, 48_974}, "cloudPhysicsIO.oracleGeneral.bin": {113_872, 48_974},
	} {
		r, err := Open(filepath.Join(dir, name), Options{})
		if err != nil {
			t.Fatal(err)
		}
		requests, err := drain(r, 1<<30)
		pages := map[policy.PageID]bool{}
		for _, a := range requests {
			pages[a.Page] = true
		}
		if got := [2]int{len(requests), len(pages)}; got != want || err != nil {
			t.Errorf("%s: got %v requests and pages, %v; want %v", name, got, err, want)
		}
	}
}

// FuzzReader checks that any input is refused by name, or survives being written and read again.
func FuzzReader(f *testing.F) {
	for format := range headers {
		f.Add(encode(f, "", format, randomRequests(3)))
	}
	f.Add("title\n\"page\";op\r\n1;read\r\n")
	f.Add("1,hm,1,Read,8191,2,9\n")
	f.Fuzz(func(t *testing.T, data string) {
		requests, err := read(data, Options{})
		if err != nil {
			if !strings.HasPrefix(err.Error(), "t:") {
				t.Fatalf("the error does not name the file: %v", err)
			}
			return
		}
		if again, err := read(encode(t, "", Native, requests), Options{}); err != nil || !slices.Equal(again, requests) {
			t.Fatalf("%d requests came back as %d, %v", len(requests), len(again), err)
		}
	})
}

func BenchmarkRead(b *testing.B) {
	requests := randomRequests(200_000)
	for _, format := range []Format{Native, CSV, Plain, OracleGeneral} {
		data := encode(b, "", format, requests)
		b.Run(string(format), func(b *testing.B) {
			batch := make([]policy.Access, 1024)
			for b.Loop() {
				r, err := NewReader(strings.NewReader(data), "t", Options{})
				for err == nil {
					_, err = r.Read(batch)
				}
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(requests)), "ns/request")
		})
	}
}
