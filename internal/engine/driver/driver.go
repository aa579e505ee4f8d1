// Package driver is what an agent needs of a source.
// Programs outside the module hold a source, but cannot look into it.
package driver

import (
	"context"
	"errors"
	"log/slog"

	"github.com/linecast/linecast/internal/engine"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A Source outlives the agent's engines, of which there is one for each schema that the parent has.
type Source struct{ start func(Agent) Driver }

// An Agent is what a source may know of the agent that runs it.
type Agent struct {
	ID  uint32
	Log *slog.Logger
}

// A Driver is a source at work.
type Driver struct {
	// Open returns the data in a schema. What it returned before is no longer in use.
	Open func(*schema.Set) (engine.Source, error)
	// Run, unless nil, runs beside the engines until ctx ends. It may end sooner, and its error ends the agent.
	Run func(ctx context.Context) error
}

// ErrReopen is returned by a Watch whose source has another description now. The agent opens it and registers again.
var ErrReopen = errors.New("the source has changed its description")

// New returns a source.
func New(start func(Agent) Driver) Source { return Source{start} }

// Start returns the source's driver.
func Start(s Source, agent Agent) (Driver, error) {
	if s.start == nil {
		return Driver{}, errors.New("an agent needs a source")
	}
	return s.start(agent), nil
}
