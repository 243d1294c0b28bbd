package parser

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

func TestParseSplitsStatements(t *testing.T) {
	parsed, err := Parse("SELECT ';' ; ; DO $$ ; $$;\n-- last\nDELETE FROM t")
	if err != nil || len(parsed) != 3 {
		t.Fatalf("got %d statements, error %v", len(parsed), err)
	}
	if parsed[0].Text != "SELECT ';'" || parsed[0].Err != nil {
		t.Errorf("first: %+v", parsed[0])
	}
	if !sqlerr.Is(parsed[1].Err, sqlerr.FeatureNotSupported) {
		t.Errorf("second: %+v", parsed[1])
	}
	if _, ok := parsed[2].Statement.(*ast.Delete); !ok {
		t.Errorf("third: %+v", parsed[2])
	}
	if parsed, err := Parse("; /* nothing */"); err != nil || len(parsed) != 0 {
		t.Errorf("empty query: %v, %v", parsed, err)
	}
}

func TestSyntaxErrorPositionCountsBytes(t *testing.T) {
	const text = "SELECT 'äöü' FROM FROM"
	_, err := Parse(text)
	if got, want := sqlerr.From(err), strings.LastIndex(text, "FROM")+1; got.Code != sqlerr.SyntaxError || got.Position != want {
		t.Errorf("got %s at %d, want 42601 at %d", got.Code, got.Position, want)
	}
}

func TestMissingFeaturesAreNamed(t *testing.T) {
	for text, feature := range map[string]string{
		"DO 'x'": "procedural languages",
		"CREATE TRIGGER g AFTER INSERT ON t EXECUTE FUNCTION f()": "triggers",
		"CREATE PUBLICATION p":                                  "replication",
		"CREATE EXTENSION e":                                    "extensions",
		"SELECT * FROM t TABLESAMPLE system (1)":                "TABLESAMPLE",
		"MERGE INTO t USING u ON true WHEN MATCHED THEN DELETE": "MERGE",
		"SELECT B'01'":                                          "bit string",
		"SELECT * FROM f() AS t(a int)":                         "column definition list",
		"DELETE FROM t WHERE CURRENT OF c":                      "CURRENT OF",
	} {
		_, err := ParseOne(text)
		if !sqlerr.Is(err, sqlerr.FeatureNotSupported) || !strings.Contains(err.Error(), feature) {
			t.Errorf("%s: got %v, want 0A000 naming %s", text, err, feature)
		}
	}
}

func TestDepthLimit(t *testing.T) {
	chain := func(first, link string) func(int) string {
		return func(n int) string { return first + strings.Repeat(link, n) }
	}
	nest := func(open, close string) func(int) string {
		return func(n int) string { return "SELECT " + strings.Repeat(open, n) + "1" + strings.Repeat(close, n) }
	}
	for i, build := range []func(int) string{
		chain("SELECT 1", "+1"), chain("SELECT 1", "::int"), chain("SELECT a", " IS NULL"), chain("SELECT a", " ISNULL"),
		chain("SELECT a", ` COLLATE "C"`), chain("SELECT a", " AT TIME ZONE 'UTC'"), chain("SELECT a", " || t.and"),
		chain("SELECT a", " BETWEEN 1 AND 2 IS TRUE"), chain("SELECT (a)", ".b[1]"), chain("SELECT a", " IN (1, 2)"),
		chain("SELECT a", " + CASE WHEN a THEN 1 END"), chain(`SELECT E'\''`, " || 'a'"), chain("SELECT $a$'$a$", " || 'a'"),
		chain("SELECT 1, 2", " UNION SELECT 1, 2"), chain("SELECT FROM t", " JOIN t ON a AND b"),
		nest("(", ")"), nest("NOT ", ""), nest("+", ""), nest("f(1, ", ")"), nest("(SELECT ", ")"), nest("ARRAY[", "]"),
		nest("CASE WHEN a THEN ", " END"),
	} {
		if _, err := ParseOne(build(300)); err != nil {
			t.Errorf("form %d at depth 300: %v", i, err)
		}
		if _, err := Parse(build(50_000)); !sqlerr.Is(err, sqlerr.StatementTooComplex) {
			t.Errorf("form %d at depth 50000: got %v, want 54001", i, err)
		}
	}
	for _, flat := range []string{chain("SELECT 1", ", -1")(5000), chain("SELECT a = 1", " OR a = 1 AND b")(5000), chain("", "SELECT 1+1;")(5000)} {
		if _, err := Parse(flat); err != nil {
			t.Errorf("%.30s: %v", flat, err)
		}
	}
}

