package compare

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/lab/tpcc"
)

// MinFrames is the smallest pool that a server runs with.
const MinFrames = bufmgr.MinFrames

// settingNames are the server-wide settings that a comparison changes. The policy
// comes last, so that it is built knowing the rest.
var settingNames = [...]string{"auto_checkpoint", "autovacuum", "buffer_read_cost", "buffer_write_cost", "buffer_pool_size", "buffer_policy"}

// settings holds a value for each of settingNames.
type settings [len(settingNames)]string

func (c *comparison) settings(r *Result) settings {
	return settings{"off", "off", fmt.Sprint(c.Costs.Read), fmt.Sprint(c.Costs.Write), strconv.Itoa(r.Frames), r.Policy.String()}
}

func (s settings) apply(ctx context.Context, conn *pgx.Conn) error {
	for i, name := range settingNames {
		if _, err := conn.Exec(ctx, "SET "+name+" = '"+strings.ReplaceAll(s[i], "'", "''")+"'"); err != nil {
			return fmt.Errorf("setting %s: %w", name, err)
		}
	}
	return nil
}

// saveSettings also finds out, before anything is loaded, whether the server and the role will do.
func saveSettings(ctx context.Context, url string) (s settings, err error) {
	err = tpcc.WithConn(ctx, url, func(conn *pgx.Conn) error {
		if conn.PgConn().ParameterStatus("is_superuser") != "on" {
			return errors.New("switching policies needs a superuser")
		}
		for i, name := range settingNames {
			if err := conn.QueryRow(ctx, "SHOW "+name).Scan(&s[i]); err != nil {
				return fmt.Errorf("the server has no policies to switch, so it is not ebresdb: %w", err)
			}
		}
		return nil
	})
	return s, err
}

// restore has its own time limit, as it must work after an interrupt too.
func (s settings) restore(url string) error {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	if err := tpcc.WithConn(ctx, url, func(conn *pgx.Conn) error { return s.apply(ctx, conn) }); err != nil {
		return fmt.Errorf("restoring the server's settings: %w", err)
	}
	return nil
}
