package parser

import (
	"slices"
	"strings"
	"sync"

	pg "github.com/pganalyze/pg_query_go/v5"
)

// Keyword is a word of the grammar. Its Category is U (unreserved), C (not a function's or type's name),
// T (only such a name) or R (reserved).
type Keyword struct{ Word, Category string }

// Keywords lists the grammar's keywords in order.
var Keywords = sync.OnceValue(func() []Keyword {
	var keywords []Keyword
	for _, token := range pg.Token_name {
		word := strings.TrimSuffix(strings.ToLower(token), "_p")
		scanned, err := pg.Scan(word)
		if err != nil || len(scanned.Tokens) != 1 {
			continue
		}
		if kind := scanned.Tokens[0].KeywordKind; kind != pg.KeywordKind_NO_KEYWORD {
			keywords = append(keywords, Keyword{word, " UCTR"[kind : kind+1]})
		}
	}
	slices.SortFunc(keywords, func(a, b Keyword) int { return strings.Compare(a.Word, b.Word) })
	return slices.Compact(keywords)
})
