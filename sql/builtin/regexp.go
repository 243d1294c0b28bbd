package builtin

import (
	"strings"
	"unicode/utf8"

	"github.com/ebresdb/ebresdb/sql/types"
)

func init() {
	for _, t := range []*types.Type{types.Text, types.Bpchar, types.Name} {
		registerMatch("~", t, types.Text, regexpLike)
		registerMatch("~*", t, types.Text, with(regexpLike, types.NewText("i")))
	}
	for _, flags := range []string{"", ", text"} {
		function("regexp_like(text, text"+flags+") bool", regexpLike)
		function("regexp_match(text, text"+flags+") text[]", regexpMatch)
		function("regexp_replace(text, text, text"+flags+") text", regexpReplaceByFlags)
		function("regexp_split_to_array(text, text"+flags+") text[]", regexpSplit)
		setFunction("regexp_split_to_table(text, text"+flags+") text", elementsOf(regexpSplit))
		setFunction("regexp_matches(text, text"+flags+") text[]", regexpMatches)
	}
	function("substring(text, text) text", regexpSubstring)
	function("substring(text, text, text) text", func(e *env, args []value) (value, error) {
		pattern, err := similarToRegexp(args[1].Text(), args[2].Text())
		if err != nil {
			return null, err
		}
		return regexpSubstring(e, []value{args[0], types.NewText(pattern)})
	})
	eachPrefix("regexp_count(text, text", []string{"int4", "text"}, ") int4", regexpCount)
	eachPrefix("regexp_instr(text, text", []string{"int4", "int4", "int4", "text", "int4"}, ") int4", regexpInstr)
	eachPrefix("regexp_substr(text, text", []string{"int4", "int4", "text", "int4"}, ") text", regexpSubstr)
	eachPrefix("regexp_replace(text, text, text, int4", []string{"int4", "text"}, ") text", regexpReplaceNth)
}

// eachPrefix registers a function with none, one and so on of its optional arguments.
func eachPrefix(head string, optionalArgs []string, tail string, call CallFunc) {
	function(head+tail, call)
	for _, arg := range optionalArgs {
		head += ", " + arg
		function(head+tail, call)
	}
}

var one = types.NewInt(1)

// search is a pattern and the text in which to look for it.
type search struct {
	re     *compiledRegexp
	text   string
	start  int // the byte at which to begin
	global bool
}

func newSearch(text, pattern, flags, start value) (search, error) {
	var options regexpOptions
	if start.Int() <= 0 {
		return search{}, errParameter(`invalid value for parameter "start": %d`, start.Int())
	}
	if err := options.set(flags.Text()); err != nil {
		return search{}, err
	}
	re, err := compileRegexp(pattern.Text(), options)
	s := search{re: re, text: text.Text(), start: characters.offset(text.Text(), start.Int()-1), global: options.global}
	if start.Int() > 1 && start.Int() > characters.length(s.text)+1 {
		s.start++
	}
	return s, err
}

// newSingleSearch is newSearch for a function that takes no flag g.
func newSingleSearch(text, pattern, flags, start value) (search, error) {
	s, err := newSearch(text, pattern, flags, start)
	if s.global {
		return s, errParameter(`this function does not support the "global" option`)
	}
	return s, err
}

// find returns the bounds of up to limit matches and of their groups. A limit of 0 means all.
func (s search) find(limit int64) ([][]int, error) {
	if s.start > len(s.text) {
		return nil, nil
	}
	most := types.MaxArrayElems / (s.re.NumSubexp() + 1)
	if limit == 0 || limit > int64(most) {
		limit = int64(most)
	}
	var matches [][]int
	for _, match := range s.re.FindAllStringSubmatchIndex(s.text[s.start:], int(limit)) {
		matches = append(matches, shifted(match, s.start))
		if empty := s.emptyMatchAfter(match); empty != nil {
			matches = append(matches, empty)
		}
	}
	if len(matches) >= most {
		return nil, types.CheckSize(types.MaxValueSize + 1)
	}
	return matches[:min(len(matches), int(limit))], nil
}

// emptyMatchAfter returns the empty match that touches the end of another, which Go leaves out.
func (s search) emptyMatchAfter(match []int) []int {
	_, size := utf8.DecodeLastRuneInString(s.text[match[0]:match[1]])
	if size == 0 {
		return nil
	}
	next := s.re.afterOneChar.FindStringSubmatchIndex(s.text[match[1]-size:])
	if next == nil || next[1] != size {
		return nil
	}
	next[0] = size
	return shifted(next, match[1]-size)
}

func shifted(match []int, by int) []int {
	for i, bound := range match {
		if bound >= 0 {
			match[i] += by
		}
	}
	return match
}

// group returns the text of one group of a match, or NULL if it took no part.
func (s search) group(match []int, n int) value {
	if 2*n >= len(match) || match[2*n] < 0 {
		return null
	}
	return types.NewText(s.text[match[2*n]:match[2*n+1]])
}

// groups returns the groups of a match, or the whole of it if the pattern has none.
func (s search) groups(match []int) value {
	var elems []value
	for n := min(s.re.NumSubexp(), 1); n <= s.re.NumSubexp(); n++ {
		elems = append(elems, s.group(match, n))
	}
	return types.NewArray(elems)
}

