package compare

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strconv"

	"github.com/jackc/pgx/v5"

	"github.com/ebresdb/ebresdb/lab/tpcc"
	"github.com/ebresdb/ebresdb/server"
)

// roomyPool serves the load and the checks, which are not measured.
const roomyPool = "256MB"

func (c *comparison) onOwnServer(ctx context.Context) (err error) {
	root, err := os.MkdirTemp(c.Dir, "ebresdb-compare-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(root)) }()
	loaded, working := filepath.Join(root, "loaded"), filepath.Join(root, "working")
	if err := c.withServer(loaded, func(url string) error { return c.load(ctx, url, 1) }); err != nil {
		return err
	}
	for i := range c.results {
		if err := replaceWithCopy(working, loaded); err != nil {
			return fmt.Errorf("copying the loaded data: %w", err)
		}
		err := c.withServer(working, func(url string) error {
			if err := c.turn(ctx, url, &c.results[i], 0, c.Transactions); err != nil {
				return err
			}
			return checkAfter(ctx, url, &c.results[i])
		})
		if err != nil {
			return err
		}
	}
	if !c.Belady {
		return nil
	}
	if err := replaceWithCopy(working, loaded); err != nil {
		return fmt.Errorf("copying the loaded data: %w", err)
	}
	return c.addBelady(ctx, working)
}

func (c *comparison) withServer(dir string, use func(url string) error) error {
	const ownConnections = 8
	s, err := server.Open(server.Config{
		DataDir: dir, Listen: "127.0.0.1:0", PoolSize: roomyPool, Policy: "clock-sweep",
		Settings: map[string]string{
			"autovacuum":      "off",
			"max_connections": strconv.Itoa(c.Clients + runtime.GOMAXPROCS(0) + ownConnections),
		},
	})
	if err != nil {
		return err
	}
	return errors.Join(use(s.URL()), s.Close())
}

func checkAfter(ctx context.Context, url string, result *Result) error {
	err := tpcc.WithConn(ctx, url, func(conn *pgx.Conn) error {
		return tpcc.ExecAll(ctx, conn, "RESET buffer_policy", "RESET buffer_pool_size")
	})
	if err == nil {
		err = tpcc.Check(ctx, url)
	}
	if err != nil {
		return fmt.Errorf("after %s with %d pages: %w", result.Policy, result.Frames, err)
	}
	return nil
}

// replaceWithCopy syncs the copy, or the system would write it out in the middle of a run.
func replaceWithCopy(target, source string) error {
	if err := os.RemoveAll(target); err != nil {
		return err
	}
	if err := os.CopyFS(target, os.DirFS(source)); err != nil {
		return err
	}
	return filepath.WalkDir(target, func(path string, _ fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		file, err := os.Open(path)
		if err != nil {
			return err
		}
		return errors.Join(file.Sync(), file.Close())
	})
}
