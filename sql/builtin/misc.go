package builtin

import (
	cryptorand "crypto/rand"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"time"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/sql/types/decimal"
)

func init() {
	function("pg_typeof(any) regtype", nil).stable().takesNulls().typed(func(f *Func, _ *env, _ []value) (value, error) {
		return types.NewInt(int64(f.Args[0].OID)), nil
	})
	function("pg_column_size(any) int4", nil).stable().typed(func(f *Func, _ *env, args []value) (value, error) {
		if size := f.Args[0].Len; size > 0 {
			return types.NewInt(int64(size)), nil
		}
		return types.NewInt(int64(len(types.AppendValue(nil, args[0])))), nil
	})
	function("num_nulls(any...) int4", countWhere(true)).takesNulls()
	function("num_nonnulls(any...) int4", countWhere(false)).takesNulls()
	function("pg_size_pretty(int8) text", pure1(prettySize))
	function("pg_size_pretty(numeric) text", pure1(prettySize))
	function("pg_size_bytes(text) int8", try1(parseSize))
	function("pg_sleep(float8) void", sleep).volatile()
	function("gen_random_uuid() uuid", randomUUID).volatile()
	function("random() float8", func(e *env, _ []value) (value, error) {
		if e.Random != nil {
			return types.NewFloat(e.Random.Float64()), nil
		}
		return types.NewFloat(rand.Float64()), nil
	}).volatile()
	function("setseed(float8) void", func(e *env, args []value) (value, error) {
		seed := args[0].Float()
		if !(math.Abs(seed) <= 1) {
			return null, errParameter("setseed parameter %g is out of allowed range [-1,1]", seed)
		}
		e.Random = rand.New(rand.NewPCG(math.Float64bits(seed), 0))
		return void, nil
	}).volatile()
	registerEnumFunctions()
}

var void = types.NewText("")

func countWhere(isNull bool) CallFunc {
	return func(_ *env, args []value) (value, error) {
		count := int64(0)
		for _, arg := range args {
			if arg.IsNull() == isNull {
				count++
			}
		}
		return types.NewInt(count), nil
	}
}

var sizeUnits = []string{"bytes", "kB", "MB", "GB", "TB", "PB"}

func prettySize(bytes value) string {
	const limit = 10 << 10 // a size is shown in the first unit in which it stays below this
	size := toDecimal(bytes)
	if size.Abs().Cmp(whole(limit)) < 0 {
		return size.String() + " bytes"
	}
	halves, _ := size.DivTrunc(whole(512))
	unit := 1
	for ; unit < len(sizeUnits)-1 && halves.Abs().Cmp(whole(2*limit-1)) >= 0; unit++ {
		halves, _ = halves.DivTrunc(whole(1024))
	}
	if halves.IsFinite() {
		halves = halves.DivToScale(whole(2), 0)
	}
	return fmt.Sprintf("%s %s", halves, sizeUnits[unit])
}

var sizeSyntax = regexp.MustCompile(`^\s*([-+]?[\d.]+(?:[eE][-+]?\d+)?)\s*([a-zA-Z]*)\s*$`)

func parseSize(s string) (value, error) {
	if m := sizeSyntax.FindStringSubmatch(s); m != nil {
		number, err := decimal.Parse(m[1])
		unit := slices.IndexFunc(sizeUnits, func(name string) bool { return m[2] == "" || lower(name) == lower(m[2]) })
		if err == nil && unit >= 0 {
			if number, err = number.Mul(whole(1 << (10 * unit))); err != nil {
				return null, err
			}
			return numericToInt(number, types.Int8)
		}
	}
	return null, errParameter(`invalid size: "%s"`, s).WithHint(`Valid units are "bytes", "kB", "MB", "GB", "TB", and "PB".`)
}

func sleep(e *env, args []value) (value, error) {
	const checkEvery = 10 * time.Millisecond
	for start := time.Now(); ; {
		left := args[0].Float() - time.Since(start).Seconds()
		if err := e.CheckInterrupt(); err != nil || !(left > 0) {
			return void, err
		}
		time.Sleep(min(time.Duration(min(left, 1)*float64(time.Second)), checkEvery))
	}
}

func randomUUID(*env, []value) (value, error) {
	var id [16]byte
	_, err := cryptorand.Read(id[:])
	id[6], id[8] = id[6]&0x0F|0x40, id[8]&0x3F|0x80 // version 4, variant 1
	return types.NewBytes(id[:]), err
}

func registerEnumFunctions() {
	between := func(t *types.Type, first, last value) (labels []value) {
		for _, label := range t.Labels {
			if v := types.NewFloat(label.Order); (first.IsNull() || types.Compare(v, first) >= 0) && types.Compare(v, last) <= 0 {
				labels = append(labels, v)
			}
		}
		return labels
	}
	function("enum_range(anyenum) anyarray", nil).stable().takesNulls().typed(func(f *Func, _ *env, _ []value) (value, error) {
		return types.NewArray(between(f.Args[0], null, null)), nil
	})
	function("enum_range(anyenum, anyenum) anyarray", nil).stable().takesNulls().typed(func(f *Func, _ *env, args []value) (value, error) {
		return types.NewArray(between(f.Args[0], args[0], args[1])), nil
	})
	for name, fromEnd := range map[string]int{"enum_first": 0, "enum_last": 1} {
		function(name+"(anyenum) anyenum", nil).stable().takesNulls().typed(func(f *Func, _ *env, _ []value) (value, error) {
			labels := f.Args[0].Labels
			if len(labels) == 0 {
				return null, sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, "enum %s contains no values", f.Args[0])
			}
			return types.NewFloat(labels[fromEnd*(len(labels)-1)].Order), nil
		})
	}
}
