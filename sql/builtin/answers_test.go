package builtin

import (
	"context"
	"encoding/hex"
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

var (
	postgresURL = flag.String("postgres", "", "compare generated calls with the PostgreSQL 15 (C locale) at this URL")
	callsEach   = flag.Int("calls", 8, "with -postgres, how many calls to make of each signature")
	only        = flag.String("only", "", "with -postgres, a regular expression for the signatures to call")
	update      = flag.Bool("update", false, "with -postgres, rewrite testdata/answers.tsv")
)

const (
	answersFile = "testdata/answers.tsv"
	testZone    = "America/New_York"
	maxRows     = 20
	nullText    = `\N`
)

// A call is one line of answersFile: a signature, its arguments and PostgreSQL's answer.
// An aggregate's arguments are those of several rows, one row after another.
type call struct {
	signature string
	args      []string
}

func TestAgreesWithRecordedAnswers(t *testing.T) {
	text, err := os.ReadFile(answersFile)
	if err != nil {
		t.Fatal(err)
	}
	targets, e := allTargets(), testEnv(t)
	called := map[string]bool{}
	for line := range strings.Lines(string(text)) {
		fields := strings.Split(strings.TrimSuffix(line, "\n"), "\t")
		for i := range fields {
			fields[i] = unescaper.Replace(fields[i])
		}
		c, want := call{fields[0], fields[1 : len(fields)-1]}, fields[len(fields)-1]
		called[c.signature] = true
		if got := targets[c.signature].answer(e, c.args); !agree(c, got, want) {
			t.Errorf("%s %q = %q, want %q", c.signature, c.args, got, want)
		}
	}
	for signature := range targets {
		if !called[signature] {
			t.Errorf("%s has no recorded answer: run with -postgres and -update", signature)
		}
	}
}

var (
	escaper   = strings.NewReplacer("\t", "␉", "\n", "␊", "\r", "␍")
	unescaper = strings.NewReplacer("␉", "\t", "␊", "\n", "␍", "\r")
)

// departures matches the calls where we knowingly differ from PostgreSQL 15.
var departures = regexp.MustCompile("(?s)" + strings.Join([]string{
	`^age.*infinity`, `^right.*-2147483648`, `^to_char\(int.*\d{10}.*(V|RN|rn)`, // it computes on overflowed integers
	`^timezone\(interval.*infinity`, `Nowhere.*infinity|infinity.*Nowhere`, `^make_timestamptz.*Nowhere`, // it checks the zone later
	`^to_char\(float.*99\.996\|.*EEEE`, `^(\^|pow).*1e-30\|`, // it rounds in another order
	`^(regexp_match|substring).*\(a\|ab\)`, // of two equally long matches, it prefers longer groups
}, "|"))

func TestAgreesWithPostgres(t *testing.T) {
	if *postgresURL == "" {
		t.Skip("needs -postgres")
	}
	conn, err := pgconn.Connect(t.Context(), *postgresURL+"?timezone="+testZone+"&statement_timeout=5s")
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close(context.Background())
	targets, e := allTargets(), testEnv(t)
	var recorded strings.Builder
	differences := map[string]int{}
	for _, c := range generateCalls(t, targets, regexp.MustCompile(*only), *callsEach) {
		if departures.MatchString(c.signature + strings.Join(c.args, "|")) {
			continue
		}
		target := targets[c.signature]
		want := ask(t, conn, target, c.args)
		if got := target.answer(e, c.args); !agree(c, got, want) {
			if differences[c.signature]++; differences[c.signature] <= 3 || *only != "" {
				t.Errorf("%s %.60q = %.90q, want %.90q", c.signature, c.args, got, want)
			}
		} else if len(want) < 400 {
			for _, field := range slices.Concat([]string{c.signature}, c.args) {
				recorded.WriteString(escaper.Replace(field) + "\t")
			}
			recorded.WriteString(escaper.Replace(want) + "\n")
		}
	}
	if *update && !t.Failed() {
		if err := os.WriteFile(answersFile, []byte(recorded.String()), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

func testEnv(t *testing.T) *env {
	zone, err := types.LoadZone(testZone)
	if err != nil {
		t.Fatal(err)
	}
	return &env{Location: zone}
}

// inexact matches the float functions whose last digit depends on the maths library.
var inexact = regexp.MustCompile(`^(a?(sin|cos|tan|cot)2?[dh]?|exp|ln|log(10)?|pow(er)?|\^|cbrt|\|\|/|date_part)\(.*(float8|text)`)

func agree(c call, got, want string) bool {
	x, xErr := strconv.ParseFloat(got, 64)
	y, yErr := strconv.ParseFloat(want, 64)
	return got == want || xErr == nil && yErr == nil && inexact.MatchString(c.signature) && math.Abs(x-y) <= 1e-12*math.Abs(y)
}

func ask(t *testing.T, conn *pgconn.PgConn, target target, args []string) string {
	var format []int16
	if target.kind == binaryTarget {
		format = []int16{1}
	}
	result := conn.ExecParams(t.Context(), target.sql(args), nil, nil, nil, format).Read()
	if failure := (*pgconn.PgError)(nil); errors.As(result.Err, &failure) {
		return "error " + failure.Code
	} else if result.Err != nil {
		t.Fatal(result.Err)
	}
	if len(result.FieldDescriptions) == 1 && result.FieldDescriptions[0].DataTypeOID != target.f.Result.OID {
		return fmt.Sprint("a result of type ", result.FieldDescriptions[0].DataTypeOID)
	}
	var rows []string
	for _, row := range result.Rows {
		fields := make([]string, len(row))
		for i, field := range row {
			if fields[i] = string(field); field == nil {
				fields[i] = nullText
			} else if target.kind == binaryTarget {
				fields[i] = hex.EncodeToString(field)
			}
		}
		rows = append(rows, strings.Join(fields, "|"))
	}
	return strings.Join(rows, ";")
}

func (t target) sql(args []string) string {
	literals := make([]string, len(args))
	for i, arg := range args {
		if literals[i] = types.QuoteLiteral(arg); arg == nullText {
			literals[i] = "NULL"
		}
		literals[i] = fmt.Sprintf(`(%s::"%s")`, literals[i], t.f.Args[i%len(t.f.Args)].Name)
	}
	list := strings.Join(literals, ", ")
	switch {
	case t.kind == castTarget || t.kind == binaryTarget:
		return fmt.Sprintf("SELECT %s::%s", list, t.castTo)
	case t.kind == operatorTarget:
		return fmt.Sprintf("SELECT %s %s %s", strings.Join(literals[:len(args)-1], ""), t.f.Name, literals[len(args)-1])
	case t.f.IsAggregate():
		return t.aggregateSQL(literals)
	case len(t.f.Columns) > 1:
		return fmt.Sprintf(`SELECT * FROM "%s"(%s) LIMIT %d`, t.f.Name, list, maxRows)
	}
	return fmt.Sprintf(`SELECT "%s"(%s) LIMIT %d`, t.f.Name, list, maxRows)
}

func (t target) aggregateSQL(literals []string) string {
	var rows []string
	for row := range slices.Chunk(literals, len(t.f.Args)) {
		rows = append(rows, "("+strings.Join(row[t.f.Direct:], ", ")+")")
	}
	columns := strings.Join([]string{"a", "b"}[:len(t.f.Args)-t.f.Direct], ", ")
	applied := "(" + columns + ")"
	if t.f.OrderedSet {
		applied = "(" + strings.Join(literals[:t.f.Direct], "") + ") WITHIN GROUP (ORDER BY a)"
	}
	return fmt.Sprintf("SELECT %s%s FROM (VALUES %s) v(%s)", t.f.Name, applied, strings.Join(rows, ", "), columns)
}

// answer makes a call here, and spells the outcome as ask does.
func (t target) answer(e *env, texts []string) string {
	answer, err := t.evaluate(e, texts)
	if err != nil {
		return "error " + string(sqlerr.From(err).Code)
	}
	return answer
}

func (t target) evaluate(e *env, texts []string) (_ string, err error) {
	args := make([]value, len(texts))
	for i, text := range texts {
		if text != nullText {
			if args[i], err = t.f.Args[i%len(t.f.Args)].Parse(e, text); err != nil {
				return "", err
			}
		}
	}
	var result value
	switch skip := t.f.Strict && slices.ContainsFunc(args, value.IsNull); {
	case t.f.IsAggregate():
		result, err = t.fold(e, args)
	case t.f.IsSetReturning() && skip:
		return "", nil
	case t.f.IsSetReturning():
		return t.rows(e, args)
	case !skip:
		result, err = t.f.Call(e, args)
	}
	if err != nil {
		return "", err
	}
	if t.kind == binaryTarget && !result.IsNull() {
		return binaryRoundTrip(e, t.f.Result, result)
	}
	return spell(e, t.f.Result, result), nil
}

func spell(e *env, t *types.Type, v value) string {
	if v.IsNull() {
		return nullText
	}
	return t.Format(e, v)
}

func binaryRoundTrip(e *env, t *types.Type, v value) (string, error) {
	wire := t.AppendBinary(e, nil, v)
	back, err := t.ParseBinary(e, wire)
	if err == nil && !types.Identical(v, back) {
		return "read back as " + t.Format(e, back), nil
	}
	return hex.EncodeToString(wire), err
}

func (t target) fold(e *env, args []value) (value, error) {
	rows := slices.Collect(slices.Chunk(args, len(t.f.Args)))
	if t.f.OrderedSet {
		for _, row := range rows {
			copy(row, args[:t.f.Direct])
		}
		slices.SortStableFunc(rows, func(a, b []value) int { return types.Compare(a[t.f.Direct], b[t.f.Direct]) })
	}
	state := t.f.NewState()
	for range 2 { // the second pass checks Reset
		state.Reset()
		for _, row := range rows {
			if t.f.Strict && slices.ContainsFunc(row, value.IsNull) {
				continue
			}
			if err := state.Add(e, row); err != nil {
				return null, err
			}
		}
	}
	return state.Result(e)
}

func (t target) rows(e *env, args []value) (string, error) {
	next, err := t.f.Rows(e, args)
	columns := t.f.Columns
	if len(columns) < 2 {
		columns = []types.Field{{Type: t.f.Result}}
	}
	var rows []string
	for ok := true; ok && err == nil && len(rows) < maxRows; {
		out := make([]value, len(columns))
		if ok, err = next(out); ok {
			fields := make([]string, len(out))
			for i, v := range out {
				fields[i] = spell(e, columns[i].Type, v)
			}
			rows = append(rows, strings.Join(fields, "|"))
		}
	}
	return strings.Join(rows, ";"), err
}
