package builtin

import (
	"regexp"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

var (
	lackingTypes = regexp.MustCompile(`^_?(inet|cidr|macaddr8?|money|bit|varbit|xml|tsvector|tsquery|jsonpath|pg_lsn|xid8|refcursor|` +
		`point|line|lseg|box|path|polygon|circle|(int4|int8|num|date|ts|tstz)(multi)?range|regconfig|regdictionary|regcollation)$`)
	lackingFunctions = regexp.MustCompile(`^(jsonb_path_.*|jsonb?_(to|populate)_record(set)?|jsonb_set_lax|.*to_ts(vector|query)|ts_.*|` +
		`setweight|.*_to_xml.*|xpath.*|xmlagg|range_.*|to_ascii|unistr|parse_ident)$`)
)

// LackingType returns error 0A000 for a type that PostgreSQL has and we do not, and otherwise nil.
func LackingType(name string) error {
	if lackingTypes.MatchString(name) {
		return sqlerr.Unsupported("type %s", name)
	}
	return nil
}

// LackingFunction is LackingType for a function, which may be a type's constructor.
func LackingFunction(name string) error {
	if lackingFunctions.MatchString(name) {
		return sqlerr.Unsupported("function %s", name)
	}
	return LackingType(name)
}
