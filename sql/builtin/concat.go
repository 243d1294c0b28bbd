package builtin

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

func init() {
	for _, signature := range []string{"||(text, anynonarray) text", "||(anynonarray, text) text"} {
		operator(signature, nil).stable().typed(func(f *Func, e *env, args []value) (value, error) {
			return joined(castToText(e, f.Args[0], args[0]), castToText(e, f.Args[1], args[1]))
		})
	}
	function("concat(any...) text", nil).stable().takesNulls().typed(func(f *Func, e *env, args []value) (value, error) {
		return concat(e, "", f.Args, args)
	})
	function("concat_ws(text, any...) text", nil).stable().takesNulls().typed(func(f *Func, e *env, args []value) (value, error) {
		if args[0].IsNull() {
			return null, nil
		}
		return concat(e, args[0].Text(), f.Args[1:], args[1:])
	})
	function("format(text) text", nil).stable().takesNulls().typed(format)
	function("format(text, any...) text", nil).stable().takesNulls().typed(format)
	function("quote_ident(text) text", pure1(types.QuoteIdent))
	for t, volatility := range map[*types.Type]Volatility{types.Text: Immutable, types.AnyElement: Stable} {
		function("quote_literal($1) text", nil, t).typed(quoteNullable).Volatility = volatility
		function("quote_nullable($1) text", nil, t).takesNulls().typed(quoteNullable).Volatility = volatility
	}
}

// castToText is v::text, which differs from the text form for two types.
func castToText(e *env, t *types.Type, v value) string {
	switch t {
	case types.Bool:
		return strconv.FormatBool(v.Bool())
	case types.Bpchar:
		return v.Unpadded()
	}
	return t.Format(e, v)
}

func concat(e *env, separator string, argTypes []*types.Type, args []value) (value, error) {
	parts := make([]string, 0, len(args))
	for i, arg := range args {
		if !arg.IsNull() {
			parts = append(parts, argTypes[i].Format(e, arg))
		}
	}
	return joinedWith(separator, parts)
}

func quoteNullable(f *Func, e *env, args []value) (value, error) {
	if args[0].IsNull() {
		return types.NewText("NULL"), nil
	}
	return joined(types.QuoteLiteral(castToText(e, f.Args[0], args[0])))
}

// formatSpecifier matches %[position$][-][width or *[position$]]type.
var formatSpecifier = regexp.MustCompile(`^%(?:(\d+)\$)?(-*)(?:(\d+)|(\*)(?:(\d+)\$)?)?([sIL])`)

// formatter hands out the arguments of one call of format.
type formatter struct {
	env      *env
	argTypes []*types.Type
	args     []value
	last     int // the argument used last
}

func format(f *Func, e *env, args []value) (value, error) {
	if args[0].IsNull() {
		return null, nil
	}
	state := formatter{env: e, argTypes: f.Args, args: args}
	var out strings.Builder
	for rest := args[0].Text(); rest != ""; {
		text, used, err := state.next(rest)
		if err == nil {
			err = types.CheckSize(int64(out.Len() + len(text)))
		}
		if err != nil {
			return null, err
		}
		out.WriteString(text)
		rest = rest[used:]
	}
	return types.NewText(out.String()), nil
}

// next expands the plain text or the specifier at the start of s.
func (f *formatter) next(s string) (text string, used int, err error) {
	if plain, _, _ := strings.Cut(s, "%"); plain != "" {
		return plain, len(plain), nil
	}
	if strings.HasPrefix(s, "%%") {
		return "%", 2, nil
	}
	m := formatSpecifier.FindStringSubmatch(s)
	if m == nil {
		return "", 0, errParameter("unrecognized format() type specifier").WithHint(`For a single "%%" use "%%%%".`)
	}
	width, err := f.width(m[3], m[4] != "", m[5])
	if err != nil {
		return "", 0, err
	}
	if text, err = f.convert(m[1], m[6]); err != nil {
		return "", 0, err
	}
	padded, err := pad(text, max(width, -width, characters.length(text)), " ", m[2] == "" && width > 0)
	return padded.Text(), len(m[0]), err
}

// argument returns the text of the argument at a position, or of the next one.
func (f *formatter) argument(position string) (text string, isNull bool, err error) {
	if f.last++; position != "" {
		f.last, _ = strconv.Atoi(position)
	}
	switch {
	case f.last == 0:
		return "", false, errParameter("format specifies argument 0, but arguments are numbered from 1")
	case f.last >= len(f.args):
		return "", false, errParameter("too few arguments for format()")
	case f.args[f.last].IsNull():
		return "", true, nil
	}
	return f.argTypes[f.last].Format(f.env, f.args[f.last]), false, nil
}

func (f *formatter) width(digits string, fromArgument bool, position string) (_ int64, err error) {
	if fromArgument {
		digits, _, err = f.argument(position)
	}
	if err != nil || digits == "" {
		return 0, err
	}
	width, err := types.Int4.Parse(f.env, digits)
	return width.Int(), err
}

func (f *formatter) convert(position, conversion string) (string, error) {
	text, isNull, err := f.argument(position)
	switch {
	case err != nil || conversion == "s":
		return text, err
	case conversion == "L" && isNull:
		return "NULL", nil
	case conversion == "L":
		return types.QuoteLiteral(text), nil
	case isNull:
		return "", sqlerr.New(sqlerr.NullValueNotAllowed, "null values cannot be formatted as an SQL identifier")
	}
	return types.QuoteIdent(text), nil
}