func regexpLike(_ *env, args []value) (value, error) {
	s, err := newSingleSearch(args[0], args[1], optional(args, 2, null), one)
	return types.NewBool(err == nil && s.re.MatchString(s.text)), err
}

func regexpMatch(_ *env, args []value) (value, error) {
	s, err := newSingleSearch(args[0], args[1], optional(args, 2, null), one)
	if err != nil {
		return null, err
	}
	if match := s.re.FindStringSubmatchIndex(s.text); match != nil {
		return s.groups(match), nil
	}
	return null, nil
}

func regexpSubstring(e *env, args []value) (value, error) {
	groups, err := regexpMatch(e, args)
	return optional(groups.Elems(), 0, null), err
}

// limit is how many matches the flags ask for, in the terms of find.
func (s search) limit() int64 {
	if s.global {
		return 0
	}
	return 1
}

func regexpMatches(_ *env, args []value) (RowSource, error) {
	s, err := newSearch(args[0], args[1], optional(args, 2, null), one)
	if err != nil {
		return nil, err
	}
	matches, err := s.find(s.limit())
	return rowsOf(len(matches), func(i int, out []value) error { out[0] = s.groups(matches[i]); return nil }), err
}

// findAll returns every match, for a function that takes no flag g.
func findAll(text, pattern, flags, start value) (search, [][]int, error) {
	s, err := newSingleSearch(text, pattern, flags, start)
	if err != nil {
		return s, nil, err
	}
	matches, err := s.find(0)
	return s, matches, err
}

func regexpSplit(_ *env, args []value) (value, error) {
	s, matches, err := findAll(args[0], args[1], optional(args, 2, null), one)
	var fields []value
	from := 0
	for _, match := range matches {
		if match[1] > from && match[0] < len(s.text) {
			fields, from = append(fields, types.NewText(s.text[from:match[0]])), match[1]
		}
	}
	return types.NewArray(append(fields, types.NewText(s.text[from:]))), err
}

func regexpCount(_ *env, args []value) (value, error) {
	_, matches, err := findAll(args[0], args[1], optional(args, 3, null), optional(args, 2, one))
	return types.NewInt(int64(len(matches))), err
}

// findNth returns the bounds of a group of one match, or nil. args are the text, pattern, start and n.
func findNth(args []value, flags, group value) (bounds []int, err error) {
	n := optional(args, 3, one).Int()
	if n <= 0 || group.Int() < 0 {
		return nil, errParameter("the number of the match must be positive, and that of the group not negative")
	}
	s, matches, err := findAll(args[0], args[1], flags, optional(args, 2, one))
	if err != nil || int64(len(matches)) < n {
		return nil, err
	}
	index := int(group.Int())
	if s.re.NumSubexp() == 0 && index == 1 {
		index = 0
	}
	if s.group(matches[n-1], index).IsNull() {
		return nil, nil
	}
	return matches[n-1][2*index:], nil
}

func regexpInstr(_ *env, args []value) (value, error) {
	end := optional(args, 4, null).Int()
	if end != 0 && end != 1 {
		return null, errParameter(`invalid value for parameter "endoption": %d`, end)
	}
	bounds, err := findNth(args, optional(args, 5, null), optional(args, 6, null))
	if bounds == nil {
		return types.NewInt(0), err
	}
	return types.NewInt(characters.length(args[0].Text()[:bounds[end]]) + 1), nil
}

func regexpSubstr(_ *env, args []value) (value, error) {
	bounds, err := findNth(args, optional(args, 4, null), optional(args, 5, null))
	return search{text: args[0].Text()}.group(bounds, 0), err
}

func regexpReplaceByFlags(_ *env, args []value) (value, error) {
	s, err := newSearch(args[0], args[1], optional(args, 3, null), one)
	if err != nil {
		return null, err
	}
	return s.replace(args[2].Text(), s.limit())
}

func regexpReplaceNth(_ *env, args []value) (value, error) {
	n := optional(args, 4, one).Int()
	if n < 0 {
		return null, errParameter(`invalid value for parameter "n": %d`, n)
	}
	s, err := newSearch(args[0], args[1], optional(args, 5, null), args[3])
	if err != nil {
		return null, err
	}
	return s.replace(args[2].Text(), n)
}

// replace replaces the n-th match, or every one if n is 0.
func (s search) replace(template string, n int64) (value, error) {
	matches, err := s.find(n)
	if err != nil {
		return null, err
	}
	var out strings.Builder
	from := 0
	for _, match := range matches[min(max(int(n)-1, 0), len(matches)):] {
		out.WriteString(s.text[from:match[0]])
		if err := s.expand(&out, template, match); err != nil {
			return null, err
		}
		from = match[1]
	}
	return joined(out.String(), s.text[from:])
}

// expand writes template with \1 to \9 replaced by groups and \& by the whole match.
func (s search) expand(out *strings.Builder, template string, match []int) error {
	for i := 0; i < len(template); i++ {
		text := template[i : i+1]
		if text == `\` && i+1 < len(template) {
			if n := strings.IndexByte("&123456789", template[i+1]); n >= 0 {
				text = s.group(match, n).Text()
				i++
			} else if template[i+1] == '\\' {
				i++
			}
		}
		if err := types.CheckSize(int64(out.Len() + len(text))); err != nil {
			return err
		}
		out.WriteString(text)
	}
	return nil
}
