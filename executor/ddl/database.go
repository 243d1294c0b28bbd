package ddl

import (
	"slices"
	"strconv"
	"strings"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/txn"
)

func denied(format string, args ...any) error {
	return sqlerr.New(sqlerr.InsufficientPrivilege, format, args...)
}

// checkMember refuses to give an object to a role that the user cannot become.
func (r *runner) checkMember(owner *catalog.Role) error {
	if !r.IsMember(r.User().OID, owner.OID) {
		return denied(`must be member of role "%s"`, owner.Name)
	}
	return nil
}

func checkSchemaName(name string) error {
	if strings.HasPrefix(name, "pg_") {
		return sqlerr.New(sqlerr.ReservedName, `unacceptable schema name "%s"`, name).WithDetail(`The prefix "pg_" is reserved for system schemas.`)
	}
	if name == "information_schema" {
		return sqlerr.New(sqlerr.DuplicateSchema, `schema "%s" already exists`, name)
	}
	return nil
}

func (r *runner) createSchema(stmt *ast.CreateSchema) (err error) {
	owner := r.User()
	if stmt.Owner != nil {
		if owner, err = r.role(*stmt.Owner); err != nil {
			return err
		}
	}
	schema := &catalog.Schema{Header: catalog.Header{OID: r.NewOID(), Name: stmt.Name, Database: r.Database().OID, Owner: owner.OID}}
	if schema.Name == "" {
		schema.Name = owner.Name
	}
	for _, err := range []error{r.Check(r.Database(), catalog.Create), r.checkMember(owner), checkSchemaName(schema.Name)} {
		if err != nil {
			return err
		}
	}
	if free, err := r.claim(schema, stmt.IfNotExists); !free {
		return err
	}
	if err := r.Put(schema); err != nil || len(stmt.Elements) == 0 {
		return err
	}
	return r.Within(schema, func() error { return forEach(stmt.Elements, r.run) })
}

func (r *runner) createDatabase(stmt *ast.CreateDatabase) error {
	if user := r.User(); !user.Superuser && !user.CreateDB {
		return denied("permission denied to create database")
	}
	database := &catalog.Database{Header: catalog.Header{OID: r.NewOID(), Name: stmt.Name, Owner: r.User().OID}, ConnectionLimit: -1}
	if err := forEach(stmt.Options, func(option ast.Option) error { return r.setDatabaseOption(database, option) }); err != nil {
		return err
	}
	if err := r.Put(database); err != nil {
		return err
	}
	return r.Put(catalog.PublicSchema(r.NewOID(), database.OID))
}

// fixedOptions lists, for the options that every database has alike, the values that describe that.
var fixedOptions = map[string][]string{
	"template":          {"template0", "template1"},
	"encoding":          {"utf8", "utf-8", "unicode"},
	"locale":            byteOrderLocales,
	"lc_collate":        byteOrderLocales,
	"lc_ctype":          byteOrderLocales,
	"locale_provider":   {"libc"},
	"tablespace":        {"pg_default"},
	"strategy":          {"wal_log", "file_copy"},
	"allow_connections": {"true", "on"},
	"is_template":       {"false", "off"},
}

var byteOrderLocales = []string{"c", "posix", "c.utf8", "c.utf-8"}

func (r *runner) setDatabaseOption(database *catalog.Database, option ast.Option) (err error) {
	allowed, fixed := fixedOptions[option.Name]
	switch {
	case option.Bare:
	case option.Name == "connection_limit":
		database.ConnectionLimit, err = connectionLimit(option.Value)
	case option.Name == "owner":
		owner, err := r.role(ast.RoleName{Name: option.Value})
		if err != nil {
			return err
		}
		database.Owner = owner.OID
		return r.checkMember(owner)
	case !fixed:
		return sqlerr.New(sqlerr.SyntaxError, `option "%s" not recognized`, option.Name)
	case !slices.Contains(allowed, strings.ToLower(option.Value)):
		return sqlerr.Unsupported(`a database with %s "%s"`, strings.ToUpper(option.Name), option.Value)
	}
	return err
}

func connectionLimit(text string) (int, error) {
	limit, err := strconv.Atoi(text)
	if err != nil || limit < -1 {
		return 0, sqlerr.New(sqlerr.InvalidParameterValue, "invalid connection limit: %s", text)
	}
	return limit, nil
}

// awaitUnused waits briefly for a database's sessions to end, and keeps new ones out. The first wait spares
// us queueing behind a transaction that holds the database.
func (r *runner) awaitUnused(database *catalog.Database, force bool) error {
	if err := r.AwaitUnused(database, force); err != nil {
		return err
	}
	if err := r.Lock(database.OID, txn.AccessExclusive); err != nil {
		return err
	}
	return r.AwaitUnused(database, force)
}

func (r *runner) dropDatabase(stmt *ast.Drop) error {
	o, err := r.openOwned(ast.DatabaseObject, stmt.Names[0], txn.ShareUpdateExclusive)
	if err != nil {
		return r.forgive(stmt.IfExists, err)
	}
	if o.Head().OID == r.Database().OID {
		return sqlerr.New(sqlerr.ObjectInUse, "cannot drop the currently open database")
	}
	if err := r.awaitUnused(o.(*catalog.Database), stmt.Cascade); err != nil {
		return err
	}
	return r.Drop(catalog.DropQuietly, catalog.Whole(o))
}

// withSetting applies SET or RESET to the default settings of a role or a database.
func (r *runner) withSetting(settings map[string]string, action *ast.SetSetting) (map[string]string, error) {
	if action.Name == "" {
		return nil, nil
	}
	if action.Values == nil {
		delete(settings, action.Name)
		return settings, nil
	}
	if r.CheckSetting == nil {
		return nil, sqlerr.Unsupported("a default setting for a role or database")
	}
	value, err := r.CheckSetting(action.Name, action.Values)
	if settings == nil {
		settings = map[string]string{}
	}
	settings[action.Name] = value
	return settings, err
}
