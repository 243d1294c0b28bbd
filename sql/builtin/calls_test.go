package builtin

import (
	"fmt"
	"hash/crc32"
	"maps"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/ebresdb/ebresdb/sql/types"
)

type targetKind int

const (
	functionTarget targetKind = iota
	operatorTarget
	castTarget
	binaryTarget
)

// A target is something to call, with actual types in place of polymorphic ones.
type target struct {
	kind   targetKind
	f      *Func
	castTo string
}

// unrepeatable matches what depends on the clock, the catalog or our own storage.
var unrepeatable = regexp.MustCompile(`^(age\(\w+\)|timezone\(.*timetz|::timetz\((time|text)\)|pg_column_size|_pg_|enum_|.*\b(_?reg[a-z]+\b[,)(]|record|anyenum|aclitem|pg_node_tree))`)

func allTargets() map[string]target {
	targets := map[string]target{}
	add := func(name string, t target) {
		var argNames []string
		for _, arg := range t.f.Args {
			argNames = append(argNames, arg.Name)
		}
		signature := name + "(" + strings.Join(argNames, ",") + ")"
		if len(argNames) > 0 && t.f.Volatility != Volatile && !t.f.Window && !unrepeatable.MatchString(signature) {
			targets[signature] = t
		}
	}
	for _, f := range All() {
		for _, instance := range instances(f) {
			add(f.Name, target{kind: functionTarget, f: instance})
		}
	}
	for _, f := range slices.Concat(slices.Collect(maps.Values(operators))...) {
		// The six comparisons share their code, and these types have no order in PostgreSQL.
		if f.Comparison && (f.Name != "<=" || f.Args[0] == types.XID || f.Args[0] == types.CID) {
			continue
		}
		for _, instance := range instances(f) {
			add(f.Name, target{kind: operatorTarget, f: instance})
		}
	}
	addCastTargets(add)
	return targets
}

func addCastTargets(add func(string, target)) {
	addCast := func(from, to *types.Type) {
		c, _ := FindCast(from, to)
		if c.Func == nil {
			c.Func = castFunc(from, to, identity)
		}
		add("::"+to.Name, target{kind: castTarget, f: c.Func, castTo: `"` + to.Name + `"`})
	}
	for pair := range casts {
		addCast(types.ByOID(pair[0]), types.ByOID(pair[1]))
	}
	for name := range strings.FieldsSeq(`bool int2 int4 int8 float4 float8 numeric bytea uuid json jsonb date time timetz timestamp
		timestamptz interval oid tid char name int2vector _int4 _text _numeric`) {
		t := types.ByName(name)
		addCast(types.Text, t)
		add("binary", target{kind: binaryTarget, f: castFunc(t, t, identity), castTo: `"` + name + `"`})
	}
	addCast(types.Numeric.Array, types.Int4.Array)
	for t, modifiers := range map[*types.Type][][]int64{
		types.Numeric: {{5, 2}, {3, -1}, {2, 4}, {30}}, types.Varchar: {{3}}, types.Bpchar: {{3}}, types.Time: {{1}},
		types.Timestamp: {{0}}, types.TimestampTZ: {{3}}, types.Numeric.Array: {{4, 1}},
		types.Interval: {{0x7FFF, 1}, {4}, {2}, {8}, {8 | 1024}, {2048}, {2048 | 4096, 0}},
	} {
		for _, args := range modifiers {
			typmod, _ := t.Typmod(args)
			add("::"+t.Describe(typmod), target{kind: castTarget, f: TypmodFunc(t, typmod, true), castTo: t.Describe(typmod)})
		}
	}
}