func TestBulkInsertAgreesWithGrammar(t *testing.T) {
	for text, short := range map[string]bool{
		"INSERT INTO t VALUES (1, 'a''b', NULL), (-2, '', true) ; ":                                      true,
		"insert into s.t (a,\"values\") values(1.5,-2147483648),/* c */(1e3,.5),(2147483647,9999999999)": true,
		"INSERT INTO t VALUES (1), (2, 3)":                                                               true,
		"INSERT INTO t VALUES (1), (2) RETURNING a":                                                      false,
		"INSERT INTO t VALUES (1), (2); SELECT 1":                                                        false,
		"INSERT INTO t VALUES (1), ('a'\n'b')":                                                           false,
		"INSERT INTO t VALUES (1), (E'\\n'), (DEFAULT), (- 1)":                                           false,
		"INSERT INTO t SELECT 1 UNION VALUES (1), (2)":                                                   false,
	} {
		insert := parseBulkInsert(text)
		if (insert != nil) != short {
			t.Errorf("%s: took the short way: %v", text, insert != nil)
		}
		if want, err := parseWithGrammar(text); insert != nil && (err != nil || !reflect.DeepEqual(insert, want[0].Statement)) {
			t.Errorf("%s: the trees differ (error %v)", text, err)
		}
	}
}

// No text may crash the parser, and its shortcut may never read one differently.
func FuzzParse(f *testing.F) {
	f.Add("INSERT INTO t VALUES (1, 'a''b'), (-2.5e1, NULL);")
	f.Add(`SELECT E'\'', $a$ $a$, "x""y" /* /* */ */ FROM t WHERE a[1:2] = ANY (b)`)
	f.Fuzz(func(t *testing.T, text string) {
		new(Shape).Scan(text)
		want, err := parseWithGrammar(text)
		if insert := parseBulkInsert(text); insert != nil && (err != nil || len(want) != 1) {
			t.Errorf("the shortcut accepts what the grammar does not: %v", err)
		}
	})
}

func TestParseType(t *testing.T) {
	got, err := ParseType("numeric(10,2)[]")
	if err != nil || got.Name.Name != "numeric" || !got.Array || !reflect.DeepEqual(got.Modifiers, []int32{10, 2}) {
		t.Errorf("got %+v, %v", got, err)
	}
	for _, text := range []string{"int + 1", "int::text", "", "int), (1"} {
		if _, err := ParseType(text); !sqlerr.Is(err, sqlerr.SyntaxError) {
			t.Errorf("%q: got %v, want 42601", text, err)
		}
	}
}

func TestShapeKeys(t *testing.T) {
	key := func(text string) string {
		var sh Shape
		if !sh.Scan(text) {
			return ""
		}
		return string(sh.Key)
	}
	base := key("SELECT a1 FROM t WHERE a = 1 AND b = 'x' -- 7")
	if base == "" || key("SELECT a1 FROM t WHERE a = 123456 AND b = 'it''s' -- 7") != base {
		t.Error("texts that differ only in their literals have different keys")
	}
	for _, other := range []string{
		"SELECT a2 FROM t WHERE a = 1 AND b = 'x' -- 7", "SELECT a1 FROM t WHERE a = 1.0 AND b = 'x' -- 7",
		"SELECT a1 FROM t WHERE a = 3000000000 AND b = 'x' -- 7", "SELECT a1 FROM t WHERE a = '1' AND b = 'x' -- 7",
	} {
		if key(other) == base {
			t.Errorf("%s shares a key with another shape", other)
		}
	}
	for _, shapeless := range []string{"", "BEGIN", "SELECT 1; SELECT 2", "SELECT -2147483648", `SELECT U&'\0061'`, "SELECT " + strings.Repeat("1,", 300) + "1"} {
		if key(shapeless) != "" {
			t.Errorf("%.40s has a shape", shapeless)
		}
	}
}

const pgbenchUpdate = "UPDATE pgbench_accounts SET abalance = abalance + -4321 WHERE aid = 98765;"

func TestShapeScanDoesNotAllocate(t *testing.T) {
	var sh Shape
	if n := testing.AllocsPerRun(10, func() { sh.Scan(pgbenchUpdate) }); n != 0 || len(sh.Literals) != 2 || sh.Literals[0].Text != "-4321" {
		t.Errorf("%v allocations, literals %v", n, sh.Literals)
	}
}

func BenchmarkShapeScan(b *testing.B) {
	var sh Shape
	for b.Loop() {
		sh.Scan(pgbenchUpdate)
	}
}

func BenchmarkBulkInsert(b *testing.B) {
	text := "INSERT INTO t VALUES (0, 0.5, 'first')"
	for i := range 1023 {
		text += fmt.Sprintf(", (%d, %d.25, 'some text of a usual length')", i, i)
	}
	for name, parse := range map[string]func(string) ([]Parsed, error){"scanner": Parse, "grammar": parseWithGrammar} {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(text)))
			for b.Loop() {
				if _, err := parse(text); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
