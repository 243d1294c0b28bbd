package differential

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
)

// A table's first columns are id, its primary key, and parent, which may refer to an id.
// A view or a WITH query has no indexes.
type table struct {
	name    string
	columns []column
	indexes [][]column
}

const (
	baseTables     = 3
	roundLength    = 300
	maxID          = 20
	leadingColumns = 2
)

func (g *generator) baseTable() *table { return pick(g, g.tables[:baseTables]) }

var parameter = regexp.MustCompile(`\$\d+`)

func (g *generator) emit(format string, args ...any) *statement {
	var s statement
	// Parts of a statement are drawn and then left out, so its parameters are numbered last.
	numbers := map[string]string{}
	s.sql = parameter.ReplaceAllStringFunc(fmt.Sprintf(format, args...), func(drawn string) string {
		if param, ok := g.params[drawn]; ok && numbers[drawn] == "" {
			s.params = append(s.params, param)
			numbers[drawn] = fmt.Sprintf("$%d", len(s.params))
		}
		return cmp.Or(numbers[drawn], drawn)
	})
	g.script = append(g.script, s)
	g.params, g.withParams, g.aliases = map[string][]byte{}, false, 0
	return &g.script[len(g.script)-1]
}

func generateRound(seed uint64) []statement {
	g := &generator{shapes: rand.New(rand.NewPCG(seed, 1)), constants: rand.New(rand.NewPCG(seed, 2))}
	g.emit("DROP SCHEMA IF EXISTS round CASCADE")
	g.emit("CREATE SCHEMA round")
	g.emit("SET search_path = round")
	g.emit("SET TIME ZONE '%s'", g.oneOf("UTC", "America/New_York", "Australia/Lord_Howe"))
	for range baseTables {
		g.createTable()
	}
	kinds := append(g.someKinds(1, 2), intKind)
	g.emit("CREATE VIEW v AS %s", g.simpleSelect(kinds, scope{}, canonicalOutputs)+g.orderByAll(len(kinds))+" LIMIT 12")
	g.tables = append(g.tables, &table{name: "v", columns: outputsOf(kinds)})
	g.emit("PREPARE whole AS SELECT * FROM t1")
	g.emit("PREPARE part (int) AS SELECT id, parent FROM t1 WHERE parent >= $1")
	for len(g.script) < roundLength {
		g.step()
	}
	for _, t := range g.tables {
		g.emit("TABLE %s", t.name)
	}
	return g.script
}

func (g *generator) createTable() {
	t := &table{name: fmt.Sprintf("t%d", len(g.tables)+1), columns: []column{{"id", intKind}, {"parent", intKind}}}
	t.indexes = [][]column{t.columns[:1]}
	g.tables = append(g.tables, t)
	definitions := []string{"id int PRIMARY KEY", "parent " + pick(g, intKind.types)}
	for range g.between(2, 5) {
		definitions = append(definitions, g.addColumn(t)+g.maybe(5, " NOT NULL"))
	}
	g.emit("CREATE TABLE %s (%s%s)", t.name, strings.Join(definitions, ", "), g.maybe(15, ", CHECK (parent <> id)"))
	for range g.between(0, 2) {
		g.createIndex(t)
	}
	for range g.between(0, 14) {
		g.emit("INSERT INTO %s VALUES %s ON CONFLICT DO NOTHING", t.name, g.several(1, 2, func() string { return g.row(t) }))
	}
	if g.chance(50) {
		target, action := pick(g, g.tables).name, g.oneOf("CASCADE", "SET NULL", "NO ACTION")
		g.emit("UPDATE %s SET parent = NULL WHERE parent NOT IN (SELECT id FROM %s)", t.name, target)
		g.emit("ALTER TABLE %s ADD FOREIGN KEY (parent) REFERENCES %s ON DELETE %[3]s ON UPDATE %[3]s%s", t.name, target, action,
			g.maybe(25, " DEFERRABLE INITIALLY DEFERRED"))
	}
	g.createIndex(t)
}

// addColumn adds a column to our picture of t and returns its definition.
func (g *generator) addColumn(t *table) string {
	k := pick(g, commonKinds)
	c := column{fmt.Sprintf("%s%d", k.name[:1], len(t.columns)), k}
	t.columns = append(t.columns, c)
	return c.name + " " + pick(g, k.types) + g.maybe(30, " DEFAULT "+quote(g.constant(k.values)))
}