// instances returns f for some choices of its polymorphic and variadic arguments.
func instances(f *Func) (all []*Func) {
	elems := []*types.Type{types.Int4, types.Text}
	if slices.Contains([]string{"to_json", "concat", "quote_literal"}, f.Name) {
		elems = append(elems, types.Bool, types.Bpchar, types.Float8, types.Numeric, types.Timestamp, types.TimestampTZ, types.JSONB, types.Int4.Array)
	}
	for _, elem := range elems {
		actual := func(t *types.Type) *types.Type {
			switch t {
			case types.AnyArray, types.AnyCompatibleArray:
				return elem.Array
			case types.Any, types.AnyElement, types.AnyNonArray, types.AnyCompatible:
				return elem
			}
			return t
		}
		var args []*types.Type
		for _, arg := range f.Args {
			args = append(args, actual(arg))
		}
		if f.Variadic {
			args = append(args, args[len(args)-1])
		}
		if elem != types.Text || !slices.Contains(f.Args, types.AnyNonArray) {
			all = append(all, f.Specialize(args, actual(f.Result)))
		}
	}
	return all
}

// readSamples reads the texts under each heading of testdata/samples.txt. A heading
// lists types, or name:n for the n-th argument of a function, name:n:type if that
// has the type, or name:n/type if the first argument has. name:* holds pairs of arguments.
func readSamples(t *testing.T) map[string][]string {
	text, err := os.ReadFile("testdata/samples.txt")
	if err != nil {
		t.Fatal(err)
	}
	samples := map[string][]string{}
	var keys []string
	for line := range strings.Lines(string(text)) {
		line = strings.TrimSuffix(line, "\n")
		if heading, ok := strings.CutPrefix(line, "== "); ok {
			keys = strings.Fields(heading)
			continue
		}
		for _, key := range keys {
			samples[key] = append(samples[key], strings.Split(unescaper.Replace(line), "¦")...)
		}
	}
	return samples
}

// generateCalls draws arguments for each target. One of a single argument gets
// every sample, if its name has its own; so input is tried on every spelling.
func generateCalls(t *testing.T, targets map[string]target, wanted *regexp.Regexp, each int) (calls []call) {
	samples := readSamples(t)
	for _, signature := range slices.Sorted(maps.Keys(targets)) {
		if !wanted.MatchString(signature) {
			continue
		}
		f, name := targets[signature].f, signature[:strings.LastIndex(signature, "(")]
		choices, count := make([][]string, len(f.Args)), each
		for i, arg := range f.Args {
			key := fmt.Sprintf("%s:%d", name, i+1)
			for _, heading := range []string{key + ":" + arg.Name, key + "/" + f.Args[0].Name, key} {
				if choices[i] == nil {
					choices[i] = samples[heading]
				}
			}
			if count = max(count, len(choices[i])); choices[i] == nil {
				choices[i] = samples[arg.Name]
			}
			if choices[i] == nil {
				t.Fatalf("no samples for argument %d of %s", i+1, signature)
			}
		}
		rng := rand.New(rand.NewPCG(uint64(crc32.ChecksumIEEE([]byte(signature))), 0))
		lists := drawArguments(rng, f, choices, count)
		if whole := samples[name+":*"]; len(whole) > 0 && len(f.Args) == 2 {
			lists = slices.Collect(slices.Chunk(whole, 2))
		}
		seen := map[string]bool{}
		for _, args := range lists {
			if key := strings.Join(args, "\x00"); !seen[key] {
				seen[key], calls = true, append(calls, call{signature, args})
			}
		}
	}
	return calls
}

func drawArguments(rng *rand.Rand, f *Func, choices [][]string, count int) [][]string {
	lists := make([][]string, count)
	decks := make([][]int, len(choices)) // each sample is used once before any is used again
	for n := range lists {
		rows := 1
		if f.IsAggregate() {
			rows += rng.IntN(4)
		}
		for i := range rows * len(choices) {
			i %= len(choices)
			if len(decks[i]) == 0 {
				decks[i] = rng.Perm(len(choices[i]))
			}
			sample := nullText
			if f.Strict && !f.IsAggregate() || rng.IntN(6) > 0 {
				sample, decks[i] = choices[i][decks[i][0]], decks[i][1:]
			}
			lists[n] = append(lists[n], sample)
		}
	}
	return lists
}
