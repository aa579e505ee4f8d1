package demo

import (
	"context"
	"fmt"
	"math"
	"net/netip"
	"strconv"
	"time"

	"github.com/linecast/linecast/internal/node"
	"github.com/linecast/linecast/internal/node/host"
	"github.com/linecast/linecast/internal/yang/filter"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A NoRoomError says that the parent's source port is too high for the agents' to follow it.
type NoRoomError struct{ Agents int }

func (e *NoRoomError) Error() string {
	return fmt.Sprintf("the parent's source port leaves no room for %d agents after it", e.Agents)
}

// An agent is started as a user would start it, with "linecast agent".
type agent struct {
	id         uint32
	sourcePort uint16
	owns       string
	simulated  bool
	// source has the arguments that choose its data.
	source []string
	// shown is what the first subscription selects of it, beside the interfaces' counters.
	shown string
}

// samples are by source, and short enough for a line.
var samples = map[string]string{
	"system": "/linecast-host:host/load",
	"routes": "/ietf-routing:routing/ribs/rib[name='ipv4-main']/routes/" +
		"route[ietf-ipv4-unicast-routing:destination-prefix='0.0.0.0/0']/next-hop",
	"lldp": "/ieee802-dot1ab-lldp:lldp/local-system-data/system-name | " +
		"/ieee802-dot1ab-lldp:lldp/port/remote-systems-data/system-name",
}

// planAgents gives each agent its data, its id and a source port that is free.
func planAgents(o Options) ([]agent, error) {
	agents := chooseSources(o.Cards, host.Sources(o.Places), o.Node.Schema())
	last := o.Node.SourcePort()
	if int(last)+len(agents) > math.MaxUint16 {
		return nil, &NoRoomError{len(agents)}
	}

	for i := range agents {
		port, err := portAfter(last, o.AdjacentPorts)
		if err != nil {
			return nil, err
		}

		agents[i].id = uint32(i + 1)
		agents[i].sourcePort = port
		last = port
	}
	return agents, nil
}

// chooseSources divides the interfaces between two agents, to show a list that is split.
func chooseSources(cards int, sources []host.Source, set *schema.Set) []agent {
	interfaces, others := sources[0], sources[1:]
	agents := []agent{
		{owns: "this host's lo", source: []string{"--source", "linux", "--interfaces", "lo"}},
		{owns: "this host's other interfaces", source: []string{"--source", "linux", "--exclude", "lo"}},
	}
	if err := interfaces.Check(); err != nil {
		fmt.Printf("Only simulated line cards are shown: %v.\n", err)
		cards = max(cards, len(agents))
		agents, others = nil, nil
	}

	for range cards {
		agents = append(agents, agent{
			owns:      fmt.Sprintf("a simulated line card, xe-%d/0/0 to xe-%[1]d/0/47", len(agents)+1),
			simulated: true,
			source:    []string{"--source", "sim", "--ports", "48"},
		})
	}

	for _, source := range others {
		// A device's own modules may have no place for the data.
		shown := samples[source.Name]
		if _, err := filter.Parse(set, shown); err == nil && source.Check() == nil {
			agents = append(agents, agent{owns: "this host's " + source.Data, source: source.Args(), shown: shown})
		}
	}
	return agents
}

// portAfter frees the port again, for the agent to take.
func portAfter(last uint16, adjacent bool) (uint16, error) {
	var given uint16
	if adjacent {
		given = last + 1
	}

	port, err := node.ReserveSourcePort(0, netip.Addr{}, given, last+1)
	if err != nil {
		return 0, err
	}
	return port.Number(), port.Close()
}

// runAgent fails if the agent ends before the introduction. Later that is started again, as on a host.
func (d *demo) runAgent(ctx context.Context, a agent) error {
	supervisor := host.Supervisor{Dir: d.Node.Dir(), Drain: Drain, Environment: d.Environment}
	args := []string{"--quiet", "--id", strconv.Itoa(int(a.id)), "--source-port", strconv.Itoa(int(a.sourcePort))}

	return supervisor.Keep(ctx, append(args, a.source...), func(outcome string, pause time.Duration) error {
		select {
		case <-d.introduced:
			fmt.Printf("Agent %d has ended (%s). It starts again in %s.\n", a.id, outcome, pause)
			return nil
		default:
			return fmt.Errorf("agent %d did not start (%s)", a.id, outcome)
		}
	})
}
