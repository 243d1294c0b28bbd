// Package layout holds the source tree to its layering.
package layout

import (
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const module = "github.com/ebresdb/ebresdb/"

// layers lists directories from the top down. A package belongs to the longest entry that contains it, and
// may import its own layer and those below.
var layers = [][]string{
	{"cmd", "tests", "docs"},
	{"lab"},
	{"server"},
	{"executor"},
	{"catalog/system"},
	{"sql"},
	{"catalog"},
	{"storage", "txn/txntest"},
	{"heap", "btree"},
	{"txn"},
	{"bufmgr"},
	{"wal"},
	{"bufmgr/sim", "bufmgr/trace"},
	{"bufmgr/policy", "bufmgr/internal", "hotcold", "sql/builtin", "sql/types", "sql/sqlerr", "internal"},
}

// confined names the one directory that may import each library.
var confined = map[string]string{
	"github.com/pganalyze/pg_query_go": "sql/parser",
	"github.com/jackc/pgproto3":        "server",
}

var offered = []string{"bufmgr/policy", "bufmgr/sim", "bufmgr/trace", "hotcold", "server"}

func within(path, dir string) bool { return path == dir || strings.HasPrefix(path, dir+"/") }

func layerOf(path string) int {
	layer, longest := -1, 0
	for i, dirs := range layers {
		for _, dir := range dirs {
			if within(path, dir) && len(dir) > longest {
				layer, longest = i, len(dir)
			}
		}
	}
	return layer
}

type sourcePackage struct {
	name, comment string
	imports       []string
}

// packages reads all but the tests, by directory.
func packages(t *testing.T) map[string]*sourcePackage {
	const root = "../.."
	found := map[string]*sourcePackage{}
	err := filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Name() == "testdata" {
			return filepath.SkipDir
		}
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ImportsOnly|parser.ParseComments)
		if err != nil {
			return err
		}
		dir := strings.TrimPrefix(filepath.ToSlash(filepath.Dir(path)), root+"/")
		if found[dir] == nil {
			found[dir] = &sourcePackage{name: file.Name.Name}
		}
		found[dir].comment += file.Doc.Text()
		for _, spec := range file.Imports {
			imported, _ := strconv.Unquote(spec.Path.Value)
			found[dir].imports = append(found[dir].imports, imported)
		}
		return nil
	})
	if err != nil || found["executor"] == nil {
		t.Fatalf("the source was not found: %v", err)
	}
	return found
}

func TestImportsPointDown(t *testing.T) {
	for dir, p := range packages(t) {
		if layerOf(dir) < 0 {
			t.Errorf("%s is in no layer", dir)
		}
		for _, imported := range slices.Compact(slices.Sorted(slices.Values(p.imports))) {
			if ours, ok := strings.CutPrefix(imported, module); ok && layerOf(ours) < layerOf(dir) {
				t.Errorf("%s imports %s, which is above it", dir, ours)
			}
			for library, home := range confined {
				if within(imported, library) && !within(dir, home) {
					t.Errorf("%s imports %s, which only %s may", dir, imported, home)
				}
			}
		}
	}
}

func TestPackagesSayWhetherTheyAreOffered(t *testing.T) {
	for dir, p := range packages(t) {
		comment := strings.Join(strings.Fields(p.comment), " ")
		if comment == "" {
			t.Errorf("%s has no package comment", dir)
		} else if p.name != "main" && !within(dir, "tests") && !slices.Contains(offered, dir) && !strings.Contains(comment, "engine's inside") {
			t.Errorf("the comment of %s does not say that it is the engine's inside", dir)
		}
	}
}
