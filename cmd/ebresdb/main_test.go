package main

import (
	"errors"
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

// execute runs a command line in this process.
func execute(t *testing.T, args ...string) (stdout, stderr string, code int) {
	t.Helper()
	var out, log strings.Builder
	code = run(t.Context(), args, &out, &log)
	return out.String(), log.String(), code
}

// wantFailure checks that a command line ends with the code and one line that names the cause.
func wantFailure(t *testing.T, wantCode int, cause string, args ...string) {
	t.Helper()
	stdout, stderr, code := execute(t, args...)
	if code != wantCode || stdout != "" || strings.Count(stderr, "\n") != 1 || !strings.Contains(stderr, cause) {
		t.Errorf("%q: exit %d, stdout %q, stderr %q; want exit %d and one line with %q", args, code, stdout, stderr, wantCode, cause)
	}
}

func TestExitCodes(t *testing.T) {
	registered := commands
	t.Cleanup(func() { commands = registered })
	register(func() *cobra.Command {
		cmd := &cobra.Command{Use: "fail", Args: cobra.NoArgs, RunE: func(*cobra.Command, []string) error {
			return errors.Join(errors.New("disk is full"), errors.New("and on fire"))
		}}
		formatFlag(cmd)
		return cmd
	})
	wantFailure(t, exitFailure, "disk is full; and on fire", "fail")
	wantFailure(t, exitUsage, `did you mean "fail"`, "fial")
	wantFailure(t, exitUsage, "--colour", "fail", "--colour")
	wantFailure(t, exitUsage, "table, csv or json", "fail", "--format", "xml")
	wantFailure(t, exitUsage, "extra", "fail", "extra")
}

func TestHelpVersionAndCompletion(t *testing.T) {
	for want, args := range map[string][]string{
		"Usage:":          nil,
		"ebresdb version": {"--version"},
		"bash completion": {"completion", "bash"},
	} {
		if stdout, _, code := execute(t, args...); code != 0 || !strings.Contains(stdout, want) {
			t.Errorf("%q: exit %d, output lacks %q", args, code, want)
		}
	}
}
