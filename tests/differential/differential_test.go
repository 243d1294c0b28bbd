package differential

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/ebresdb/ebresdb/internal/testenv"
	"github.com/ebresdb/ebresdb/server"
	"github.com/ebresdb/ebresdb/server/servertest"
)

var (
	statements = flag.Int("statements", 1200, "run whole rounds until this many statements have run")
	firstSeed  = flag.Uint64("seed", 1, "the seed of the first round")
	scriptFile = flag.String("script", "", "write the last round's SQL to this file")
	reported   = flag.Int("report", 10, "how many differences to show, shortest first")
)

// hangAfter is far beyond what any statement on tables this small can need.
const hangAfter = time.Minute

func TestSameAnswersAsPostgres(t *testing.T) {
	reference := testenv.Postgres(t, "fsync=off", "jit=off", "autovacuum=off").URL()
	subject := servertest.InMemory(t, server.Config{})
	servertest.Exec(t, subject.Connect(t), "CREATE DATABASE unindexed")
	urls := [...]string{reference, subject.URL(), strings.Replace(subject.URL(), "/postgres?", "/unindexed?", 1)}

	if testing.Short() {
		*statements = roundLength
	}
	total := tally{errorCodes: map[string]int{}}
	for seed := *firstSeed; total.statements < *statements; seed++ {
		script := generateRound(seed)
		saveScript(t, script)
		total.runRound(t, urls, seed, script)
	}
	t.Logf("%d statements: %d gave rows, %d were errors, %d differed", total.statements, total.withRows, total.errors, len(total.differences))
	t.Logf("errors by code: %v", total.errorCodes)
	slices.SortStableFunc(total.differences, func(a, b difference) int { return cmp.Compare(len(a.sql), len(b.sql)) })
	for _, d := range total.differences[:min(len(total.differences), *reported)] {
		t.Errorf("seed %d: %s\n%s", d.seed, d.sql, d.detail)
	}
	if total.withRows < total.statements/8 || total.errors > total.statements/2 {
		t.Error("the generator makes too few statements that give rows")
	}
}

type tally struct {
	statements, withRows, errors int
	errorCodes                   map[string]int
	differences                  []difference
}

type difference struct {
	seed        uint64
	sql, detail string
}

// runRound stops at a difference after which the databases may no longer hold the same.
func (total *tally) runRound(t *testing.T, urls [3]string, seed uint64, script []statement) {
	var conns [3]*pgconn.PgConn
	for i, url := range urls {
		conn, err := pgconn.Connect(t.Context(), url)
		if err != nil {
			t.Fatal(err)
		}
		defer conn.Close(context.Background())
		conns[i] = conn
	}
	for _, s := range script {
		want := s.run(t, conns[0], seed)
		total.count(want)
		got, subject := s.run(t, conns[1], seed), "ebresdb"
		if !s.plainIndex {
			if unindexed := s.run(t, conns[2], seed); got.differenceFrom(want) == "" {
				got, subject = unindexed, "ebresdb without indexes"
			}
		}
		if detail := got.differenceFrom(want); detail != "" {
			total.differences = append(total.differences, difference{seed, s.String(), subject + ": " + detail})
			if !s.readOnly || conns[0].TxStatus() != 'I' {
				return
			}
		}
	}
}

func (total *tally) count(o outcome) {
	total.statements++
	if o.message != "" {
		total.errors++
		total.errorCodes[o.result[:5]]++
	} else if len(o.rows) > 0 {
		total.withRows++
	}
}

func saveScript(t *testing.T, script []statement) {
	if *scriptFile == "" {
		return
	}
	var text bytes.Buffer
	for _, s := range script {
		fmt.Fprintln(&text, s)
	}
	if err := os.WriteFile(*scriptFile, text.Bytes(), 0o644); err != nil {
		t.Fatal(err)
	}
}

// A statement with parameters goes by the extended protocol, any other by the simple one.
type statement struct {
	sql          string
	params       [][]byte
	copyData     string
	ordered      bool // its rows must come in one order
	readOnly     bool
	binary       bool // with parameters, ask for binary results
	describeOnly bool
	plainIndex   bool // it only makes an index
}

func (s statement) String() string {
	switch {
	case s.describeOnly:
		return "PREPARE described AS " + s.sql + "; DEALLOCATE described;"
	case s.params != nil:
		return fmt.Sprintf("%s; -- %q", s.sql, s.params)
	case s.copyData != "":
		return s.sql + ";\n" + s.copyData + `\.`
	}
	return s.sql + ";"
}

