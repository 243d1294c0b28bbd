package main

import (
	"encoding/csv"
	"strings"
	"testing"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
)

func TestPoliciesListsTheRegistry(t *testing.T) {
	stdout, _, code := execute(t, "policies", "--format", "csv")
	rows, err := csv.NewReader(strings.NewReader(stdout)).ReadAll()
	if code != 0 || err != nil || len(rows) != len(policy.All())+1 || !strings.HasPrefix(stdout, "name,family,parameters,citation") {
		t.Errorf("exit %d, %v, output:\n%s", code, err, stdout)
	}
}

func TestPoliciesDescribesThoseNamed(t *testing.T) {
	for want, args := range map[string][]string{
		"kin=0.25,kout=0.5":    {"policies", "2q,arc"},
		"a number from 0 to 8": {"policies", "2q", "--parameters"},
	} {
		if stdout, _, code := execute(t, args...); code != 0 || !strings.Contains(stdout, want) || strings.Contains(stdout, "lirs") {
			t.Errorf("%q: exit %d, output:\n%s", args, code, stdout)
		}
	}
	wantFailure(t, exitUsage, `unknown policy "lur"`, "policies", "lur")
}