func (g *generator) createIndex(t *table) {
	var key []column
	parts := g.several(1, 3, func() string {
		key = append(key, pick(g, t.columns))
		return key[len(key)-1].name + g.maybe(40, g.direction())
	})
	if g.chance(10) {
		key = []column{{"(parent + id)", intKind}}
		parts = key[0].name
	} else {
		t.indexes = append(t.indexes, key)
	}
	where := g.maybe(15, " WHERE "+g.oneOf("parent IS NOT NULL", "parent > 2", "id < 10"))
	g.emit("CREATE INDEX ON %s (%s)%s", t.name, parts, where).plainIndex = true
}

func (g *generator) id() string { return fmt.Sprint(g.constants.IntN(maxID)) }

func (g *generator) row(t *table) string {
	values := []string{g.id()}
	for _, c := range t.columns[1:] {
		if g.chance(5) {
			values = append(values, "DEFAULT")
		} else {
			values = append(values, g.untyped(c.kind))
		}
	}
	return "(" + strings.Join(values, ", ") + ")"
}

func (g *generator) step() {
	switch n := g.between(0, 99); {
	case n < 38:
		g.read()
	case n < 55:
		g.idiom()
	case n < 63:
		g.damaged()
	case n < 70:
		g.repeatShape()
	case n < 90:
		g.write()
	case n < 95:
		g.transaction()
	case n < 97:
		g.copy()
	default:
		g.maintain()
	}
}

func (g *generator) read() {
	g.withParams = g.chance(25)
	sql, ordered := g.readStatement()
	s := g.emit("%s", sql)
	s.ordered, s.readOnly, s.binary = ordered, true, g.chance(30)
}

func (g *generator) repeatShape() {
	shapes, seed := g.shapes, g.shapes.Uint64()
	for range 3 {
		g.shapes = rand.New(rand.NewPCG(seed, 0))
		g.read()
	}
	g.shapes = shapes
}

func (g *generator) maintain() {
	t := g.baseTable()
	switch g.between(0, 6) {
	case 0:
		g.emit("%s %s", g.oneOf("VACUUM", "ANALYZE", "VACUUM ANALYZE"), t.name)
	case 1, 2:
		g.createIndex(t)
	case 3:
		g.emit("ALTER TABLE %s ADD COLUMN %s", t.name, g.addColumn(t))
	case 4:
		g.emit("ANALYZE")
	}
	g.executePrepared()
}

func (g *generator) executePrepared() {
	g.emit("EXECUTE %s", g.oneOf("whole", "part (2)", "part (NULL)")).readOnly = true
}

// transaction goes on blindly after an error, so it also visits the failed state.
func (g *generator) transaction() {
	g.emit("BEGIN%s", g.maybe(20, " ISOLATION LEVEL REPEATABLE READ"))
	end := g.oneOf("COMMIT", "COMMIT", "ROLLBACK")
	for range g.between(2, 7) {
		switch g.between(0, 9) {
		case 0, 1:
			g.emit("SAVEPOINT s")
			g.write()
			g.emit("%s s", g.oneOf("ROLLBACK TO", "ROLLBACK TO", "RELEASE"))
		case 2:
			g.emit("SAVEPOINT ddl")
			g.passingChange()
			g.emit("ROLLBACK TO ddl")
		case 3, 4, 5:
			g.read()
		default:
			g.write()
		}
	}
	if end == "ROLLBACK" {
		g.passingChange()
	}
	g.emit("%s", end)
}

// passingChange is DDL that will be rolled back, and a look at what it did.
func (g *generator) passingChange() {
	t := g.baseTable()
	c := pick(g, t.columns[leadingColumns:])
	g.emit("SET CONSTRAINTS ALL IMMEDIATE") // PostgreSQL defers more checks than we do, and each blocks DDL
	g.emit("%s", strings.NewReplacer("{t}", t.name, "{c}", c.name).Replace(pick(g, list(`TRUNCATE {t} CASCADE;DROP TABLE {t} CASCADE
		ALTER TABLE {t} DROP COLUMN {c} CASCADE;ALTER TABLE {t} RENAME {c} TO renamed;ALTER TABLE {t} ALTER {c} SET NOT NULL
		ALTER TABLE {t} ADD extra numeric(4,1) NOT NULL DEFAULT 1.25;ALTER TABLE {t} ALTER parent TYPE bigint USING parent + 0
		ALTER TABLE {t} ADD UNIQUE ({c});ALTER TABLE {t} ADD CHECK (parent < 7);CREATE TABLE copied AS SELECT * FROM {t}`))))
	g.emit("TABLE %s", t.name)
	g.executePrepared()
}

func (g *generator) write() {
	t := g.baseTable()
	g.withParams = g.chance(25)
	sql := g.change(t)
	switch g.between(0, 5) {
	case 0, 1:
		sql += " RETURNING " + t.name + ".*"
	case 2:
		sql = fmt.Sprintf("WITH changed AS (%s RETURNING %[2]s.id) SELECT count(*), (SELECT count(*) FROM %[2]s) FROM changed", sql, t.name)
	}
	g.emit("%s", sql)
}

