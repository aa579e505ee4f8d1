package roster

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/store"
)

// These are well above what operators choose by hand. The ports end below the ephemeral range.
const (
	firstNamedID   = 10001
	firstNamedPort = 30001
	lastNamedPort  = 32767
)

// ErrNoPort says that the parent has no source port left to give.
var ErrNoPort = errors.New("no source port is left for a new name; give the agent --id and --source-port")

// Names gives ids and source ports to the agents that come with only a name.
type Names struct {
	roster *Roster
	// mu is taken before the roster's, and held until new numbers are stored.
	mu sync.Mutex
}

// Number returns the id and source port of a name. New ones are on disk by then.
// An agent with credentials has their id, and is known by that, so that it cannot pose as another.
func (n *Names) Number(ctx context.Context, asked link.Naming, provenID *uint32) (link.Numbers, error) {
	n.mu.Lock()
	defer n.mu.Unlock()

	database := n.roster.config.Store
	named, err := database.NamedAgents(ctx)
	if err != nil {
		return link.Numbers{}, err
	}
	ids, ports := n.numbersInUse(named)

	agent := store.NamedAgent{Name: asked.Name, ID: firstNamedID, SourcePort: firstNamedPort}
	for ids[agent.ID] {
		agent.ID++
	}
	if provenID != nil {
		agent.Name = fmt.Sprint("publisher ", *provenID) // No agent's own name has a space.
		agent.ID = *provenID
	}
	for _, known := range named {
		if known.Name == agent.Name && known.SourcePort != asked.TakenPort {
			return link.Numbers{ID: known.ID, SourcePort: known.SourcePort}, nil
		} else if known.Name == agent.Name {
			agent = known
		}
	}

	for ports[agent.SourcePort] {
		agent.SourcePort++
	}
	if agent.SourcePort > lastNamedPort {
		return link.Numbers{}, ErrNoPort
	}
	return link.Numbers{ID: agent.ID, SourcePort: agent.SourcePort, New: true}, database.PutNamedAgent(ctx, agent)
}

// numbersInUse has those of the named agents, of the publishers, and of the agents that are expected back.
func (n *Names) numbersInUse(named []store.NamedAgent) (ids map[uint32]bool, ports map[uint16]bool) {
	ids = map[uint32]bool{}
	ports = map[uint16]bool{}
	for _, agent := range named {
		ids[agent.ID] = true
		ports[agent.SourcePort] = true
	}

	r := n.roster
	r.mu.Lock()
	defer r.mu.Unlock()
	for id, publisher := range r.publishers {
		ids[id] = true
		ports[publisher.hello.SourcePort] = true
	}
	for id := range r.attendance.agents {
		ids[id] = true
	}
	return ids, ports
}
