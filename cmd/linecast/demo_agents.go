package main

import (
	"context"
	"fmt"
	"net/netip"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/linecast/linecast/agents/linux"
	"github.com/linecast/linecast/internal/files/datadir"
)

// demoDrain keeps Ctrl-C quick.
const demoDrain = 500 * time.Millisecond

// A demoAgent is an agent that the demo starts as a process of its own.
type demoAgent struct {
	id         uint32
	sourcePort uint16
	owns       string
	simulated  bool
	args       []string
}

func castAgents(o demoOptions, parentPort uint16) ([]demoAgent, error) {
	cast := []demoAgent{
		{owns: "this host's lo", args: []string{"--source", "linux", "--interfaces", "lo"}},
		{owns: "this host's other interfaces", args: []string{"--source", "linux", "--exclude", "lo"}},
	}
	cards := o.cards
	if _, err := linux.New(linux.Config{}); err != nil {
		fmt.Printf("Only simulated line cards are shown: %v.\n", err)
		cast, cards = nil, max(cards, len(cast))
	}
	for range cards {
		owns := fmt.Sprintf("a simulated line card, xe-%d/0/0 to xe-%[1]d/0/47", len(cast)+1)
		cast = append(cast, demoAgent{owns: owns, simulated: true, args: []string{"--source", "sim", "--ports", "48"}})
	}
	if int(parentPort)+len(cast) > 1<<16-1 {
		return nil, usageError(fmt.Sprintf("--source-port leaves no room for %d agents after it", len(cast)))
	}
	last := parentPort
	for i := range cast {
		var given uint16
		if o.sourcePort != 0 {
			given = last + 1
		}
		port, err := reserveSourcePort(0, netip.Addr{}, given, last+1)
		if err != nil {
			return nil, err
		}
		last = port.Number()
		cast[i].id, cast[i].sourcePort = uint32(i+1), last
		if err := port.Close(); err != nil {
			return nil, err
		}
	}
	return cast, nil
}

// run fails if the agent ends before started is closed. Later the demo goes on without it, as a node would.
func (a demoAgent) run(ctx context.Context, dir datadir.Dir, started <-chan struct{}) error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	process := exec.CommandContext(ctx, self, slices.Concat([]string{
		"agent", "--quiet", "--drain", demoDrain.String(),
		"--parent", dir.Path(datadir.Socket), "--id", strconv.Itoa(int(a.id)), "--source-port", strconv.Itoa(int(a.sourcePort)),
	}, a.args)...)
	process.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool { return strings.HasPrefix(variable, environmentPrefix) })
	process.Stderr, process.SysProcAttr = os.Stderr, childAttributes()
	process.Cancel, process.WaitDelay = func() error { return process.Process.Signal(syscall.SIGTERM) }, shutdownTime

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
	case <-started:
		fmt.Printf("Agent %d has ended (%s).\n", a.id, process.ProcessState)
		return nil
	default:
		return fmt.Errorf("agent %d did not start (%s)", a.id, process.ProcessState)
	}
}