type outcome struct {
	result  string // the tag or the SQLSTATE, and the transaction's state
	columns string
	rows    []string
	message string // of an error; it is shown but not compared
}

func (s statement) run(t *testing.T, conn *pgconn.PgConn, seed uint64) (o outcome) {
	ctx, cancel := context.WithTimeout(t.Context(), hangAfter)
	defer cancel()
	tag, err := s.send(ctx, conn, &o)
	o.result = tag.String()
	if failure := (*pgconn.PgError)(nil); errors.As(err, &failure) {
		o = outcome{result: failure.Code, message: failure.Message}
	} else if err != nil {
		t.Fatalf("seed %d: %s\n%v", seed, s, err)
	}
	if o.result += fmt.Sprintf(" (%c)", conn.TxStatus()); !s.ordered {
		slices.Sort(o.rows)
	}
	return o
}

func (s statement) send(ctx context.Context, conn *pgconn.PgConn, o *outcome) (pgconn.CommandTag, error) {
	switch {
	case s.describeOnly:
		description, err := conn.Prepare(ctx, "", s.sql, nil)
		if err == nil {
			o.columns = fmt.Sprint(describe(description.Fields, true), description.ParamOIDs)
		}
		return pgconn.CommandTag{}, err
	case s.copyData != "":
		return conn.CopyFrom(ctx, strings.NewReader(s.copyData), s.sql)
	case strings.HasPrefix(s.sql, "COPY"):
		var out strings.Builder
		tag, err := conn.CopyTo(ctx, &out, s.sql)
		o.rows = slices.Collect(strings.Lines(out.String()))
		return tag, err
	case s.params != nil && s.binary:
		return o.read(conn.ExecParams(ctx, s.sql, s.params, nil, nil, []int16{1}))
	case s.params != nil:
		return o.read(conn.ExecParams(ctx, s.sql, s.params, nil, nil, nil))
	}
	var tag pgconn.CommandTag
	results := conn.Exec(ctx, s.sql)
	for results.NextResult() {
		tag, _ = o.read(results.ResultReader()) // Close repeats the error
	}
	return tag, results.Close()
}

// describe reports a table's row type as record, as ebresdb does. Modifiers are compared only
// before planning, because PostgreSQL's change when it folds a CASE or COALESCE of constants.
func describe(fields []pgconn.FieldDescription, withModifiers bool) (text string) {
	const firstUserOID, recordOID = 16384, 2249
	for _, field := range fields {
		if field.DataTypeOID >= firstUserOID {
			field.DataTypeOID = recordOID
		}
		if !withModifiers {
			field.TypeModifier = -1
		}
		text += fmt.Sprintf("%s:%d(%d) ", field.Name, field.DataTypeOID, field.TypeModifier)
	}
	return text
}

func (o *outcome) read(result *pgconn.ResultReader) (pgconn.CommandTag, error) {
	o.columns += describe(result.FieldDescriptions(), false)
	for result.NextRow() {
		var row strings.Builder
		for _, field := range result.Values() {
			if field == nil {
				field = []byte("∅")
			}
			fmt.Fprintf(&row, "%s|", field)
		}
		o.rows = append(o.rows, row.String())
	}
	return result.Close()
}

// differenceFrom describes the first way in which o is not what PostgreSQL gave.
func (o outcome) differenceFrom(want outcome) string {
	switch {
	case o.result != want.result:
		return fmt.Sprintf("%s %s, want %s %s", o.result, o.message, want.result, want.message)
	case o.columns != want.columns:
		return fmt.Sprintf("columns %s, want %s", o.columns, want.columns)
	}
	gotRows, wantRows := append(o.rows, "the end"), append(want.rows, "the end")
	for i := range min(len(gotRows), len(wantRows)) {
		if gotRows[i] != wantRows[i] {
			return fmt.Sprintf("row %d is %q, want %q", i+1, gotRows[i], wantRows[i])
		}
	}
	return ""
}

func TestRoundsAreRepeatable(t *testing.T) {
	if first, second := fmt.Sprint(generateRound(7)), fmt.Sprint(generateRound(7)); first != second || first == fmt.Sprint(generateRound(8)) {
		t.Error("a round is not a function of its seed")
	}
}
