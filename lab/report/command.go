package report

import (
	"cmp"
	"regexp"
	"strings"
)

// commands works out, from their columns, the command that made each workload's runs.
func (rs *Results) commands() (commands []string) {
	for _, w := range rs.workloads {
		first := w.runs[0]
		words, flags := []string{"ebresdb", "compare"}, []string{"warehouses", "transactions", "warmup", "clients", "seed"}
		if first.isReplay() {
			words, flags = []string{"ebresdb", "sim", w.name}, nil
		} else if first.number("scans") > 0 {
			words = append(words, "--scans")
		}
		pools := distinct(w.ranked(), func(r run) string { return cmp.Or(r.text("pool"), r.text("frames")) })
		words = append(words, "--policies", strings.Join(w.policies(), ","), "--pools", strings.Join(pools, ","))
		for _, column := range append(flags, "read_cost", "write_cost") {
			if value := first.text(column); value != "" {
				words = append(words, "--"+strings.ReplaceAll(column, "_", "-"), value)
			}
		}
		commands = append(commands, ShellLine(words))
	}
	return commands
}

var shellSafe = regexp.MustCompile(`^[\w%+,./:=@-]+$`)

// ShellLine joins words so that a POSIX shell reads them back unchanged.
func ShellLine(words []string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		if quoted[i] = word; !shellSafe.MatchString(word) {
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}
