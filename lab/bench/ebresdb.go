package bench

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/ebresdb/ebresdb/internal/launch"
)

// ebresdb is our server, in a directory that Close removes.
type ebresdb struct {
	*launch.Process
	ctx    context.Context
	config launch.Config
}

func startEbresdb(ctx context.Context, options Options, poolMB int, settings, environment []string) (*ebresdb, error) {
	dir, err := os.MkdirTemp(options.Dir, "ebresdb-bench-")
	if err != nil {
		return nil, err
	}
	flags := []string{"--pool", fmt.Sprintf("%dMB", poolMB)}
	for _, setting := range settings {
		flags = append(flags, "--set", setting)
	}
	e := &ebresdb{ctx: ctx, config: launch.Config{Binary: options.Binary, DataDir: dir, Flags: flags, Environment: environment}}
	if err := e.Restart(); err != nil {
		return nil, errors.Join(err, os.RemoveAll(dir))
	}
	return e, nil
}

func (e *ebresdb) Restart() error {
	started, err := launch.Start(e.ctx, e.config)
	if err == nil {
		e.Process = started
	}
	return err
}

func (e *ebresdb) Kill() error {
	e.Process.Kill()
	return nil
}

func (e *ebresdb) Close() error { return errors.Join(e.Kill(), os.RemoveAll(e.config.DataDir)) }