func (g *generator) change(t *table) string {
	own := scope{columns: qualified(t.name, t.columns), subqueries: 1}
	c := pick(g, t.columns[leadingColumns:])
	switch g.between(0, 11) {
	case 0, 1, 2:
		return fmt.Sprintf("INSERT INTO %s VALUES %s", t.name, g.several(1, 2, func() string { return g.row(t) }))
	case 3, 4:
		rows := g.several(1, 4, func() string { return g.row(t) })
		both := scope{columns: slices.Concat(own.columns, qualified("excluded", t.columns))}
		if g.chance(30) {
			return fmt.Sprintf("INSERT INTO %s VALUES %s ON CONFLICT DO NOTHING", t.name, rows)
		}
		return fmt.Sprintf("INSERT INTO %s VALUES %s ON CONFLICT (id) DO UPDATE SET %s = %s%s", t.name, rows, c.name, g.storable(c.kind, both), g.where(both.columns, scope{}))
	case 5:
		return fmt.Sprintf("INSERT INTO %s (id, parent) SELECT id + 1, parent FROM %s WHERE id %% 5 = %s AND id < %d ORDER BY id ON CONFLICT DO NOTHING",
			t.name, g.baseTable().name, g.constant(intKind.values), maxID)
	case 6:
		return fmt.Sprintf("UPDATE %s SET %s = %s WHERE id = %s", t.name, g.oneOf("id", "parent"), g.id(), g.id())
	case 7:
		other := g.baseTable()
		both := own.with(qualified("o", other.columns))
		return fmt.Sprintf("UPDATE %s SET %s = %s FROM %s o WHERE o.id = %[1]s.parent", t.name, c.name, g.storable(c.kind, both), other.name)
	case 8:
		return fmt.Sprintf("DELETE FROM %s WHERE id %% 4 = %s AND %s", t.name, g.constant(list("0;1;2;3")), g.predicate(own.columns, own))
	case 9:
		return fmt.Sprintf("DELETE FROM %s USING %s o WHERE o.parent = %[1]s.id AND o.id < %[3]s / 3", t.name, g.baseTable().name, g.id())
	}
	return fmt.Sprintf("UPDATE %s SET %s = %s%s", t.name, c.name, g.storable(c.kind, own), g.where(own.columns, scope{subqueries: 1}))
}

// storable returns a value that fits every type of its kind, and does not grow from one update to the next.
func (g *generator) storable(k *kind, s scope) string {
	switch k {
	case intKind:
		return "(" + g.expression(k, s, 2) + ") % 11"
	case numKind:
		return "round((" + g.expression(k, s, 2) + ") % 100, 3)"
	case textKind, charKind:
		return "left(" + g.expression(k, s, 2) + ", 3) || '    '" // only blanks are cut off
	}
	return g.expression(k, s, 0)
}

var (
	textFields = list(`a;;\N;\\N;a\tb;a\nb;\x41;\101;\\;"a";a,b; ;\.x;NULL;é`)
	csvFields  = list(`a;;"";"a,b";"a""b"; a ;"a"b;\N;"\N";NULL;"NULL";\;é;"\."`)
)

// copy loads awkward fields into a table of its own, and writes them out again.
func (g *generator) copy() {
	csvOptions := func() string {
		return "(FORMAT csv" + g.maybe(30, ", NULL 'NULL'") + g.maybe(20, ", HEADER") + g.maybe(20, `, ESCAPE '\'`)
	}
	fields, separator, options := textFields, "\t", g.maybe(30, "(NULL '')")
	if g.chance(60) {
		fields, separator = append(csvFields, "\"a\nb\""), ","
		options = csvOptions() + g.maybe(20, ", FORCE_NULL (a)") + g.maybe(20, ", FORCE_NOT_NULL (b)") + ")"
	}
	var data strings.Builder
	for range g.between(1, 4) {
		data.WriteString(g.constant(fields) + separator + g.constant(fields) + "\n")
	}
	g.emit("CREATE TEMP TABLE loaded (a text, b varchar(4))")
	g.emit("COPY loaded FROM STDIN %s", options).copyData = data.String()
	g.emit("TABLE loaded")
	g.emit("COPY %s TO STDOUT %s", g.oneOf("loaded", g.baseTable().name), g.maybe(60, csvOptions()+g.maybe(20, ", FORCE_QUOTE *")+")"))
	g.emit("DROP TABLE loaded")
}
