// Package sim is a simulated line card. Its interfaces, their counters and their flaps are made up.
// It uses nothing of linecast but what package agents exports.
package sim

import (
	"fmt"
	"time"

	"github.com/linecast/linecast/agents"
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
	return agents.NewSourceFunc(func(id uint32) agents.Program {
		c := &card{config: config, slot: id, started: time.Now()}
		return agents.Program{Name: "sim", Simulated: true, Setup: c.setUp, Publish: c.flap}
	}), nil
}
