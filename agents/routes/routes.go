// Package routes is the source for the routing tables of a Linux host or of one of its network namespaces,
// read from netlink as the RIBs of ietf-routing.
package routes

import (
	"fmt"

	"github.com/linecast/linecast/agents"
)

// Config chooses the tables, and says how they are told from those of other agents.
type Config struct {
	// Namespace is a name that "ip netns" lists, or the path of a network namespace. Empty means the agent's own.
	Namespace string
	// NamePrefix goes before the name of each RIB and each interface.
	NamePrefix string
}

// New returns the source. It fails where netlink cannot be had, and reads no route.
func New(config Config) (agents.Source, error) {
	source, err := newSource(config)
	if err != nil {
		return agents.Source{}, fmt.Errorf("cannot read routes from netlink: %w", err)
	}
	return source, nil
}
