// Package linux is the source for the network interfaces of a host or of one of its network namespaces,
// read from netlink as ietf-interfaces and ietf-ip.
package linux

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/linecast/linecast/agents"
)

// Config chooses the interfaces, and says how they are told from those of other agents.
type Config struct {
	// Interfaces has patterns, as path.Match takes them, of the kernel's names for the ones to publish. None means all.
	Interfaces []string
	// Exclude wins over Interfaces.
	Exclude []string
	// Namespace is a name that "ip netns" lists, or the path of a network namespace. Empty means the agent's own.
	Namespace string
	// NamePrefix goes before each name.
	NamePrefix string
	// IndexOffset is added to each if-index.
	// With a NamePrefix, zero means an offset that follows from the publisher id.
	IndexOffset int
}

// New returns the source. It fails where netlink cannot be had.
func New(config Config) (agents.Source, error) {
	for _, pattern := range slices.Concat(config.Interfaces, config.Exclude) {
		if _, err := path.Match(pattern, ""); err != nil {
			return agents.Source{}, fmt.Errorf("the interface pattern %q: %w", pattern, err)
		}
	}
	return newSource(config)
}

// selection spells the patterns as the command line does.
func (c Config) selection() string {
	var flags []string
	for _, pattern := range c.Interfaces {
		flags = append(flags, "--interfaces "+pattern)
	}
	for _, pattern := range c.Exclude {
		flags = append(flags, "--exclude "+pattern)
	}
	return strings.Join(flags, " ")
}

func (c Config) selects(name string) bool {
	matches := func(pattern string) bool {
		ok, _ := path.Match(pattern, name) // New has checked the patterns.
		return ok
	}
	included := len(c.Interfaces) == 0 || slices.ContainsFunc(c.Interfaces, matches)
	return included && !slices.ContainsFunc(c.Exclude, matches)
}
