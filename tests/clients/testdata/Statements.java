import java.math.BigDecimal;
import java.sql.*;

/** Drives statements, batches and fetch sizes through JDBC. Its argument is the URL. */
public class Statements {
    static void expect(Object got, Object want) {
        if (!want.equals(got)) throw new AssertionError("got " + got + ", want " + want);
    }

    public static void main(String[] args) throws SQLException {
        for (String options : new String[] {"", "&reWriteBatchedInserts=true&autosave=always"}) {
            try (Connection c = DriverManager.getConnection(args[0] + options); Statement s = c.createStatement()) {
                s.execute("DROP TABLE IF EXISTS t; CREATE TABLE t (id int PRIMARY KEY, code char(4), price numeric(8,2), at timestamp, n serial)");
                c.setTransactionIsolation(Connection.TRANSACTION_SERIALIZABLE);
                expect(c.getTransactionIsolation(), Connection.TRANSACTION_SERIALIZABLE);
                c.setAutoCommit(false);
                load(c);
                fetch(c);
                c.setAutoCommit(true);
                lookUpAcrossDdl(c, s);
                s.executeUpdate("INSERT INTO t (id) VALUES (-1)", Statement.RETURN_GENERATED_KEYS);
                ResultSet keys = s.getGeneratedKeys();
                keys.next();
                expect(keys.getInt("id"), -1);
                expect(c.isValid(60), true);
            }
        }
    }

    static final Timestamp AT = Timestamp.valueOf("2024-02-29 01:02:03.456");

    static void load(Connection c) throws SQLException {
        try (PreparedStatement insert = c.prepareStatement("INSERT INTO t VALUES (?, ?, ?, ?)")) {
            for (int i = 0; i < 300; i++) {
                insert.setLong(1, i);
                insert.setString(2, "c" + i);
                insert.setDouble(3, i + 0.126);
                insert.setTimestamp(4, AT);
                insert.addBatch();
            }
            expect(insert.executeBatch().length, 300);
            Savepoint loaded = c.setSavepoint();
            try {
                insert.executeUpdate();
                throw new AssertionError("a duplicate key was accepted");
            } catch (SQLException e) {
                expect(e.getSQLState(), "23505");
            }
            c.rollback(loaded);
            c.commit();
        }
    }

    static void fetch(Connection c) throws SQLException {
        try (Statement s = c.createStatement()) {
            s.setFetchSize(7);
            ResultSet rows = s.executeQuery("SELECT id, price FROM t ORDER BY id");
            expect(rows.getMetaData().getScale(2), 2);
            int count = 0;
            while (rows.next()) expect(rows.getInt(1), count++);
            expect(count, 300);
        }
    }

    /** The statement is named, with binary results, from its fifth use. */
    static void lookUpAcrossDdl(Connection c, Statement s) throws SQLException {
        try (PreparedStatement lookup = c.prepareStatement("SELECT * FROM t WHERE id = ? AND code = ?")) {
            for (int i = 0; i < 12; i++) {
                if (i == 8) s.execute("ALTER TABLE t ADD COLUMN extra int");
                if (i == 10) s.execute("DEALLOCATE ALL");
                lookup.setShort(1, (short) i);
                lookup.setString(2, "c" + i);
                ResultSet row = lookup.executeQuery();
                row.next();
                expect(row.getBigDecimal("price"), new BigDecimal(i + ".13"));
                expect(row.getTimestamp("at"), AT);
            }
        }
    }
}
