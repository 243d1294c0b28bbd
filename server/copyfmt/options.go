// Package copyfmt reads and writes the text, CSV and binary formats of COPY. It deals in fields of bytes
// and knows nothing of their types. A reader holds one row at a time, however its input is cut up.
//
// It is part of the engine's inside, not of the offered Go API.
package copyfmt

import (
	"slices"
	"strings"

	"github.com/ebresdb/ebresdb/server/charset"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// Format is one of COPY's three formats.
type Format uint8

// The formats.
const (
	Text Format = iota
	CSV
	Binary
)

// Option is one option of a COPY statement as written.
type Option struct {
	Name     string
	Value    string
	HasValue bool
	Columns  []string // for the force options, whose Value may be * instead
}

// Options are the checked options of one COPY.
type Options struct {
	Format   Format
	Encoding charset.Encoding

	columns                  []string
	delimiter, quote, escape byte
	null                     string
	header, matchHeader      bool
	// One flag for each column.
	forceQuote, forceNotNull, forceNull []bool
}

var optionNames = []string{"format", "freeze", "delimiter", "null", "header", "quote", "escape",
	"force_quote", "force_not_null", "force_null", "encoding"}

// ParseOptions checks the options of a COPY of the named columns, which is a COPY FROM if input is set.
func ParseOptions(list []Option, columns []string, input bool, encoding charset.Encoding) (*Options, error) {
	given := make(map[string]Option, len(list))
	for _, option := range list {
		if !slices.Contains(optionNames, option.Name) {
			return nil, sqlerr.New(sqlerr.SyntaxError, "option %q not recognized", option.Name)
		}
		if _, twice := given[option.Name]; twice {
			return nil, sqlerr.New(sqlerr.SyntaxError, "conflicting or redundant options")
		}
		if !option.HasValue && option.Name != "header" && option.Name != "freeze" {
			return nil, sqlerr.New(sqlerr.SyntaxError, "%s requires a parameter", option.Name)
		}
		given[option.Name] = option
	}
	o := &Options{Encoding: encoding, columns: columns}
	for _, step := range []func(map[string]Option, bool) error{o.setFormat, o.setHeader, o.setMarks, o.setForced} {
		if err := step(given, input); err != nil {
			return nil, err
		}
	}
	return o, o.checkMarks()
}

func (o *Options) setFormat(given map[string]Option, _ bool) error {
	if option, ok := given["format"]; ok {
		i := slices.Index([]string{Text: "text", CSV: "csv", Binary: "binary"}, option.Value)
		if i < 0 {
			return sqlerr.New(sqlerr.InvalidParameterValue, "COPY format %q not recognized", option.Value)
		}
		o.Format = Format(i)
	}
	if option, ok := given["encoding"]; ok {
		if o.Encoding, ok = charset.Lookup(option.Value); !ok {
			return sqlerr.New(sqlerr.InvalidParameterValue, `argument to option "encoding" must be one of %s`,
				strings.Join(charset.Names, ", "))
		}
	}
	// FREEZE saves PostgreSQL a later rewrite of each row. Rows here never need one.
	if option, ok := given["freeze"]; ok {
		_, err := option.boolean()
		return err
	}
	return nil
}

func (o *Options) setHeader(given map[string]Option, input bool) (err error) {
	option, ok := given["header"]
	switch {
	case !ok:
		return nil
	case !strings.EqualFold(option.Value, "match"):
		o.header, err = option.boolean()
	case input:
		o.header, o.matchHeader = true, true
	default:
		return refused(`cannot use "match" with HEADER in COPY TO`)
	}
	if o.header && o.Format == Binary {
		return refused("cannot specify HEADER in BINARY mode")
	}
	return err
}

func (option Option) boolean() (bool, error) {
	switch strings.ToLower(option.Value) {
	case "true", "on", "1":
		return true, nil
	case "false", "off", "0":
		return false, nil
	}
	if option.HasValue {
		return false, sqlerr.New(sqlerr.SyntaxError, "%s requires a Boolean value", option.Name)
	}
	return true, nil
}

func (o *Options) setMarks(given map[string]Option, _ bool) error {
	o.delimiter, o.null, o.quote = '\t', `\N`, '"'
	if o.Format == CSV {
		o.delimiter, o.null = ',', ""
	}
	for _, name := range []string{"delimiter", "null"} {
		if _, ok := given[name]; ok && o.Format == Binary {
			return sqlerr.New(sqlerr.SyntaxError, "cannot specify %s in BINARY mode", strings.ToUpper(name))
		}
	}
	if option, ok := given["null"]; ok {
		o.null = option.Value
	}
	for _, mark := range []struct {
		name string
		to   *byte
	}{{"delimiter", &o.delimiter}, {"quote", &o.quote}, {"escape", &o.escape}} {
		option, ok := given[mark.name]
		switch {
		case !ok:
		case mark.name != "delimiter" && o.Format != CSV:
			return refused("COPY %s available only in CSV mode", mark.name)
		case len(option.Value) != 1:
			return refused("COPY %s must be a single one-byte character", mark.name)
		default:
			*mark.to = option.Value[0]
		}
	}
	if o.escape == 0 {
		o.escape = o.quote
	}
	return nil
}

func (o *Options) checkMarks() error {
	switch {
	case o.delimiter == '\r' || o.delimiter == '\n':
		return sqlerr.New(sqlerr.InvalidParameterValue, "COPY delimiter cannot be newline or carriage return")
	case strings.ContainsAny(o.null, "\r\n"):
		return sqlerr.New(sqlerr.InvalidParameterValue, "COPY null representation cannot use newline or carriage return")
	case o.Format == Text && strings.IndexByte(`\.abcdefghijklmnopqrstuvwxyz0123456789`, o.delimiter) >= 0:
		return sqlerr.New(sqlerr.InvalidParameterValue, `COPY delimiter cannot be "%c"`, o.delimiter)
	case o.Format == CSV && o.delimiter == o.quote:
		return sqlerr.New(sqlerr.InvalidParameterValue, "COPY delimiter and quote must be different")
	case strings.IndexByte(o.null, o.delimiter) >= 0:
		return refused("COPY delimiter must not appear in the NULL specification")
	case o.Format == CSV && strings.IndexByte(o.null, o.quote) >= 0:
		return refused("CSV quote character must not appear in the NULL specification")
	}
	return nil
}

func (o *Options) setForced(given map[string]Option, input bool) (err error) {
	if o.forceQuote, err = o.forced(given, "force_quote", !input, "COPY TO"); err != nil {
		return err
	}
	if o.forceNotNull, err = o.forced(given, "force_not_null", input, "COPY FROM"); err != nil {
		return err
	}
	o.forceNull, err = o.forced(given, "force_null", input, "COPY FROM")
	return err
}

// forced returns, for each column, whether the option names it.
func (o *Options) forced(given map[string]Option, name string, allowed bool, direction string) ([]bool, error) {
	flags := make([]bool, len(o.columns))
	option, ok := given[name]
	words := strings.ReplaceAll(name, "_", " ")
	switch {
	case !ok:
	case o.Format != CSV:
		return nil, refused("COPY %s available only in CSV mode", words)
	case !allowed:
		return nil, refused("COPY %s only available using %s", words, direction)
	case option.Value == "*" && name == "force_quote":
		return slices.Repeat([]bool{true}, len(flags)), nil
	case option.Columns == nil:
		return nil, sqlerr.New(sqlerr.InvalidParameterValue, "argument to option %q must be a list of column names", name)
	}
	for _, column := range option.Columns {
		i := slices.Index(o.columns, column)
		if i < 0 {
			return nil, sqlerr.New(sqlerr.InvalidColumnReference, "%s column %q not referenced by COPY", strings.ToUpper(name), column)
		}
		flags[i] = true
	}
	return flags, nil
}

func refused(format string, args ...any) error {
	return sqlerr.New(sqlerr.FeatureNotSupported, format, args...)
}
