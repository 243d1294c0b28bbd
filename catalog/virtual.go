package catalog

import (
	"fmt"
	"strings"

	"github.com/ebresdb/ebresdb/sql/types"
)

// Virtual is a relation whose rows are computed when it is read.
type Virtual struct {
	Header
	Columns []Column
	Rows    func(s *Session, env *types.Env) ([][]types.Value, error)
	// IsTable is set for those that are tables in PostgreSQL, and not views.
	IsTable bool
}

// Kind returns the word that PostgreSQL uses for the relation.
func (v *Virtual) Kind() string {
	if v.IsTable {
		return "table"
	}
	return "view"
}

// Attributes returns the relation's columns.
func (v *Virtual) Attributes() []Column { return v.Columns }

// firstVirtualOID starts the OIDs of the system relations for which PostgreSQL fixes none.
const firstVirtualOID = 12000

// virtuals is filled by init functions and read by Open.
var virtuals []*Virtual

// RegisterVirtual adds a system relation that everybody may read. Call it from an init function, which may
// still change the result. The name is that of a view in pg_catalog, or information_schema.name.
// The columns are declared as "pid int4, keys _int2", with types named as in pg_type.
func RegisterVirtual(name, columns string, rows func(*Session, *types.Env) ([][]types.Value, error)) *Virtual {
	v := &Virtual{Columns: declareColumns(columns), Rows: rows, Header: Header{
		OID: firstVirtualOID + uint32(len(virtuals)), Name: name, Schema: SystemSchema, Owner: PostgresRole,
	}}
	if bare, ok := strings.CutPrefix(name, "information_schema."); ok {
		v.Name, v.Schema = bare, InformationSchema
	}
	v.Grants = append(AccessList(v), Grant{Grantor: PostgresRole, Privileges: Select})
	virtuals = append(virtuals, v)
	return v
}

func declareColumns(declaration string) []Column {
	var columns []Column
	for field := range strings.SplitSeq(declaration, ",") {
		words := strings.Fields(field)
		if len(words) != 2 || types.ByName(words[1]) == nil {
			panic(fmt.Sprintf("catalog: bad column declaration %q", field))
		}
		t := types.ByName(words[1])
		columns = append(columns, Column{Name: words[0], Type: t, TypeOID: t.OID, Typmod: -1})
	}
	return columns
}
