package schema

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ebresdb/ebresdb/internal/testenv"
)

// GORM is in a module of its own, so that ebresdb does not depend on it.
func TestGORMMigrations(t *testing.T) {
	if testing.Short() {
		t.Skip("builds another module")
	}
	t.Parallel()
	if said, err := command(t, "go", "-C", "testdata/gorm", "mod", "download").CombinedOutput(); err != nil {
		testenv.Missing(t, "GORM cannot be downloaded: %v\n%s", err, said)
	}
	program := filepath.Join(t.TempDir(), "migrate")
	build := command(t, "go", "-C", "testdata/gorm", "build", "-buildvcs=false", "-ldflags=-s -w", "-o", program, ".")
	build.Env = os.Environ()
	output(t, build)

	likePostgres(t, "testdata/gorm.out", func(url string) string {
		transcript := output(t, command(t, program, url))
		if !strings.Contains(transcript, "-- again\n-- ") {
			t.Errorf("the second AutoMigrate changed something:\n%s", transcript)
		}
		return transcript
	})
}
