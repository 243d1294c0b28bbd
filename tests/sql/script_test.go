package sql

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/ebresdb/ebresdb/sql/types"
)

type script struct {
	path  string
	cases []*testCase
}

type testCase struct {
	line       int
	head       string // the text before the answer: comments, directive and SQL
	directive  []string
	statements []string
	want       string
}

func (s *script) name() string { return strings.TrimSuffix(filepath.Base(s.path), ".test") }

func loadScripts(t *testing.T) []*script {
	paths, err := filepath.Glob("*.test")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no scripts found: %v", err)
	}
	var scripts []*script
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		s, line := &script{path: path}, 1
		for block := range strings.SplitSeq(strings.TrimSpace(string(text)), "\n\n") {
			c, err := parseCase(block, line)
			if err != nil {
				t.Fatalf("%s:%d: %v", path, line, err)
			}
			s.cases, line = append(s.cases, c), line+strings.Count(block, "\n")+2
		}
		scripts = append(scripts, s)
	}
	return scripts
}

func parseCase(block string, line int) (*testCase, error) {
	head, want, ok := strings.Cut(block, "\n----")
	if !ok {
		return nil, errors.New("the case has no ---- line")
	}
	c := &testCase{line: line, head: head, want: strings.TrimPrefix(want, "\n")}
	for strings.HasPrefix(head, "#") {
		_, head, _ = strings.Cut(head, "\n")
		c.line++
	}
	directive, sql, _ := strings.Cut(head, "\n")
	c.directive, c.statements = strings.Fields(directive), strings.SplitAfter(sql, ";\n")
	if len(c.directive) == 0 || c.directive[0] != "exec" && c.directive[0] != "query" {
		return nil, fmt.Errorf("unknown directive %q", directive)
	}
	return c, nil
}

// protocol sends one statement.
type protocol func(*pgconn.PgConn, string) (*pgconn.Result, error)

func simple(conn *pgconn.PgConn, sql string) (*pgconn.Result, error) {
	results, result := conn.Exec(context.Background(), sql), &pgconn.Result{}
	for results.NextResult() {
		result = read(results.ResultReader())
	}
	return result, results.Close()
}

func extended(conn *pgconn.PgConn, sql string) (*pgconn.Result, error) {
	result := read(conn.ExecParams(context.Background(), sql, nil, nil, nil, nil))
	return result, result.Err
}

// read keeps the columns of a result that has no rows, which ResultReader.Read drops.
func read(reader *pgconn.ResultReader) *pgconn.Result {
	columns := slices.Clone(reader.FieldDescriptions())
	result := reader.Read()
	result.FieldDescriptions = columns
	return result
}

// answer runs the case and prints what came back.
func (c *testCase) answer(t *testing.T, conn *pgconn.PgConn, send protocol) string {
	var lines []string
	for _, sql := range c.statements {
		result, err := send(conn, sql)
		var refusal *pgconn.PgError
		switch {
		case errors.As(err, &refusal):
			lines = append(lines, "error "+refusal.Code)
			if !strings.Contains(c.want, refusal.Code) && !*record {
				t.Logf("line %d: %s", c.line, refusal.Message)
			}
		case err != nil:
			t.Fatalf("line %d: %v", c.line, err)
		case c.directive[0] == "exec":
			lines = append(lines, result.CommandTag.String())
		default:
			lines = append(lines, c.printRows(result)...)
		}
	}
	return strings.Join(lines, "\n")
}

func (c *testCase) printRows(result *pgconn.Result) []string {
	var lines []string
	for _, row := range result.Rows {
		lines = append(lines, printRow(row, printValue))
	}
	if slices.Contains(c.directive, "sorted") {
		slices.Sort(lines)
	}
	if slices.Contains(c.directive, "header") {
		lines = slices.Insert(lines, 0, printRow(result.FieldDescriptions, printColumn))
	}
	return lines
}

func printRow[T any](row []T, print func(T) string) string {
	if len(row) == 0 {
		return "(no columns)"
	}
	texts := make([]string, len(row))
	for i, cell := range row {
		texts[i] = print(cell)
	}
	return strings.Join(texts, " | ")
}

// printValue quotes whatever could be misread without quotes.
func printValue(value []byte) string {
	switch text := string(value); {
	case value == nil:
		return "NULL"
	case text == "", text == "NULL", text != strings.TrimSpace(text), strings.ContainsAny(text, "\n\r\t|"):
		return fmt.Sprintf("%q", text)
	default:
		return text
	}
}

// printColumn cannot name an enum, whose OID differs from one server to the next.
func printColumn(c pgconn.FieldDescription) string {
	if t := types.ByOID(c.DataTypeOID); t != nil {
		return c.Name + " " + t.Describe(c.TypeModifier)
	}
	return c.Name + " (user type)"
}

// connect opens a session in a new database of the server at the URL.
func connect(t *testing.T, url, database string) *pgconn.PgConn {
	config, err := pgconn.ParseConfig(url)
	if err != nil {
		t.Fatal(err)
	}
	config.RuntimeParams["timezone"] = "UTC"
	open := func() *pgconn.PgConn {
		conn, err := pgconn.ConnectConfig(context.Background(), config)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = conn.Close(context.Background()) })
		return conn
	}
	if _, err := simple(open(), "CREATE DATABASE "+types.QuoteIdent(database)); err != nil {
		t.Fatal(err)
	}
	config.Database = database
	return open()
}

func (s *script) check(t *testing.T, url string, send protocol) {
	conn := connect(t, url, s.name())
	for _, c := range s.cases {
		if got := c.answer(t, conn, send); got != c.want {
			t.Errorf("%s:%d\n%s\n---- got\n%s\n---- want\n%s", s.path, c.line, strings.Join(c.statements, ""), got, c.want)
		}
	}
}
