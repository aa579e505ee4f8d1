// Package sim is a simulated line card. Its interfaces, their counters and their flaps are made up.
package sim

import (
	"fmt"
	"time"

	"github.com/linecast/linecast/agents"
	"github.com/linecast/linecast/internal/engine"
	"github.com/linecast/linecast/internal/engine/driver"
	"github.com/linecast/linecast/internal/yang/schema"
)

const maxPorts = 100_000

// Config describes a card. Its ports are xe-<publisher id>/0/0 and up.
type Config struct {
	Ports int
	// Flap, unless zero, is the time between two changes: each port in turn goes down, and then up again.
	Flap time.Duration
}

// New returns the source.
func New(config Config) (agents.Source, error) {
	if config.Ports < 1 || config.Ports > maxPorts {
		return agents.Source{}, fmt.Errorf("a simulated card has 1 to %d ports, not %d", maxPorts, config.Ports)
	}
	return driver.New(func(agent driver.Agent) driver.Driver {
		started := time.Now()
		open := func(set *schema.Set) (engine.Source, error) { return newCard(set, config, agent.ID, started) }
		return driver.Driver{Open: open}
	}), nil
}
