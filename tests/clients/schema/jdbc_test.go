package schema

import (
	"net/url"
	"os"
	"testing"

	"github.com/ebresdb/ebresdb/internal/testenv"
)

const jdbcDriver = "/usr/share/java/postgresql.jar"

func TestJDBCMetadata(t *testing.T) {
	if testing.Short() {
		t.Skip("compiles a Java program")
	}
	t.Parallel()
	if _, err := os.Stat(jdbcDriver); err != nil {
		testenv.Missing(t, "the JDBC driver is not installed: %v", err)
	}
	likePostgres(t, "testdata/Metadata.out", func(server string) string {
		load(t, server, shopRoles+read(t, "testdata/shop.sql")+"ANALYZE;")
		address, err := url.Parse(server)
		if err != nil {
			t.Fatal(err)
		}
		return output(t, command(t, "java", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-cp", jdbcDriver, "testdata/Metadata.java", address.Host))
	})
}
