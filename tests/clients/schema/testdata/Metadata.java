import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.util.Set;
import java.util.StringJoiner;
import java.util.TreeSet;

/** Prints what the driver's metadata calls say about shop.sql on the server at HOST:PORT. */
public class Metadata {
    /** Columns that depend on how a server stores its indexes. */
    private static final Set<String> PHYSICAL = Set.of("PAGES", "CARDINALITY");

    public static void main(String[] args) throws SQLException {
        try (Connection connection = DriverManager.getConnection("jdbc:postgresql://" + args[0] + "/postgres", "postgres", "")) {
            DatabaseMetaData meta = connection.getMetaData();
            System.out.println(meta.getDatabaseMajorVersion() + " " + connection.getSchema() + " " + meta.getMaxColumnNameLength()
                + " " + meta.getMaxColumnsInIndex() + " " + meta.getSQLKeywords().contains("ilike"));
            print("schemas", meta.getSchemas());
            print("tables", meta.getTables(null, null, "%", new String[] {"TABLE", "VIEW", "SEQUENCE", "INDEX"}));
            for (String[] table : new String[][] {{"public", "customer"}, {"public", "Order"}, {"archive", "line"}, {"public", "spending"}}) {
                describe(meta, table[0], table[1]);
            }
            printTypes(meta.getTypeInfo());
            printResult(connection.prepareStatement("SELECT id, email, joined, length(name) FROM customer").getMetaData());
        }
    }

    private static void describe(DatabaseMetaData meta, String schema, String table) throws SQLException {
        print("columns of " + table, meta.getColumns(null, schema, table, "%"));
        print("primary key", meta.getPrimaryKeys(null, schema, table));
        print("indexes", meta.getIndexInfo(null, schema, table, false, false));
        print("imported keys", meta.getImportedKeys(null, schema, table));
        print("exported keys", meta.getExportedKeys(null, schema, table));
        print("row identifier", meta.getBestRowIdentifier(null, schema, table, DatabaseMetaData.bestRowSession, false));
        print("privileges", meta.getTablePrivileges(null, schema, table));
    }

    private static void print(String title, ResultSet rows) throws SQLException {
        System.out.println("-- " + title);
        ResultSetMetaData columns = rows.getMetaData();
        while (rows.next()) {
            StringJoiner line = new StringJoiner("|");
            for (int i = 1; i <= columns.getColumnCount(); i++) {
                if (!PHYSICAL.contains(columns.getColumnLabel(i).toUpperCase())) {
                    line.add(rows.getString(i));
                }
            }
            System.out.println(line);
        }
    }

    private static void printTypes(ResultSet rows) throws SQLException {
        Set<String> wanted = Set.of("int4", "_int4", "numeric", "varchar", "timestamptz", "jsonb", "state", "_state");
        Set<String> found = new TreeSet<>();
        while (rows.next()) {
            if (wanted.contains(rows.getString("TYPE_NAME"))) {
                found.add(rows.getString("TYPE_NAME") + "=" + rows.getInt("DATA_TYPE"));
            }
        }
        System.out.println("-- types\n" + found);
    }

    private static void printResult(ResultSetMetaData result) throws SQLException {
        System.out.println("-- result");
        for (int i = 1; i <= result.getColumnCount(); i++) {
            System.out.println(result.getColumnName(i) + "|" + result.getTableName(i) + "|" + result.getColumnTypeName(i)
                + "|" + result.getPrecision(i) + "|" + result.isNullable(i) + "|" + result.isAutoIncrement(i));
        }
    }
}
