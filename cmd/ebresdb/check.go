package main

import (
	"cmp"
	"log/slog"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ebresdb/ebresdb/internal/table"
	"github.com/ebresdb/ebresdb/server/verify"
	"github.com/ebresdb/ebresdb/storage"
)

func init() { register(newCheckCommand) }

func newCheckCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check",
		Short: "Verify a stopped database",
		Long: `Verify a stopped database: the checksum of every page, the structure of every
table and index, and each index against its table. A directory that was not shut
down cleanly is recovered first. The exit code is 1 if anything is damaged.`,
		Args: cobra.NoArgs,
	}
	dir := cmd.Flags().String("data", "./ebresdb-data", "data directory")
	format := formatFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		logger := slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), &slog.HandlerOptions{Level: slog.LevelWarn}))
		results, err := verify.Directory(cmd.Context(), storage.Config{Dir: *dir, Logger: logger})
		if err != nil {
			return err
		}
		t := table.New("database", "relation", "kind", "file", "pages", "result")
		for _, r := range results {
			t.Add(table.Text(r.Database), table.Text(r.Name), table.Text(r.Kind), table.Int(r.File), table.Int(r.Pages),
				table.Text(cmp.Or(strings.Join(r.Problems, "; "), "ok")))
		}
		if err := t.Write(cmd.OutOrStdout(), *format); err != nil {
			return err
		}
		return verify.Summarize(results)
	}
	return cmd
}
