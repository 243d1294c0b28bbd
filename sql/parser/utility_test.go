package parser

import (
	"math"
	"reflect"
	"testing"

	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

func TestUtilityStatements(t *testing.T) {
	one := func(name string, values ...string) []ast.Setting { return []ast.Setting{{Name: name, Values: values}} }
	for text, want := range map[string]ast.Statement{
		"END AND CHAIN":                      &ast.Transaction{Kind: ast.Commit, Chain: true},
		"BEGIN READ WRITE":                   &ast.Transaction{Modes: one("transaction_read_only", "0")},
		"ROLLBACK TO a":                      &ast.Transaction{Kind: ast.RollbackToSavepoint, Savepoint: "a"},
		"SET LOCAL a.b = x, 'y', -1, 0.5":    &ast.Set{Local: true, Settings: one("a.b", "x", "y", "-1", "0.5")},
		"SET TIME ZONE DEFAULT":              &ast.Set{Settings: one("timezone")},
		"RESET ALL":                          &ast.Set{Reset: true},
		"SHOW TRANSACTION ISOLATION LEVEL":   &ast.Show{Name: "transaction_isolation"},
		"FETCH BACKWARD ALL FROM c":          &ast.Fetch{Cursor: "c", Direction: ast.FetchBackward, Count: math.MaxInt64},
		"MOVE LAST IN c":                     &ast.Fetch{Cursor: "c", Direction: ast.FetchAbsolute, Count: -1, Move: true},
		"DISCARD TEMPORARY":                  &ast.Discard{What: "TEMP"},
		"COPY t FROM STDIN CSV FORCE NULL a": &ast.Copy{From: true, Table: ast.Name{Pos: 6, Name: "t"}, Options: []ast.CopyOption{{Name: "format", Value: "csv", HasValue: true}, {Name: "force_null", HasValue: true, Columns: []string{"a"}}}},
	} {
		if got, err := ParseOne(text); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v; want %+v", text, got, err, want)
		}
	}
}

func TestUtilityRefusals(t *testing.T) {
	for text, want := range map[string]sqlerr.Code{
		"COPY t FROM 'rows.csv'":      sqlerr.FeatureNotSupported,
		"COPY t TO PROGRAM 'true'":    sqlerr.FeatureNotSupported,
		"PREPARE TRANSACTION 'a'":     sqlerr.FeatureNotSupported,
		"EXPLAIN (TIMING) SELECT 1":   sqlerr.InvalidParameterValue,
		"EXPLAIN (COSTS no) SELECT 1": sqlerr.SyntaxError,
	} {
		if _, err := ParseOne(text); !sqlerr.Is(err, want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}
