package differential

import (
	_ "embed"
	"regexp"
	"slices"
	"strings"
)

//go:embed testdata/idioms.sql
var idiomFile string

var idioms = slices.DeleteFunc(strings.Split(strings.TrimSpace(idiomFile), "\n"), func(line string) bool { return strings.HasPrefix(line, "--") })

// idiom fills in a written template. Its statements go as one query, and so as one transaction.
func (g *generator) idiom() {
	t := g.baseTable()
	c := pick(g, t.columns[leadingColumns:])
	template, ordered := strings.CutPrefix(pick(g, idioms), "ordered ")
	template = strings.NewReplacer("{t}", t.name, "{u}", g.baseTable().name, "{c}", c.name).Replace(template)
	s := g.emit("%s", g.expand(template, c.kind, scope{columns: qualified("a", t.columns)}, 1))
	s.ordered, s.readOnly = ordered, strings.HasPrefix(s.sql, "SELECT") || strings.HasSuffix(s.sql, "ROLLBACK")
}

var word = regexp.MustCompile(`'([^']|'')*'|(::\w+(\([\d,]+\))?)|[\w.$]+`)

// damaged drops a word from a statement or puts another of its words in its place.
// What comes of that may have many right answers, so it is only prepared and described.
func (g *generator) damaged() {
	g.withParams = g.chance(25)
	sql, _ := g.readStatement()
	if g.chance(25) {
		sql = g.change(g.baseTable())
	}
	s := g.emit("%s", sql)
	words := slices.DeleteFunc(word.FindAllStringIndex(s.sql, -1), func(at []int) bool { return s.sql[at[0]] == ':' }) // casts stay
	operands := slices.DeleteFunc(slices.Clone(words), func(at []int) bool {
		return !strings.ContainsAny(s.sql[at[0]:at[1]], "'$0123456789")
	})
	if len(operands) > 0 && g.chance(85) { // most changes to a keyword are only syntax errors
		words = operands
	}
	target, source := pick(g, words), pick(g, words)
	replacement := g.maybe(95, s.sql[source[0]:source[1]])
	if parameter.MatchString(replacement) { // which of its uses types a parameter is a known difference
		replacement = "'1'"
	}
	if strings.HasPrefix(replacement, "'") && strings.HasSuffix(s.sql[:target[0]], ") ") {
		replacement = "" // f(x) 'a' is a constant of type f, and we check its two faults in another order
	}
	s.sql = s.sql[:target[0]] + replacement + s.sql[target[1]:]
	s.describeOnly, s.readOnly = true, true
}
