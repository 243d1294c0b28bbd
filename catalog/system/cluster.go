package system

import (
	"maps"
	"slices"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/types"
)

const (
	defaultTablespace = 1663
	utf8Encoding      = 6
	hiddenPassword    = "********"
)

func init() {
	table(pgNamespace, "pg_namespace", "oid oid, nspname name, nspowner oid, nspacl _aclitem", rowPer(func(c *caller, s *catalog.Schema) row {
		return row{"oid": number(s.OID), "nspname": text(s.Name), "nspowner": number(s.Owner), "nspacl": c.accessList(s.Grants)}
	}))

	table(pgDatabase, "pg_database", `oid oid, datname name, datdba oid, encoding int4, datlocprovider char=c, datistemplate bool,
		datallowconn bool=true, datconnlimit int4, datfrozenxid xid, datminmxid xid, dattablespace oid, datcollate text=C,
		datctype text=C, daticulocale text, datcollversion text, datacl _aclitem`, rowPer(func(c *caller, d *catalog.Database) row {
		return row{
			"oid": number(d.OID), "datname": text(d.Name), "datdba": number(d.Owner), "encoding": number(utf8Encoding),
			"datconnlimit": number(d.ConnectionLimit), "dattablespace": number(defaultTablespace), "datacl": c.accessList(d.Grants),
		}
	}))

	table(1213, "pg_tablespace", "oid oid, spcname name, spcowner oid=10, spcacl _aclitem, spcoptions _text",
		fixed(row{"oid": number(defaultTablespace), "spcname": text("pg_default")}))

	table(2964, "pg_db_role_setting", "setdatabase oid, setrole oid, setconfig _text", each(func(_ *caller, o catalog.Object, emit func(row)) {
		if d, ok := o.(*catalog.Database); ok && len(d.Settings) > 0 {
			emit(row{"setdatabase": number(d.OID), "setconfig": settings(d.Settings)})
		}
		if role, ok := o.(*catalog.Role); ok && len(role.Settings) > 0 {
			emit(row{"setrole": number(role.OID), "setconfig": settings(role.Settings)})
		}
	}))

	// The privileges that system objects start with, which a dump therefore leaves out.
	table(3394, "pg_init_privs", "objoid oid, classoid oid, objsubid int4, privtype char=i, initprivs _aclitem",
		each(func(c *caller, o catalog.Object, emit func(row)) {
			if h := o.Head(); h.OID == catalog.SystemSchema || h.Schema == catalog.SystemSchema {
				emit(row{"objoid": number(h.OID), "classoid": number(classOf(o)), "initprivs": c.accessList(h.Grants)})
			}
		}))
}

func init() {
	superusersOnly(table(pgAuthid, "pg_authid", `oid oid, rolname name, rolsuper bool, rolinherit bool, rolcreaterole bool,
		rolcreatedb bool, rolcanlogin bool, rolreplication bool, rolbypassrls bool, rolconnlimit int4, rolpassword text,
		rolvaliduntil timestamptz`, rowPer(func(_ *caller, role *catalog.Role) row {
		return roleRow(role).with(row{"rolpassword": optional(role.Verifier)})
	})))

	view("pg_roles", `rolname name, rolsuper bool, rolinherit bool, rolcreaterole bool, rolcreatedb bool, rolcanlogin bool,
		rolreplication bool, rolconnlimit int4, rolpassword text, rolvaliduntil timestamptz, rolbypassrls bool, rolconfig _text,
		oid oid`, rowPer(func(_ *caller, role *catalog.Role) row {
		return roleRow(role).with(row{"rolpassword": text(hiddenPassword), "rolconfig": settings(role.Settings)})
	}))

	const userColumns = `usename name, usesysid oid, usecreatedb bool, usesuper bool, userepl bool, usebypassrls bool, passwd text,
		valuntil timestamptz, useconfig _text`
	view("pg_user", userColumns, users(func(*catalog.Role) string { return hiddenPassword }))
	superusersOnly(view("pg_shadow", userColumns, users(func(role *catalog.Role) string { return role.Verifier })))

	table(1261, "pg_auth_members", "roleid oid, member oid, grantor oid, admin_option bool", each(func(_ *caller, role *catalog.Role, emit func(row)) {
		for _, m := range role.MemberOf {
			emit(row{"roleid": number(m.Role), "member": number(role.OID), "grantor": number(m.Grantor), "admin_option": flag(m.Admin)})
		}
	}))

	view("pg_group", "groname name, grosysid oid, grolist _oid", each(func(c *caller, role *catalog.Role, emit func(row)) {
		members := slices.DeleteFunc(c.Dependents(role.OID), func(o catalog.Object) bool { return o.Kind() != "role" })
		if !role.Login {
			list := values(members, func(o catalog.Object) types.Value { return number(o.Head().OID) })
			emit(row{"groname": text(role.Name), "grosysid": number(role.OID), "grolist": types.NewArray(list)})
		}
	}))
}

// superusersOnly takes away the right of everybody to read a relation.
func superusersOnly(v *catalog.Virtual) {
	v.Grants = slices.DeleteFunc(v.Grants, func(g catalog.Grant) bool { return g.Grantee == catalog.Public })
}

func roleRow(role *catalog.Role) row {
	return row{
		"oid": number(role.OID), "rolname": text(role.Name), "rolsuper": flag(role.Superuser), "rolinherit": flag(role.Inherit),
		"rolcreaterole": flag(role.CreateRole), "rolcreatedb": flag(role.CreateDB), "rolcanlogin": flag(role.Login),
		"rolreplication": flag(role.Replication), "rolbypassrls": flag(role.BypassRLS), "rolconnlimit": number(role.ConnectionLimit),
		"rolvaliduntil": expiry(role),
	}
}

func users(password func(*catalog.Role) string) generator {
	return each(func(_ *caller, role *catalog.Role, emit func(row)) {
		if role.Login {
			emit(row{
				"usename": text(role.Name), "usesysid": number(role.OID), "usecreatedb": flag(role.CreateDB), "usesuper": flag(role.Superuser),
				"userepl": flag(role.Replication), "usebypassrls": flag(role.BypassRLS), "passwd": optional(password(role)),
				"valuntil": expiry(role), "useconfig": settings(role.Settings),
			})
		}
	})
}

func expiry(role *catalog.Role) types.Value {
	if role.ValidUntil == nil {
		return types.Null
	}
	return types.NewTimestamp(*role.ValidUntil)
}

func settings(byName map[string]string) types.Value {
	return array(slices.Sorted(maps.Keys(byName)), func(name string) types.Value { return text(name + "=" + byName[name]) })
}
