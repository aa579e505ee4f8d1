package demo

import (
	"context"
	"fmt"
	"math"
	"net/netip"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"syscall"

	"github.com/linecast/linecast/agents/linux"
	"github.com/linecast/linecast/internal/files/datadir"
	"github.com/linecast/linecast/internal/node"
	"github.com/linecast/linecast/internal/process/serve"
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
}

// planAgents gives each agent its data, its id and a source port that is free.
func planAgents(o Options) ([]agent, error) {
	agents := chooseSources(o.Cards)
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

func chooseSources(cards int) []agent {
	agents := []agent{
		{owns: "this host's lo", source: []string{"--source", "linux", "--interfaces", "lo"}},
		{owns: "this host's other interfaces", source: []string{"--source", "linux", "--exclude", "lo"}},
	}
	if _, err := linux.New(linux.Config{}); err != nil {
		fmt.Printf("Only simulated line cards are shown: %v.\n", err)
		cards = max(cards, len(agents))
		agents = nil
	}

	for range cards {
		agents = append(agents, agent{
			owns:      fmt.Sprintf("a simulated line card, xe-%d/0/0 to xe-%[1]d/0/47", len(agents)+1),
			simulated: true,
			source:    []string{"--source", "sim", "--ports", "48"},
		})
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

// runAgent fails if the agent ends before the introduction. Later the demo goes on without it, as a node would.
func (d *demo) runAgent(ctx context.Context, a agent) error {
	process, err := d.agentProcess(ctx, a)
	if err != nil {
		return err
	}

	// The kernel ties the child to the thread that started it.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	if err := process.Start(); err != nil {
		return err
	}

	_ = process.Wait() // ProcessState says it all.
	if ctx.Err() != nil {
		return nil
	}

	select {
	case <-d.introduced:
		fmt.Printf("Agent %d has ended (%s).\n", a.id, process.ProcessState)
		return nil
	default:
		return fmt.Errorf("agent %d did not start (%s)", a.id, process.ProcessState)
	}
}

func (d *demo) agentProcess(ctx context.Context, a agent) (*exec.Cmd, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}

	args := []string{
		"agent",
		"--quiet",
		"--drain", Drain.String(),
		"--parent", d.Node.Dir().Path(datadir.Socket),
		"--id", strconv.Itoa(int(a.id)),
		"--source-port", strconv.Itoa(int(a.sourcePort)),
	}

	process := exec.CommandContext(ctx, self, append(args, a.source...)...)
	process.Env = d.Environment
	process.Stderr = os.Stderr
	process.SysProcAttr = childAttributes()
	process.Cancel = func() error { return process.Process.Signal(syscall.SIGTERM) }
	process.WaitDelay = serve.ShutdownTime
	return process, nil
}
