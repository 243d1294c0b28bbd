package policy

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"
)

// Spec describes a policy to the registry.
type Spec struct {
	Name       string // lower-case letters, digits and hyphens
	Family     string
	Summary    string // one line on how it chooses
	Citation   string
	Complexity string // the time of one request
	Params     []Param
	Offline    bool // needs Config.Future, so it runs in the simulator only
	// New builds the policy for an empty pool. Both arguments have been checked.
	New func(c Config, v Values) Policy
}

// Defaults returns the parameters with their defaults, as "alpha=0.5,hints=on".
func (s Spec) Defaults() string {
	settings := make([]string, len(s.Params))
	for i, p := range s.Params {
		settings[i] = p.Name + "=" + p.Default
	}
	return strings.Join(settings, ",")
}

var (
	registryMu sync.RWMutex
	registry   = map[string]Spec{}
	validName  = regexp.MustCompile(`^[a-z0-9][a-z0-9_-]*$`)
)

// Register adds a policy, usually from an init function. It panics if the spec
// is malformed or its name is taken.
func Register(s Spec) {
	if !validName.MatchString(s.Name) || s.Name == "all" || s.New == nil {
		panic(fmt.Sprintf("policy: %q needs a lower-case name and a New function", s.Name))
	}
	for _, p := range s.Params {
		if !validName.MatchString(p.Name) || p.parse == nil {
			panic(fmt.Sprintf("policy: %s has a malformed parameter %q", s.Name, p.Name))
		}
	}
	registryMu.Lock()
	defer registryMu.Unlock()
	if _, taken := registry[s.Name]; taken {
		panic(fmt.Sprintf("policy: %s is registered twice", s.Name))
	}
	registry[s.Name] = s
}

// All returns every registered policy, ordered by name.
func All() []Spec {
	registryMu.RLock()
	defer registryMu.RUnlock()
	return slices.SortedFunc(maps.Values(registry), func(a, b Spec) int {
		return strings.Compare(a.Name, b.Name)
	})
}

func lookup(name string) (Spec, error) {
	registryMu.RLock()
	defer registryMu.RUnlock()
	s, ok := registry[name]
	if !ok {
		names := slices.Sorted(maps.Keys(registry))
		return s, fmt.Errorf("unknown policy %q; the policies are %s", name, strings.Join(names, ", "))
	}
	return s, nil
}
