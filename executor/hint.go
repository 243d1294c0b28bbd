package executor

import (
	"fmt"
	"hash/fnv"

	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/sql/plan"
)

// tagger names the plan nodes of a statement to the buffer policy. A tag depends only on what the
// statement does to which relations, so all sessions agree on it, however they spell their queries.
type tagger struct{ statement, nodes uint32 }

func newTagger(st *Statement) tagger {
	digest := fnv.New32a()
	var describe func(*plan.Node)
	describe = func(n *plan.Node) {
		fmt.Fprintf(digest, "%T", n.Op)
		switch op := n.Op.(type) {
		case *plan.SeqScan:
			fmt.Fprint(digest, op.Scan.Table.Name, op.Positions)
		case *plan.IndexScan:
			fmt.Fprint(digest, op.Index.Name, op.Positions, len(op.Ranges[0].Prefix), op.Backward)
		case *plan.Insert:
			fmt.Fprint(digest, op.Table.Name)
		case *plan.Update:
			for _, assignment := range op.Set {
				fmt.Fprint(digest, assignment.Position)
			}
		}
		for _, input := range n.Inputs {
			describe(input)
		}
	}
	describe(st.plan.Root)
	return tagger{statement: digest.Sum32()}
}

// hint returns the hint of the next node that requests pages.
func (t *tagger) hint(pattern policy.Pattern, write bool) bufmgr.Hint {
	t.nodes++
	return bufmgr.Hint{Pattern: pattern, Write: write, Tag: t.statement<<8 | t.nodes%255 + 1}
}

func describeHint(hint bufmgr.Hint) string {
	pattern := map[policy.Pattern]string{policy.Random: "random", policy.Scan: "scan", policy.Loop: "loop", policy.Bulk: "bulk"}
	if hint.Write {
		return pattern[hint.Pattern] + " write"
	}
	return pattern[hint.Pattern] + " read"
}

// The hints of work that no plan describes.
var (
	scanHint   = bufmgr.Hint{Pattern: policy.Scan}
	vacuumHint = bufmgr.Hint{Pattern: policy.Vacuum}
	bulkHint   = bufmgr.Hint{Pattern: policy.Bulk, Write: true}
)
