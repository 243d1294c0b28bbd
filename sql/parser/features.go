package parser

import (
	"strings"
	"unicode"

	pg "github.com/pganalyze/pg_query_go/v5"
)

// features names the nodes that ebresdb lacks, where the node's own name would not do.
var features = map[string]string{
	"CreateFunctionStmt":     "CREATE FUNCTION or PROCEDURE (procedural languages)",
	"AlterFunctionStmt":      "ALTER FUNCTION (procedural languages)",
	"CreatePlangStmt":        "CREATE LANGUAGE (procedural languages)",
	"DoStmt":                 "DO (procedural languages)",
	"CallStmt":               "CALL (procedural languages)",
	"CreateTrigStmt":         "CREATE TRIGGER (triggers)",
	"CreateEventTrigStmt":    "CREATE EVENT TRIGGER (triggers)",
	"AlterEventTrigStmt":     "ALTER EVENT TRIGGER (triggers)",
	"CreatePublicationStmt":  "CREATE PUBLICATION (replication)",
	"AlterPublicationStmt":   "ALTER PUBLICATION (replication)",
	"CreateSubscriptionStmt": "CREATE SUBSCRIPTION (replication)",
	"AlterSubscriptionStmt":  "ALTER SUBSCRIPTION (replication)",
	"DropSubscriptionStmt":   "DROP SUBSCRIPTION (replication)",
	"CreateExtensionStmt":    "CREATE EXTENSION (extensions)",
	"AlterExtensionStmt":     "ALTER EXTENSION (extensions)",
	"LoadStmt":               "LOAD (extensions)",
	"RuleStmt":               "CREATE RULE",
	"DefineStmt":             "defining an aggregate, operator, collation, base type or text search object",
	"CompositeTypeStmt":      "CREATE TYPE AS (composite types)",
	"CreateRangeStmt":        "CREATE TYPE AS RANGE",
	"CreateFdwStmt":          "CREATE FOREIGN DATA WRAPPER",
	"CreateStatsStmt":        "CREATE STATISTICS",
	"CreateAmStmt":           "CREATE ACCESS METHOD",
	"RefreshMatViewStmt":     "REFRESH MATERIALIZED VIEW",
	"SecLabelStmt":           "SECURITY LABEL",
	"SelectStmt":             "SELECT INTO",
	"RangeTableSample":       "TABLESAMPLE",
	"RangeTableFunc":         "XMLTABLE",
	"XmlExpr":                "XML",
	"XmlSerialize":           "XML",
	"CurrentOfExpr":          "WHERE CURRENT OF",
}

// featureName says in SQL's words what a node stands for: CreateDomainStmt is CREATE DOMAIN.
func featureName(node *pg.Node) string {
	name := nodeName(node)
	if feature, ok := features[name]; ok {
		return feature
	}
	var words strings.Builder
	for i, r := range strings.TrimSuffix(name, "Stmt") {
		if i > 0 && unicode.IsUpper(r) {
			words.WriteByte(' ')
		}
		words.WriteRune(unicode.ToUpper(r))
	}
	return words.String()
}
