package builtin

import (
	"regexp"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// regexpOptions are the flags of a regular expression function.
type regexpOptions struct {
	ignoreCase, global, literal, expanded bool
	dotStopsAtNewline, anchorsAtNewline   bool
}

func (o *regexpOptions) set(flags string) error {
	for _, flag := range flags {
		switch flag {
		case 'g':
			o.global = true
		case 'i', 'c':
			o.ignoreCase = flag == 'i'
		case 'x', 't':
			o.expanded = flag == 'x'
		case 'q':
			o.literal = true
		case 'm', 'n', 'p', 'w', 's':
			o.dotStopsAtNewline, o.anchorsAtNewline = flag != 's' && flag != 'w', flag != 's' && flag != 'p'
		case 'b', 'e':
			return sqlerr.Unsupported("regular expression option %q", flag)
		default:
			return errParameter(`invalid regular expression option: "%c"`, flag)
		}
	}
	return nil
}

type regexpKey struct {
	pattern string
	options regexpOptions
}

// regexpCache holds compiled patterns. It is emptied whenever it has taken in regexpCacheSize.
var (
	regexpCache  sync.Map
	regexpsAdded atomic.Int64
)

const (
	regexpCacheSize = 256
	maxPatternLen   = 64 << 10
)

var (
	embeddedFlags = regexp.MustCompile(`^\(\?([a-z]+)\)`)
	lazyOperator  = regexp.MustCompile(`[*+?}]\?`)
)

// compiledRegexp is a pattern, and the same after any one character. The second
// tests for a match at one place while letting anchors see what comes before.
type compiledRegexp struct {
	*regexp.Regexp
	afterOneChar *regexp.Regexp
}

// compileRegexp runs PostgreSQL's regular expressions on Go's engine, which takes
// linear time and so has no back references or lookaround.
func compileRegexp(pattern string, options regexpOptions) (*compiledRegexp, error) {
	if re, ok := regexpCache.Load(regexpKey{pattern, options}); ok {
		return re.(*compiledRegexp), nil
	}
	source, err := translateRegexp(pattern, options)
	if err != nil {
		return nil, err
	}
	re := new(compiledRegexp)
	if re.Regexp, err = regexp.Compile(source); err == nil {
		re.afterOneChar, err = regexp.Compile(`\A(?s:.)(?:` + source + ")")
	}
	if err != nil {
		return nil, sqlerr.New(sqlerr.InvalidRegularExpression, "invalid regular expression: %s", strings.TrimPrefix(err.Error(), "error parsing regexp: "))
	}
	if !lazyOperator.MatchString(source) {
		re.Longest()
		re.afterOneChar.Longest()
	}
	if regexpsAdded.Add(1)%regexpCacheSize == 0 {
		regexpCache.Clear()
	}
	regexpCache.Store(regexpKey{strings.Clone(pattern), options}, re)
	return re, nil
}

func translateRegexp(pattern string, options regexpOptions) (string, error) {
	if len(pattern) > maxPatternLen {
		return "", sqlerr.New(sqlerr.InvalidRegularExpression, "invalid regular expression: it is longer than %d bytes", maxPatternLen)
	}
	if rest, ok := strings.CutPrefix(pattern, "***="); ok {
		pattern, options.literal = rest, true
	} else if m := embeddedFlags.FindStringSubmatch(pattern); m != nil && !options.literal {
		if pattern = pattern[len(m[0]):]; options.set(m[1]) != nil {
			return "", sqlerr.New(sqlerr.InvalidRegularExpression, "invalid regular expression: invalid embedded option")
		}
	}
	if options.literal {
		pattern, options.expanded = regexp.QuoteMeta(pattern), false
	}
	t := regexpTranslator{rest: pattern, options: options}
	for flag, on := range map[string]bool{"(?i)": options.ignoreCase, "(?s)": !options.dotStopsAtNewline, "(?m)": options.anchorsAtNewline} {
		if on {
			t.out += flag
		}
	}
	for t.rest != "" {
		if err := t.step(); err != nil {
			return "", err
		}
	}
	return t.out, nil
}

// regexpTranslator respells a pattern in Go's syntax.
type regexpTranslator struct {
	rest, out string
	options   regexpOptions
	inClass   bool
	groupAt   []int // where each open group begins in out
}

var (
	regexpEscapes = map[byte]string{'y': `\b`, 'm': `\b`, 'M': `\b`, 'Y': `\B`, 'Z': `\z`, 'b': `\x08`, 'B': `\\`, 'e': `\x1b`, '0': `\x00`}
	unicodeEscape = regexp.MustCompile(`^\\(?:u([[:xdigit:]]{4})|U([[:xdigit:]]{8})|x([[:xdigit:]]+))`)
	lookaround    = regexp.MustCompile(`^\(\?<?[=!]`)
	classStart    = regexp.MustCompile(`^\[\^?\]?`)
	namedClass    = regexp.MustCompile(`^\[:[a-z]+:\]`)
)

func (t *regexpTranslator) emit(text string, used int) {
	t.out, t.rest = t.out+text, t.rest[used:]
}

func (t *regexpTranslator) step() error {
	switch c := t.rest[0]; {
	case c == '\\' && len(t.rest) > 1:
		return t.escape()
	case t.inClass:
		used := max(len(namedClass.FindString(t.rest)), 1)
		t.inClass = c != ']'
		t.emit(t.rest[:used], used)
	case c == '[':
		start := classStart.FindString(t.rest)
		if t.emit(start, len(start)); start == "[^" && t.options.dotStopsAtNewline {
			t.emit(`\n`, 0)
		}
		t.inClass = true
	case lookaround.MatchString(t.rest):
		return sqlerr.Unsupported("lookahead or lookbehind in a regular expression")
	case t.options.expanded && c == '#':
		comment, _, _ := strings.Cut(t.rest, "\n")
		t.emit("", len(comment))
	case t.options.expanded && c <= ' ':
		t.emit("", 1)
	default:
		t.group()
	}
	return nil
}

// group copies one byte. SIMILAR TO makes a whole group lazy with {1,1}?, which in Go takes the flag U.
func (t *regexpTranslator) group() {
	const lazyEnd = "){1,1}?"
	if t.rest[0] == '(' {
		t.groupAt = append(t.groupAt, len(t.out))
	}
	if last := len(t.groupAt) - 1; t.rest[0] == ')' && last >= 0 {
		start := t.groupAt[last]
		if t.groupAt = t.groupAt[:last]; strings.HasPrefix(t.rest, lazyEnd) {
			t.out = t.out[:start] + "(?U:" + t.out[start:]
			t.emit(")"+lazyEnd, len(lazyEnd))
			return
		}
	}
	t.emit(t.rest[:1], 1)
}

func (t *regexpTranslator) escape() error {
	c := t.rest[1]
	switch m := unicodeEscape.FindStringSubmatch(t.rest); {
	case m != nil:
		t.emit(`\x{`+m[1]+m[2]+m[3]+"}", len(m[0]))
	case regexpEscapes[c] != "":
		t.emit(regexpEscapes[c], 2)
	case isDigit(c):
		return sqlerr.Unsupported("a back reference in a regular expression")
	case c > 127:
		t.emit("", 1)
	case isAlnum(c) && !strings.ContainsRune("adfnrstvwADSW", rune(c)):
		return sqlerr.New(sqlerr.InvalidRegularExpression, `invalid regular expression: invalid escape \ sequence`)
	default:
		t.emit(t.rest[:2], 2)
	}
	return nil
}
